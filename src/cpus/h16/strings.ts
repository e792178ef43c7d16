// A string instruction handles one element each time it runs, so that interrupts come in between elements.
import { binary, type Form, subtract, type Value } from '../../isa/public.ts';
import type { Execution } from './execution.ts';
import { condition, holds, register, sizeCode } from './fields.ts';
import { byte, instruction, sized } from './instruction.ts';
import { Z } from './registers.ts';

function stringForms(size: 1 | 2, isBackward: boolean): Form[] {
  const direction = isBackward ? 'b' : 'f';
  const opcode = (isSearch: boolean, hasSourceString: boolean) => {
    const type = isBackward ? 4 + Number(hasSourceString) : 2 * Number(hasSourceString);
    return `${byte(0x94 + sizeCode(size))} ${Number(isSearch)}${binary(type, 3)} nnnn ssss dddd`;
  };

  /** The next element's address. Going backward, the pointer moves first. */
  function advance(x: Execution, n: number): Value {
    const before = x.register(n);
    const after = before.add(isBackward ? -size : size);
    x.setRegister(n, after);
    return isBackward ? after : before;
  }

  const sourceElement = (x: Execution, s: number, hasSourceString: boolean) =>
    hasSourceString ? x.load(advance(x, s), size) : x.register(s).low(size * 8);

  const copy = (name: string, summary: string, hasSourceString: boolean, elementCycles: number) =>
    instruction({
      summary,
      mnemonics: sized(size, `${name}/${direction}`),
      syntax: '{s},{d},{n}',
      bits: opcode(false, hasSourceString),
      operands: { s: register, d: register, n: register },
      cycles: 0,
      effect(x, { s, d, n }) {
        const count = x.register(n).low(16);
        x.when(count, () => {
          const element = sourceElement(x, s, hasSourceString);
          x.store(advance(x, d), size, element);
          x.setRegister(n, count.sub(1), 2);
          x.cycles(elementCycles);
        });
        x.repeatIf(count.above(1), 12);
      },
    });

  const search = (name: string, summary: string, hasSourceString: boolean, elementCycles: number) =>
    instruction({
      summary,
      mnemonics: sized(size, `${name}/{c}/${direction}`),
      syntax: '{s},{d},{n},{f}',
      bits: `${opcode(true, hasSourceString)} ffff cccc`,
      operands: { c: condition, s: register, d: register, n: register, f: register },
      cycles: 0,
      effect(x, { c, s, d, n, f }) {
        const count = x.register(n).low(16);
        let goesOn = count.above(1);
        x.when(count, () => {
          const element = sourceElement(x, s, hasSourceString);
          const isFound = holds(c, subtract(size * 8, x.load(advance(x, d), size), element));
          goesOn = goesOn.and(isFound.not());
          x.setRegister(n, count.sub(1), 2);
          x.m.when(goesOn.not(), () => {
            x.setRegister(f, count.sub(1), 2);
            x.m.set(Z, isFound.not());
          });
          x.cycles(elementCycles);
        });
        x.repeatIf(goesOn, 17);
      },
    });

  return [
    copy('sstr', 'Fill a string', false, 4),
    copy('smov', 'Move a string', true, 8),
    search('ssch', 'Search a string', false, 9),
    search('scmp', 'Compare strings', true, 12),
  ];
}

export const stringInstructionForms = ([1, 2] as const).flatMap((size) => [
  ...stringForms(size, false),
  ...stringForms(size, true),
]);

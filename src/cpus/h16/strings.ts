// A string instruction handles one element each time it runs, so that interrupts come in between elements.
import { type Form, subtract, type Value } from '../../isa/public.ts';
import type { Execution } from './execution.ts';
import { condition, holds, register, Sz } from './fields.ts';
import { instruction, sized } from './instruction.ts';
import { Z } from './registers.ts';

/** The first four bits of the second byte. Sections 16.3.82 (SSTR), 16.3.80 (SMOV), 16.3.81 (SSCH), 16.3.73 (SCMP). */
const CODES = {
  sstr: { f: '0000', b: '0100' },
  smov: { f: '0010', b: '0101' },
  ssch: { f: '1000', b: '1100' },
  scmp: { f: '1010', b: '1101' },
};
type Name = keyof typeof CODES;

function stringForms(size: 1 | 2, isBackward: boolean): Form[] {
  const direction = isBackward ? 'b' : 'f';

  /** The next element's address. Going backward, the pointer moves first. */
  function advance(x: Execution, n: number): Value {
    const before = x.register(n);
    const after = before.add(isBackward ? -size : size);
    x.setRegister(n, after);
    return isBackward ? after : before;
  }

  const sourceElement = (x: Execution, s: number, hasSourceString: boolean) =>
    hasSourceString ? x.load(advance(x, s), size) : x.register(s).low(size * 8);

  const copy = (name: Name, summary: string, hasSourceString: boolean, elementCycles: number) =>
    instruction({
      summary,
      mnemonics: sized(size, `${name}/${direction}`),
      syntax: '{s},{d},{n}',
      bits: `1001 01${Sz(size)} ${CODES[name][direction]} nnnn ssss dddd`,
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

  const search = (name: Name, summary: string, hasSourceString: boolean, elementCycles: number) =>
    instruction({
      summary,
      mnemonics: sized(size, `${name}/{c}/${direction}`),
      syntax: '{s},{d},{n},{f}',
      bits: `1001 01${Sz(size)} ${CODES[name][direction]} nnnn ssss dddd ffff cccc`,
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

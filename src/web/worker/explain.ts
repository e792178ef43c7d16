// What the editor says about lines of source, all of it read from the processor's description.
import { type Decoded, instructionAt } from '../../debug/inspect.ts';
import type { SourceLine } from '../../image/image.ts';
import { behaviourOf, cycleRange, plainSurroundings, usualValues } from '../../isa/behaviour.ts';
import type { Behaviour } from '../../isa/datapath.ts';
import { print } from '../../isa/printer.ts';
import { IN_SLOT, INTERRUPTS_HELD } from '../../isa/state.ts';
import type { Target } from '../../program/start.ts';
import { hexDigits } from '../../text/hex.ts';
import type { LinePlace } from '../project.ts';
import type { Explanation, LineCode } from '../views.ts';

const MOST_LINES = 20_000;
const MOST_INSTRUCTIONS_OF_LINE = 16;
const JUMPS = { jump: 'Jumps', call: 'Calls', return: 'Returns' };

type Described = Decoded & { behaviour: Behaviour };

function instructionsOf({ machine, process }: Target, row: SourceLine): Described[] {
  const { cpu } = machine;
  const { bytesPerAddress } = cpu.encoding;
  const surroundings = plainSurroundings(cpu, process !== undefined);
  const found: Described[] = [];
  for (let at = row.address; at < row.address + row.size && found.length < MOST_INSTRUCTIONS_OF_LINE; ) {
    const decoded = instructionAt(machine, at / bytesPerAddress);
    if (!decoded) break;
    found.push({ ...decoded, behaviour: behaviourOf(cpu, decoded.instruction, surroundings, usualValues(cpu)) });
    at += decoded.bytes.length;
  }
  return found;
}

function bytesText(instructions: readonly Described[]): string {
  return instructions.flatMap(({ bytes }) => [...bytes].map((byte) => hexDigits(byte, 2))).join('');
}

function cyclesText(instructions: readonly Described[]): string {
  const ranges = instructions.map(({ behaviour }) => cycleRange(behaviour));
  const [min, max] = (['min', 'max'] as const).map((end) => ranges.reduce((sum, range) => sum + range[end], 0));
  return min === max ? `${min}` : `${min}–${max}`;
}

export function lineCodes(target: Target): LineCode[] {
  const codes = new Map<string, LineCode>();
  for (const row of target.program.image.lines?.slice(0, MOST_LINES) ?? []) {
    const { file, line } = row;
    const instructions = codes.has(`${file}:${line}`) ? [] : instructionsOf(target, row);
    if (instructions.length > 0)
      codes.set(`${file}:${line}`, { file, line, bytes: bytesText(instructions), cycles: cyclesText(instructions) });
  }
  return [...codes.values()];
}

function effectsOf({ writes, actions, jump, hasDelaySlot }: Behaviour): string[] {
  const written = [...writes].filter(
    ([register, value]) =>
      register !== IN_SLOT &&
      register !== INTERRUPTS_HELD &&
      (register.usually === undefined || value.known !== register.wordOfNumber(register.usually)),
  );
  const names = written.map(([register, { known }]) =>
    register.bits === 1 && known !== undefined ? `${register.name}=${register.numberOfWord(known)}` : register.name,
  );
  const accesses = (kind: 'load' | 'store', verb: string) => {
    const bytes = actions.reduce((sum, action) => sum + (action.kind === kind ? action.size : 0), 0);
    return bytes > 0 && `${verb} ${bytes} byte${bytes === 1 ? '' : 's'} of memory`;
  };
  return [
    accesses('load', 'Reads'),
    accesses('store', 'Writes'),
    names.length > 0 && `Changes ${names.join(', ')}`,
    jump && JUMPS[jump.kind] + (jump.guard.known === undefined ? ' if its condition holds' : ''),
    hasDelaySlot && 'The next instruction runs before the jump',
  ].filter((effect) => typeof effect === 'string');
}

export function explainLine(target: Target, { file, line }: LinePlace): Explanation[] {
  const row = target.program.image.lines?.find((candidate) => candidate.file === file && candidate.line === line);
  return (row ? instructionsOf(target, row) : []).map((one) => ({
    text: print(one.spelled),
    summary: one.spelled.variant.rule.summary,
    syntax: one.spelled.variant.rule.syntax[0],
    bytes: bytesText([one]),
    cycles: cyclesText([one]),
    effects: effectsOf(one.behaviour),
  }));
}

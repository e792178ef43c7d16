// What an editor says about lines of source, all of it read from the processor's description.
import type { Image, SourceLine } from '../image/image.ts';
import { behaviourOf, cycleRange, plainSurroundings, usualValues } from '../isa/behaviour.ts';
import type { Behaviour } from '../isa/datapath.ts';
import { decode, preferredSpelling, unitReader } from '../isa/decoder.ts';
import { print } from '../isa/printer.ts';
import type { Cpu, Instruction } from '../isa/public.ts';
import { IN_SLOT, INTERRUPTS_HELD } from '../isa/state.ts';
import { hexDigits } from '../text/hex.ts';

export interface LinePlace {
  file: string;
  line: number;
}

export interface LineCode extends LinePlace {
  bytes: string;
  cycles: string;
}

export interface Explanation {
  text: string;
  summary: string;
  syntax: string;
  bytes: string;
  cycles: string;
  effects: string[];
}

export interface Assembled {
  cpu: Cpu;
  image: Image;
  isHosted?: boolean;
}

const MOST_LINES = 20_000;
const MOST_INSTRUCTIONS_OF_LINE = 16;
const JUMPS = { jump: 'Jumps', call: 'Calls', return: 'Returns' };

type Described = { spelled: Instruction; bytes: Uint8Array; behaviour: Behaviour };

function instructionsOf({ cpu, image, isHosted }: Assembled, row: SourceLine): Described[] {
  const { bytesPerAddress } = cpu.encoding;
  const surroundings = plainSurroundings(cpu, isHosted);
  const section = image.sections.find(
    ({ allocated, bytes, address, size }) =>
      allocated && bytes && row.address >= address && row.address < address + size,
  );
  const found: Described[] = [];
  for (
    let at = row.address;
    section?.bytes && at < row.address + row.size && found.length < MOST_INSTRUCTIONS_OF_LINE;
  ) {
    const rest = section.bytes.subarray(at - section.address);
    const read = unitReader(cpu.encoding, rest);
    const instruction = decode(cpu, read, at / bytesPerAddress);
    if (!instruction) break;
    const bytes = rest.subarray(0, instruction.variant.length * bytesPerAddress);
    const behaviour = behaviourOf(cpu, instruction, surroundings, usualValues(cpu));
    found.push({ spelled: preferredSpelling(cpu, read, instruction), bytes, behaviour });
    at += bytes.length;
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

export function lineCodes(code: Assembled): LineCode[] {
  const codes = new Map<string, LineCode>();
  for (const row of code.image.lines?.slice(0, MOST_LINES) ?? []) {
    const { file, line } = row;
    const instructions = codes.has(`${file}:${line}`) ? [] : instructionsOf(code, row);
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

export function explainLine(code: Assembled, { file, line }: LinePlace): Explanation[] {
  const row = code.image.lines?.find((candidate) => candidate.file === file && candidate.line === line);
  return (row ? instructionsOf(code, row) : []).map((one) => ({
    text: print(one.spelled),
    summary: one.spelled.variant.rule.summary,
    syntax: one.spelled.variant.rule.syntax[0],
    bytes: bytesText([one]),
    cycles: cyclesText([one]),
    effects: effectsOf(one.behaviour),
  }));
}

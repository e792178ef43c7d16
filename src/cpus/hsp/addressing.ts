// Bits 12-0 of an ALU instruction: what goes on the X and Y buses, what is written, and which pointers step.
import {
  type Core,
  type Datapath,
  mode,
  modes,
  type NumberOperand,
  type Register,
  type Term,
  unsigned,
  type Value,
  value,
} from '../../isa/public.ts';
import {
  DATA_START,
  dataByteAddress,
  isDataAddress,
  isRomPage,
  offsetOf,
  pageOf,
  pageWords,
  WORD_BYTES,
} from './memory-map.ts';
import { GR, RA, RB, RC, RO } from './registers.ts';

/** A number, or the label of a data word, which stands for its `part`. */
function orPartOfLabel(bits: number, part: (address: number) => number): NumberOperand {
  const type = unsigned(bits);
  return {
    ...type,
    range: `${type.range}, or a label in data memory`,
    pack: (number, place) => type.pack(isDataAddress(number) ? part(number) : number, place),
  };
}

const page = orPartOfLabel(3, pageOf);
export const offset = orPartOfLabel(6, offsetOf);

export interface Location {
  read(): Value;
  write(word: Value): void;
}

export interface Buses {
  /** Absent in direct mode, where the X bus carries the accumulator. */
  x?: Location;
  y: Location;
  stepPointers(): void;
}

function reportMissingWord(core: Core, page: number, offset: number): void {
  core.warn(`data page ${page} has no word ${offset}: it ends at ${pageWords(page) - 1}`);
}

function reportRomWrite(core: Core, page: number): void {
  core.warn(`a write to page ${page}, which is ROM, is ignored`);
}

function inMemory(m: Datapath, page: number, offset: Term): Location {
  const exists = value(offset).below(pageWords(page));
  const address = value(offset).mul(WORD_BYTES).add(dataByteAddress(page));
  return {
    read() {
      m.when(exists.not(), () => m.helper(reportMissingWord, page, offset));
      return exists.select(m.load(address, 2), 0);
    },
    write(word) {
      if (isRomPage(page)) m.helper(reportRomWrite, page);
      else m.when(exists, () => m.store(address, 2, word));
    },
  };
}

export function step(m: Datapath, register: Register, amount: number): void {
  m.set(register, m.get(register).add(amount));
}

const stepping = (...syntax: [string | string[], string | string[]]) =>
  modes(...syntax.map((spelling, bit) => mode({ syntax: spelling, bits: `${bit}`, bind: () => bit })));

const pointers = modes(
  ...[RA, RB].flatMap((ramPointer, isB) =>
    ['', '+'].map((plus, stepsRam) =>
      mode({
        syntax: `${ramPointer.name}${plus}{ro}`,
        bits: `${stepsRam} {ro} ${isB}`,
        operands: { ro: stepping(['', ',ro'], ',ro+') },
        bind: (m, { ro: stepsRom }) => ({
          into: (page: number) => inMemory(m, page, m.get(isRomPage(page) ? RO : ramPointer)),
          stepPointers() {
            if (stepsRam) step(m, ramPointer, 1);
            if (stepsRom) step(m, RO, 1);
            if (stepsRam || stepsRom) step(m, RC, -1);
          },
        }),
      }),
    ),
  ),
);

const direct = (m: Datapath, page: number, offset: number): Buses => ({
  y: inMemory(m, page, offset),
  stepPointers() {},
});

export const buses = modes<Buses>(
  mode({
    syntax: 'xy({x},{y}) {p}',
    bits: '10 xxx yyy {p}',
    operands: { x: page, y: page, p: pointers },
    bind: (_, { x, y, p }) => ({ x: p.into(x), y: p.into(y), stepPointers: p.stepPointers }),
  }),
  mode({
    syntax: 'xg({x},{g}) {p}',
    bits: '11 xxx 0gg {p}',
    operands: { x: page, g: unsigned(2), p: pointers },
    bind: (m, { x, g, p }) => ({
      x: p.into(x),
      y: { read: () => m.get(GR[g]), write: (word) => m.set(GR[g], word) },
      stepPointers: p.stepPointers,
    }),
  }),
  mode({
    syntax: '{y},{o}',
    bits: '00 yyy oooooo',
    operands: { y: page, o: offset },
    bind: (m, { y, o }) => direct(m, y, o),
  }),
);

/** Direct mode with one label for both page and offset. Only the assembler uses it. */
export const dataLabel: NumberOperand = {
  ...unsigned(9),
  range: 'a label in data memory',
  pack: (address) => (isDataAddress(address) ? address - DATA_START : undefined),
  unpack: (raw) => raw + DATA_START,
};

export const written = modes<'nothing' | 'accumulator' | 'delayed'>(
  mode({ syntax: 'ee', bits: '-0', bind: () => 'nothing' }),
  mode({ syntax: 'a', bits: '01', bind: () => 'accumulator' }),
  mode({ syntax: 'd', bits: '11', bind: () => 'delayed' }),
);

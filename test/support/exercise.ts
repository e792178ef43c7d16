import { expect } from 'vitest';
import type { Cpu } from '../../src/isa/public.ts';
import { ENGINES, Rig } from './rig.ts';
import { bytesOf } from './source.ts';

/** An instruction's operands and flags, before or after it. */
export interface Operands {
  destination: number;
  source: number;
  flags: number;
}

export type Outcome = Omit<Operands, 'source'>;

/** Records of three big-endian longwords, in the order of `Operands`. */
export const TABLE = { start: 0x1000, recordBytes: 12, end: 0x1000 + 12 * 4096 };
const ORIGIN = 0x100;

/**
 * Runs `loop` over all the cases on both engines, and compares each outcome with `expected`. The loop must overwrite
 * the destination and flags of every record in TABLE, and run off its own end.
 */
export function exercise(cpu: Cpu, loop: string, cases: Operands[], expected: (operands: Operands) => Outcome): void {
  const code = bytesOf(cpu, loop, ORIGIN);
  const outcomes = cases.map(expected);
  const batch = (TABLE.end - TABLE.start) / TABLE.recordBytes;
  for (const engine of ENGINES) {
    const rig = new Rig(cpu, code, {
      engine,
      origin: ORIGIN,
      areas: [{ name: 'ram', kind: 'ram', start: 0, size: 0x10000 }],
    });
    const { ram, map } = rig.machine.memory;
    const table = new DataView(ram.buffer, ram.byteOffset + map.storageOf(TABLE.start, TABLE.end - TABLE.start));
    for (let first = 0; first < cases.length; first += batch) {
      const slice = cases.slice(first, first + batch);
      slice.forEach(({ destination, source, flags }, index) => {
        table.setUint32(index * TABLE.recordBytes, destination);
        table.setUint32(index * TABLE.recordBytes + 4, source);
        table.setUint32(index * TABLE.recordBytes + 8, flags);
      });
      rig.set({ pc: ORIGIN }).runTo(ORIGIN + code.length);
      slice.forEach((before, index) => {
        const destination = table.getUint32(index * TABLE.recordBytes);
        const flags = table.getUint32(index * TABLE.recordBytes + 8);
        const wanted = outcomes[first + index];
        if (destination === wanted.destination && flags === wanted.flags) return;
        expect({ destination, flags }, `${engine}, from ${JSON.stringify(before)}`).toEqual(wanted);
      });
    }
  }
}

export const upTo = (count: number) => Array.from({ length: count }, (_, number) => number);

export function combinations(destinations: number[], sources: number[], flagSets: number[]): Operands[] {
  const cases: Operands[] = [];
  for (const destination of destinations)
    for (const source of sources) for (const flags of flagSets) cases.push({ destination, source, flags });
  return cases;
}

/** Every byte; or for wider numbers, those next to each place where a carry matters, and a few others. */
export function numbersOf(bits: number): number[] {
  if (bits === 8) return upTo(256);
  const powers = [0, 4, 7, 8, bits / 2 - 1, bits / 2, bits - 4, bits - 2, bits - 1].map((position) => 2 ** position);
  const edges = powers.flatMap((power) => [power - 1, power, 2 ** bits - power, 2 ** bits - power - 1]);
  return [...new Set([...edges, ...upTo(12).map((seed) => Math.imul(seed + 1, 0x9e3779b1) >>> (32 - bits))])];
}

/** Arithmetic gets every case. Where bits do not affect each other, a sample is enough. */
export const sampled = (mnemonic: string, cases: Operands[]) =>
  ['add', 'sub', 'cmp'].includes(mnemonic) ? cases : cases.filter((_, index) => index % 17 === 0);

export const bitOf = (number: number, position: number) => ((number >>> position) & 1) === 1;

/** The manuals' formulas for the carry out of a position, from its bits in source, destination and result. */
export const FORMULAS = {
  carry: (s: boolean, d: boolean, r: boolean) => (s && d) || (d && !r) || (s && !r),
  borrow: (s: boolean, d: boolean, r: boolean) => (s && !d) || (!d && r) || (s && r),
  sumOverflow: (s: boolean, d: boolean, r: boolean) => (s && d && !r) || (!s && !d && r),
  differenceOverflow: (s: boolean, d: boolean, r: boolean) => (!s && d && !r) || (s && !d && r),
};

const POSITIONS = { C: 0, V: 1, Z: 2, N: 3, H: 5 };
export type FlagChanges = Partial<Record<keyof typeof POSITIONS, boolean>>;

/** A condition code register, as the H8 families lay it out, with some flags changed. */
export function withFlags(flags: number, changes: FlagChanges): number {
  let result = flags;
  for (const name in changes) {
    const mask = 1 << POSITIONS[name as keyof FlagChanges];
    result = changes[name as keyof FlagChanges] ? result | mask : result & ~mask;
  }
  return result;
}

export const wrap = (number: number, bits: number) => (bits === 32 ? number >>> 0 : number & (2 ** bits - 1));
export const signAndZero = (result: number, bits: number) => ({ N: bitOf(result, bits - 1), Z: result === 0 });

/** The bit that enters, by the mnemonic that both families use. Each leaves in C the bit that falls out. */
export const ENTERING: Record<string, (bits: { top: boolean; bottom: boolean; carry: boolean }) => boolean> = {
  shll: () => false,
  shal: () => false,
  shlr: () => false,
  shar: ({ top }) => top,
  rotl: ({ top }) => top,
  rotr: ({ bottom }) => bottom,
  rotxl: ({ carry }) => carry,
  rotxr: ({ carry }) => carry,
};

export function shifted(mnemonic: string, bits: number, { destination: d, flags }: Operands): Outcome {
  const [top, bottom] = [bitOf(d, bits - 1), bitOf(d, 0)];
  const entering = Number(ENTERING[mnemonic]({ top, bottom, carry: bitOf(flags, 0) }));
  const isLeft = mnemonic.endsWith('l');
  const destination = isLeft ? wrap(2 * d + entering, bits) : Math.floor(d / 2) + entering * 2 ** (bits - 1);
  const V = mnemonic === 'shal' && top !== bitOf(d, bits - 2);
  return { destination, flags: withFlags(flags, { ...signAndZero(destination, bits), V, C: isLeft ? top : bottom }) };
}

export const decimalByte = (number: number) => Number.parseInt(`${number}`, 16);
export const numberOfDecimal = (byte: number) => Number(byte.toString(16));

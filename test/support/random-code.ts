import { behaviourOf, plainSurroundings } from '../../src/isa/behaviour.ts';
import { decode, unitReader } from '../../src/isa/decoder.ts';
import type { Cpu, Form } from '../../src/isa/public.ts';

export type Random = (below: number) => number;

export function seeded(seed: number): Random {
  let state = Math.imul(seed + 1, 0x9e3779b9) | 1;
  return (below) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * below);
  };
}

/**
 * Valid instructions from the byte address `start`. Rare forms come up about as often as common ones, and direct jumps
 * go to nearby instructions, so that there are loops.
 */
export function randomCode(cpu: Cpu, random: Random, start: number, count: number) {
  const { bytesPerAddress } = cpu.encoding;
  const bytes: number[] = [];
  const addresses: number[] = [];
  const uses = new Map<Form, number>();
  while (addresses.length < count) {
    const address = (start + bytes.length) / bytesPerAddress;
    const candidate = Uint8Array.from({ length: 32 }, () =>
      random(4) === 0 ? [0, 0, 1, 0xff][random(4)] : random(256),
    );
    const instruction = decode(cpu, unitReader(cpu.encoding, candidate), address);
    if (!instruction) continue;
    const { rule, length } = instruction.variant;
    const { jump, actions } = behaviourOf(cpu, instruction, plainSurroundings(cpu));
    const target = jump?.target.known;
    const isNear = target !== undefined && (addresses.includes(target) || (target > address && target < address + 16));
    const isDisruptive = jump || actions.some(({ kind, guard }) => kind === 'helper' && guard.known === 1);
    if (!isNear && random((isDisruptive ? 12 : 1) * (1 + (uses.get(rule) ?? 0))) !== 0) continue;
    uses.set(rule, (uses.get(rule) ?? 0) + 1);
    addresses.push(address);
    bytes.push(...candidate.subarray(0, length * bytesPerAddress));
  }
  return { bytes: Uint8Array.from(bytes), addresses };
}

import { createHash } from 'node:crypto';
import { type Engine, Machine } from '../../src/engine/machine.ts';
import { behaviourOf, plainSurroundings, usualValues } from '../../src/isa/behaviour.ts';
import { decode, unitReader } from '../../src/isa/decoder.ts';
import type { Cpu } from '../../src/isa/public.ts';
import { Program } from '../../src/program/program.ts';
import type { Target } from '../../src/program/start.ts';

const CODE = { start: 0x200, instructions: 120 };
const RESTART_CYCLES = 97;

function randomBytes(seed: number): (length: number) => Uint8Array {
  let state = seed | 1;
  return (length) =>
    Uint8Array.from({ length }, () => {
      state = (Math.imul(state, 1664525) + 1013904223) | 0;
      return state >>> 24;
    });
}

/** A unit may take more room than it has bits. */
function usedBits({ encoding: { unitBits, unitBytes, bigEndian } }: Cpu, byte: number): number {
  const significance = bigEndian ? unitBytes - 1 - (byte % unitBytes) : byte % unitBytes;
  return (2 ** unitBits - 1) >>> (8 * significance);
}

/** Random instructions that neither jump nor call a helper, and the code address of each. */
function straightCode(cpu: Cpu, random: (length: number) => Uint8Array) {
  const { bytesPerAddress } = cpu.encoding;
  const bytes: number[] = [];
  const addresses: number[] = [];
  while (addresses.length < CODE.instructions) {
    const address = (CODE.start + bytes.length) / bytesPerAddress;
    const candidate = random(32).map((byte, at) => byte & usedBits(cpu, at));
    const instruction = decode(cpu, unitReader(cpu.encoding, candidate), address);
    if (!instruction) continue;
    const { jump, actions } = behaviourOf(cpu, instruction, plainSurroundings(cpu), usualValues(cpu));
    if (jump || actions.some(({ kind }) => kind === 'helper')) continue;
    addresses.push(address);
    bytes.push(...candidate.subarray(0, instruction.variant.length * bytesPerAddress));
  }
  return { bytes: Uint8Array.from(bytes), addresses };
}

/**
 * Any processor, running random code on memory that answers everywhere. A timer with state of its own keeps sending it
 * to another of the first instructions, so that it never runs off the end.
 */
export function randomTarget(cpu: Cpu, seed: number, engine: Engine): Target {
  const random = randomBytes(seed);
  const { bytes, addresses } = straightCode(cpu, random);
  const machine = new Machine({
    cpu,
    engine,
    areas: [
      { name: 'low', kind: 'ram', start: 0, size: CODE.start },
      { name: 'code', kind: 'rom', start: CODE.start, size: 0x1000 - CODE.start },
      { name: 'data', kind: 'ram', start: 0x1000, size: 0xf000 },
      { name: 'rest', kind: 'ram', start: 0x10000, size: 2 ** 32 - 0x10000, mirrorOf: 'data' },
    ],
  });
  machine.memory.poke(0, random(0x10000));
  machine.memory.poke(CODE.start, bytes);
  for (const register of cpu.registers) register.write(machine.core, random(1)[0] % 2 ** register.bits);
  const timer = { state: { ticks: 0 } };
  const alarm = machine.clock.alarm((due) => {
    machine.core.pc = addresses[(timer.state.ticks++ * 7) % (CODE.instructions - RESTART_CYCLES)];
    machine.isAsleep = false;
    alarm.set(due + RESTART_CYCLES);
  });
  machine.parts.set('timer', timer);
  machine.core.pc = addresses[0];
  alarm.set(RESTART_CYCLES);
  return { program: new Program('random', cpu, { sections: [], symbols: [] }), machine };
}

/** All that tells two machines apart, in a form that is quick to compare. */
export function wholeState({ machine }: Pick<Target, 'machine'>) {
  return { ...machine.captureState(), ram: createHash('sha1').update(machine.memory.ram).digest('hex') };
}

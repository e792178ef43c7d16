// On any code, both tiers of WebAssembly must leave the same machine behind as the reference interpreter.
import { describe, expect, it } from 'vitest';
import { cpuEntries } from '../src/cpus/registry.ts';
import { Machine } from '../src/engine/machine.ts';
import { MARK } from '../src/engine/memory.ts';
import { randomCode, seeded } from './support/random-code.ts';

const SEEDS = Number(process.env.SEEDS ?? 2);
/** Each seed is run on one of these, in turn. The first tier runs a part of every program on both. */
const ENGINES = ['jit-eager', 'jit-tiny'];
const ROUNDS = 60;
const CODE = 0x200;
const RAM = 0x10000;
const EDGES = [0, 1, 0x7f, 0x80, 0xff, 0x7fff, 0x8000, 0xffff, 0x7fffffff, 0x80000000, 0xffffffff];

function hosted(cpu, engine, log) {
  const areas = [{ name: 'ram', kind: 'ram', start: 0, size: RAM }];
  return new Machine({ cpu, engine, areas, host: { call: (code) => log.push(`host call ${code}`) } });
}

/** Memory that answers everywhere with mixed timings, a device, and a timer that interrupts. */
function board(cpu, engine, log) {
  const machine = new Machine({
    cpu,
    engine,
    areas: [
      { name: 'low', kind: 'ram', start: 0, size: 0x4000 },
      { name: 'rom', kind: 'rom', start: 0x4000, size: 0x4000, timing: { width: 8, states: 3, waits: 1 } },
      { name: 'high', kind: 'ram', start: 0x8000, size: 0x8000, timing: { width: 16, states: 3, waits: 2 } },
      { name: 'rest', kind: 'ram', start: RAM, size: 2 ** 32 - RAM, mirrorOf: 'high' },
    ],
  });
  machine.memory.attach({
    start: 0x40,
    size: 0x10,
    read: (address, size) => log.push(`read ${address} ${size} at ${machine.cycles}`) & 0xff,
    write: (address, size, value) => log.push(`write ${address} ${size} ${value} at ${machine.cycles}`),
  });
  const timer = machine.clock.alarm((due) => {
    machine.presentInterrupt({ vector: 2, level: 3 });
    timer.set(due + 701);
  });
  timer.set(701);
  machine.onInterrupt = () => {
    log.push(`interrupt at ${machine.core.pc} on cycle ${machine.cycles}`);
    machine.presentInterrupt(undefined);
  };
  return machine;
}

/** Everything that a debugger or the lab can turn on. */
function observed(build) {
  return (cpu, engine, log) => {
    const machine = build(cpu, engine, log);
    machine.record({
      references({ length, addressLow, access, pc }) {
        for (let row = 0; row < length; row++) log.rows.push(addressLow[row], access[row], pc[row]);
      },
      event() {},
    });
    machine.listenToTransfers((...transfer) =>
      log.push(
        `${transfer} at ${machine.cycles} ${machine.instructions} ${cpu.stackPointer && machine.core.get(cpu.stackPointer)}`,
      ),
    );
    machine.watch({ reads: true, writes: true });
    machine.memory.marks.fill(MARK.watchRead, 0x80, 0x84).fill(MARK.watchWrite, 0x7e, 0x80);
    return machine;
  };
}

function* rounds(cpu, engine, build, seed, { bytes, addresses }) {
  const random = seeded(seed);
  const log = Object.assign([], { rows: [] });
  const machine = build(cpu, engine, log);
  const { memory, core } = machine;
  memory.poke(
    0,
    Uint8Array.from({ length: RAM }, () => random(256)),
  );
  machine.setBreakpoint(addresses[random(addresses.length)]);
  const starts = Array.from({ length: 16 }, () => addresses[random(addresses.length)]);
  memory.poke(CODE, bytes);
  for (let round = 0; round < ROUNDS; round++) {
    for (const register of cpu.state.registers.slice(4)) {
      const choices = [EDGES[random(EDGES.length)], random(2 ** 32), random(0x100), starts[random(starts.length)]];
      // A page register must be 0 for an address to fall in RAM.
      const value = register.bits === 8 && round % 2 ? 0 : (choices[random(12)] ?? 0x1000 + random(RAM - 0x1000));
      core.set(register, register.usually === undefined || random(8) === 0 ? value : register.usually);
    }
    core.pc = starts[random(starts.length)];
    machine.ending = undefined;
    machine.isAsleep = false;
    memory.dirty.fill(0);
    const { from: _, ...stop } = machine.run({ until: machine.cycles + 1 + random(400) });
    machine.recorder?.flush();
    const { ending: __, cells, ...state } = machine.captureState();
    const dirty = machine.recorder ? [...memory.dirty] : [];
    const rows = log.rows.splice(0).join();
    yield { summary: { round, stop, state, dirty, log: log.splice(0), rows }, storage: [memory.ram, cells] };
  }
}

const bytesOf = ({ buffer, byteOffset, byteLength }) => Buffer.from(buffer, byteOffset, byteLength);

describe.each(cpuEntries().map((entry) => [entry.name, entry]))('random code on %s', (_, entry) => {
  it.each([
    ['a hosted program', hosted, 0],
    ['a board', board, 1000],
    ['an observed hosted program', observed(hosted), 2000],
    ['an observed board', observed(board), 3000],
  ])('runs alike on every tier, as %s', async (_, build, firstSeed) => {
    const cpu = await entry.load();
    let instructions = 0;
    for (let seed = firstSeed; seed < firstSeed + SEEDS; seed++) {
      const code = randomCode(cpu, seeded(seed), CODE, 150);
      const generated = rounds(cpu, ENGINES[seed % ENGINES.length], build, seed, code);
      for (const expected of rounds(cpu, 'reference', build, seed, code)) {
        const { summary, storage } = generated.next().value;
        expect(summary, `seed ${seed}`).toEqual(expected.summary);
        const isSame = storage.every((part, index) => bytesOf(part).equals(bytesOf(expected.storage[index])));
        expect(isSame, `memory, seed ${seed}, round ${summary.round}`).toBe(true);
        if (summary.round === ROUNDS - 1) instructions += summary.state.instructions;
      }
    }
    expect(instructions).toBeGreaterThan(SEEDS * ROUNDS);
  });
});

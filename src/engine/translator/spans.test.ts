// Accesses near one pointer share a check. Here the pointer lies at every kind of edge, where some of them must not pass.
import { describe, expect, test } from 'vitest';
import { seeded } from '../../../test/support/random-code.ts';
import { loadCpu } from '../../cpus/registry.ts';
import { assembleBytes } from '../../linker/assemble.ts';
import { Machine } from '../machine.ts';
import { MARK } from '../memory.ts';

const SEEDS = 2 * Number(process.env.SEEDS ?? 2);
const ROUNDS = 40;
const TOP = 0x10000;
/** The program's start and end, a watched byte, the ends of a board's areas, and the end of memory. */
const EDGES = [0, 0x80, 0x1000, 0x2000, 0x4000, 0x6000, TOP];

const h8Lines = (pointer, step) => [
  (k, n) => `mov.b @(${k},${pointer}),r${n}l`,
  (k, n) => `mov.b r${n}h,@(${k},${pointer})`,
  (k, n) => `mov.w @(${k},${pointer}),r${n}`,
  (k, n) => `mov.w r${n},@(${k},${pointer})`,
  (_, n) => `mov.w @${pointer}+,r${n}`,
  (_, n) => `mov.w r${n},@-${pointer}`,
  () => step,
  (k, n, label) => `bmi ${label}\nmov.w r${n},@(${k},${pointer})\n${label}:`,
];

/** Each line takes an offset, a register's number and a free label. */
const PROGRAMS = {
  cris: {
    pointer: 'r5',
    end: 'ba top\nnop',
    lines: [
      (k, n) => `move.b [r5+${k}],r${n}`,
      (k, n) => `add.d [r5+${k}],r${n}`,
      (k, n) => `move.w r${n},[r5+${k}]`,
      (k, n) => `move.d r${n},[r5=r5+${k}]`,
      (_, n) => `move.d r${n},[r5+]`,
      (k, n) => `movem r${n},[r5+${k}]`,
      (k) => `subq ${k & 7},r5`,
      (k, n, label) => `bmi ${label}\nnop\nmove.d r${n},[r5+${k}]\n${label}:`,
    ],
  },
  'h8-300': { pointer: 'er5', end: 'bra top', lines: h8Lines('r5', 'adds #1,r5') },
  'h8-300h': {
    pointer: 'er5',
    end: 'bra top',
    lines: [...h8Lines('er5', 'subs #1,er5'), (k, n) => `mov.l er${n},@(${k},er5)`],
  },
};

const ram = (name, start, size) => ({ name, kind: 'ram', start, size });
const LAYOUTS = {
  hosted: { areas: [ram('ram', 0, TOP)], host: { call() {} } },
  // The storage of neighbours does not lie side by side.
  board: {
    areas: [
      ram('high', 0x6000, TOP - 0x6000),
      ram('low', 0, 0x2000),
      { name: 'rom', kind: 'rom', start: 0x4000, size: 0x2000 },
      ram('middle', 0x2000, 0x2000),
    ],
  },
};

function* states(cpu, layout, engine, seed) {
  const { pointer, lines, end } = PROGRAMS[cpu.name];
  const random = seeded(seed);
  const line = (_, index) => lines[random(lines.length)](random(40) - 20, random(4), `past${index}`);
  const bytes = assembleBytes(cpu, `top:\n${Array.from({ length: 16 }, line).join('\n')}\n${end}`);
  const machine = new Machine({ cpu, engine, ...layout });
  const { memory, core } = machine;
  const register = cpu.state.registers.find(({ name }) => name === pointer);
  memory.poke(
    0x200,
    new Uint8Array(TOP - 0x200).map((_, at) => Math.imul(at, 0x9e3779b1) >> 24),
  );
  memory.marks[memory.storageAt(0x1000)] = MARK.watchWrite;
  machine.watch({ writes: true });
  for (let round = 0; round < ROUNDS; round++) {
    memory.poke(0, bytes);
    memory.dirty.fill(0);
    core.pc = 0;
    core.set(register, (EDGES[random(EDGES.length)] + random(80) - 40) & (cpu.name === 'cris' ? -1 : TOP - 1));
    machine.ending = undefined;
    const { reason, cause, address } = machine.run({ until: machine.cycles + 300 });
    const { registers, cycles } = machine.captureState();
    yield { summary: { round, reason, cause, address, registers, cycles, dirty: memory.dirty.join() }, machine };
  }
}

describe.each(Object.keys(PROGRAMS))('accesses near one pointer on %s', (name) => {
  test.each(Object.keys(LAYOUTS))('do as the reference does at every edge: %s', async (layout) => {
    const cpu = await loadCpu(name);
    let translated = 0;
    for (let seed = 0; seed < SEEDS; seed++) {
      const actual = states(cpu, LAYOUTS[layout], 'jit-eager', seed);
      for (const expected of states(cpu, LAYOUTS[layout], 'reference', seed)) {
        const { summary, machine } = actual.next().value;
        expect(summary, `seed ${seed}`).toEqual(expected.summary);
        expect(Buffer.compare(machine.memory.ram, expected.machine.memory.ram), `seed ${seed}`).toBe(0);
        translated = Math.max(translated, machine.statistics.instructions.translated);
      }
    }
    expect(translated).toBeGreaterThan(ROUNDS);
  });
});

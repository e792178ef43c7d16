// Random routines, with branches, loops and a call, must do the same decompiled as on the machine.
import { expect, test } from 'vitest';
import { analyse } from '../src/analysis/analyse.ts';
import { noHints } from '../src/analysis/hints.ts';
import { loadCpu } from '../src/cpus/registry.ts';
import { Decompiler } from '../src/decompiler/decompile.ts';
import { partsOf } from '../src/decompiler/values.ts';
import { Machine } from '../src/engine/machine.ts';
import { imageOfRuns } from '../src/image/sections.ts';
import { behaviourOf, plainSurroundings, usualValues } from '../src/isa/behaviour.ts';
import { decode, unitReader } from '../src/isa/decoder.ts';
import { encode } from '../src/isa/encoder.ts';
import { lowMask } from '../src/isa/operations.ts';
import { assembleText } from '../src/linker/assemble.ts';
import { runDecompiled } from './support/c-machine.ts';
import { seeded } from './support/random-code.ts';

const ROUTINES = Number(process.env.SEEDS ?? 20);
const [INPUTS, CODE, RAM] = [6, 0x400, 0x10000];
const EDGES = [0, 0, 1, 2, 0x7f, 0x80, 0xff, 0x7fff, 0x8000, 0xffff, 0x7fffffff, 0x80000000, 0xffffffff];
const CALLS = { 'h8-500': 'jsr @', h16: 'jsr @', hd63l05: 'jsr ', m68hc05: 'jsr ', 'h8-300': 'jsr @' };

/** Instructions that keep off the stack and raise no exception for certain, and conditional branches. */
function instructionPools(cpu, random) {
  const pools = { withMemory: [], inRegisters: [], branches: [] };
  const uses = new Map();
  for (let tries = 0; tries < 4000; tries++) {
    const bytes = Uint8Array.from({ length: 16 }, () => (random(3) === 0 ? [0, 2, 0xff][random(3)] : random(256)));
    const instruction = decode(cpu, unitReader(cpu.encoding, bytes), CODE);
    const isRelative = instruction?.variant.fields.some(({ type }) => type.relativeTo && type.role !== 'target');
    if (!instruction || isRelative || !encode(cpu.encoding, instruction)) continue;
    const { jump, actions, writes } = behaviourOf(cpu, instruction, plainSurroundings(cpu), usualValues(cpu));
    const reads = partsOf([
      ...writes.values(),
      ...actions.flatMap(({ address, value }) => [address, value].filter(Boolean)),
      ...(jump ? [jump.guard] : []),
    ]);
    const isSpecial = (each) => each === cpu.stackPointer || each.gatesInterrupts || cpu.pageRegisters?.includes(each);
    const isFlagged = [...writes].some(
      ([each, word]) =>
        isSpecial(each) || (each.usually !== undefined && word.known !== each.wordOfNumber(each.usually)),
    );
    const isPlainAction = ({ kind, guard }) =>
      kind === 'helper' ? guard.known === undefined : guard.known === 1 && (kind === 'load' || kind === 'store');
    if (
      isFlagged ||
      !actions.every(isPlainAction) ||
      cpu.state.registers.some((each) => (each === cpu.stackPointer || each.gatesInterrupts) && reads.has(each.word))
    )
      continue;
    const { rule } = instruction.variant;
    if (
      jump?.kind === 'jump' &&
      jump.guard.known === undefined &&
      jump.target.known !== undefined &&
      instruction.variant.fields.some(({ type }) => type.role === 'target')
    )
      pools.branches.push(instruction);
    else if (!jump && random(1 + (uses.get(rule) ?? 0)) < 2)
      (actions.length > 0 ? pools.withMemory : pools.inRegisters).push(instruction);
    else continue;
    uses.set(rule, (uses.get(rule) ?? 0) + 1);
  }
  return pools;
}

/** A call of the main routine, a routine that it calls, and then itself. */
function program(cpu, pools, random) {
  const assembled = (text) => {
    const { bytes } = assembleText(cpu, ` ${text}\n`, { origin: CODE }).sections.find(({ size }) => size > 0);
    return bytes.slice(0, decode(cpu, unitReader(cpu.encoding, bytes), CODE).variant.length);
  };
  const pick = (pool) => pool[random(pool.length)];
  function routine(start, count, callee) {
    const items = Array.from({ length: count }, () =>
      callee && random(8) === 0
        ? assembled(CALLS[cpu.name] + callee)
        : pick([pools.branches, pools.withMemory, pools.inRegisters, pools.inRegisters][random(4)]),
    );
    const addresses = [...items, undefined].map((_, index) =>
      items.slice(0, index).reduce((at, item) => at + (item.length ?? item.variant.length), start),
    );
    const encoded = items.map((item, index) => {
      if (item.length) return item;
      const field = item.variant.fields.findIndex(({ type }) => type.role === 'target');
      const to = random(6) === 0 ? Math.max(0, index - random(4)) : Math.min(count, index + 2 + random(4));
      return encode(cpu.encoding, {
        ...item,
        address: addresses[index],
        values: item.values.map((each, at) => (at === field ? addresses[to] : each)),
      });
    });
    return [...encoded, assembled('rts')].flatMap((bytes) => [...bytes]);
  }
  const inner = routine(CODE + 16, 5);
  const main = CODE + 16 + inner.length;
  const start = assembled(CALLS[cpu.name] + main);
  return {
    main,
    end: CODE + start.length,
    bytes: Uint8Array.from([...start, ...new Uint8Array(16 - start.length), ...inner, ...routine(main, 14, CODE + 16)]),
  };
}

const isReserved = (at, stack) => Math.abs(at - stack) < 24 || (at >= CODE && at < CODE + 0x200);

class OutOfBounds extends Error {}

/** It refuses the stack and the code, which C does not have, a word that a processor may not reach, and an endless loop. */
function storeOver(cpu, bytes, stack) {
  let steps = 0;
  function places(address, size) {
    const low = address & lowMask(cpu.addressBits) & (RAM - 1);
    if (isReserved(low, stack) || isReserved(low + size - 1, stack) || (size > 1 && low % 2) || low + size > RAM)
      throw new OutOfBounds();
    return Array.from({ length: size }, (_, index) => low + index);
  }
  return {
    onLoop() {
      if (steps++ > 600) throw new OutOfBounds();
    },
    read: (address, size) => places(address, size).reduce((value, at) => (value << 8) | bytes[at], 0),
    write: (address, size, value) =>
      places(address, size).map((at, index) => bytes.fill(value >> (8 * (size - 1 - index)), at, at + 1)),
  };
}

test.each(Object.keys(CALLS))('on the %s', async (name) => {
  const cpu = await loadCpu(name);
  const random = seeded(19);
  const pools = instructionPools(cpu, random);
  const initial = Uint8Array.from({ length: RAM }, () => (random(2) ? EDGES[random(EDGES.length)] : random(256)));
  const areas = [
    { name: 'ram', kind: 'ram', start: 0, size: RAM },
    { name: 'rest', kind: 'ram', start: RAM, size: 2 ** 32 - RAM, mirrorOf: 'ram' },
  ];
  const machine = new Machine({ cpu, engine: 'reference', areas });
  let compared = 0;
  for (let round = 0; round < ROUTINES; round++) {
    const { main, end, bytes } = program(cpu, pools, random);
    const hints = {
      ...noHints(),
      entries: [{ address: main, registers: new Map(cpu.pageRegisters?.map((each) => [each, 0])) }],
    };
    const decompiler = new Decompiler(analyse(cpu, imageOfRuns([{ address: CODE, bytes }]), { hints, guess: false }));
    const routine = decompiler.routines.get(main);
    expect(routine.failure).toBeUndefined();
    const { demand, signatures } = decompiler.interfaces;
    for (const register of routine.changes)
      if (random(register.bits > 1 ? 2 : 6) === 0)
        demand.wantOutput(routine, register, (lowMask([8, 16, 32][random(3)]) & decompiler.target.slotMask) | 0xff);
    demand.settle();
    const { parameters, result, outputs } = signatures.of(routine);
    const { text } = decompiler.decompile();
    for (let input = 0; input < INPUTS; input++) {
      const { core, memory } = machine;
      memory.poke(0, initial);
      memory.poke(CODE, bytes);
      cpu.reset(core);
      for (const each of decompiler.target.passable)
        core.set(
          each,
          cpu.pageRegisters?.includes(each) ? 0 : random(2) ? EDGES[random(EDGES.length)] : random(2 ** 32) & ~1,
        );
      for (const [each, usual] of usualValues(cpu)) core.set(each, usual);
      if (cpu.stackPointer.bits >= 16) core.set(cpu.stackPointer, 0x3000);
      const stack = cpu.stackPointer.bits >= 16 ? 0x3000 : cpu.registers.find((each) => each.name === 'sp').read(core);
      const args = parameters.map(({ locations }) => core.get(locations[0]));
      const theirs = initial.slice();
      core.pc = CODE;
      machine.isAsleep = false;
      machine.setBreakpoint(end);
      const wanted = [...result, ...outputs];
      const masked = (values) =>
        wanted.map((each, index) => values[index] & routine.outputs.get(each) & lowMask(each.bits));
      let results = [];
      try {
        results = runDecompiled(decompiler, routine, args, storeOver(cpu, theirs, stack));
      } catch (error) {
        if (error instanceof OutOfBounds) continue;
        throw error;
      }
      if (machine.run({ until: machine.cycles + 100_000 }).reason !== 'breakpoint' || core.pc !== end) continue;
      const differing = theirs.findIndex((byte, at) => byte !== memory.peek(at) && !isReserved(at, stack));
      expect({ differing, results: masked(results) }, `${Buffer.from(bytes).toString('hex')}\n${text}`).toEqual({
        differing: -1,
        results: masked(wanted.map((each) => core.get(each))),
      });
      compared++;
    }
  }
  expect(compared).toBeGreaterThan(ROUTINES);
});

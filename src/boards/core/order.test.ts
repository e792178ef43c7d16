import fc from 'fast-check';
import { expect, test } from 'vitest';
import { smallBoard } from '../../../test/support/etrax.ts';
import { example, flash } from '../../../test/support/firmware.ts';
import { boardNames, builtInBoard } from '../registry.ts';
import { downgrade } from '../version-1/spec.ts';
import type { BoardOutput } from './messages.ts';
import type { BoardSpec } from './spec.ts';

const FIRMWARE: Record<string, string> = {
  rcx: 'timer-tick/h8-3292.s',
  'h8-timed-fpga': 'timed-fpga/greeting.s',
  etrax100lx: 'etrax/kernel.s',
  hd63l05: 'hd63l05/clock.s',
  mc68hc05: 'mc68hc05/echo.s',
  hsp: 'hsp/biquad.s',
  h16: 'h16/dma-copy.s',
};

const step = fc.record({
  kind: fc.constantFrom('write', 'write', 'write', 'write', 'read', 'pin', 'serial', 'run', 'run', 'reset'),
  which: fc.nat(),
  value: fc.integer(),
});
const steps = fc.array(step, { minLength: 150, maxLength: 150 });

/** Runs a board's example firmware, and disturbs it so that every device takes part. */
async function runOf(spec: BoardSpec, script: typeof steps extends fc.Arbitrary<infer T> ? T : never) {
  const board = await flash(spec, example(FIRMWARE[spec.name] ?? `timer-tick/${spec.name}.s`), 'interpreter');
  const { machine, registers, pinNames, serialPorts } = board;
  const outputs: BoardOutput[] = [];
  board.listen((output) => outputs.push(output));
  machine.expectsInput = true;
  machine.run({ until: 20_000 });
  const targets = registers.filter(
    ({ device }) => device !== undefined && !['sim_exit', 'mmu', 'bus'].includes(device),
  );
  for (const { kind, which, value } of script) {
    const register = targets[which % targets.length];
    const size = register?.size as 1 | 2 | 4;
    if (kind === 'write' && register) machine.memory.storePhysical(register.address, size, value);
    else if (kind === 'read' && register) machine.memory.loadPhysical(register.address, size);
    else if (kind === 'pin') board.input({ type: 'pin', name: pinNames[which % pinNames.length], level: value & 1 });
    else if (kind === 'serial' && serialPorts.length > 0) board.input({ type: 'serial', bytes: [value & 0xff] });
    else if (kind === 'reset' && which % 4 === 0) board.input({ type: 'reset' });
    else machine.run({ until: machine.cycles + (which % 500) });
  }
  return { outputs, state: machine.captureState(), layout: board.layout };
}

const shuffled = <T>(list: T[] = []) => fc.shuffledSubarray(list, { minLength: list.length });

test.each(boardNames())('%s runs the same to the cycle in any order of its devices and wires', async (name) => {
  const spec = name === 'etrax100lx' ? await smallBoard() : await builtInBoard(name);
  const property = fc.asyncProperty(
    shuffled(spec.devices),
    shuffled(spec.wires),
    steps,
    async (devices, wires, script) => {
      const expected = await runOf(spec, script);
      expect(expected.outputs.length).toBeGreaterThan(0);
      expect(await runOf({ ...spec, devices, wires }, script)).toEqual(expected);
      // The library gives a built-in board in the shape of version 1.
      const edited = downgrade(spec);
      edited.devices = devices.flatMap((device) => edited.devices?.find((each) => each.name === device.name) ?? []);
      expect(await runOf(edited, script)).toEqual(expected);
    },
  );
  await fc.assert(property, { seed: 12, numRuns: 3, endOnFailure: true });
});

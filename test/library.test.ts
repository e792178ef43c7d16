import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Simulation, SimulationError } from '../src/index.ts';

const examples = [
  ...readFileSync('docs/library.md', 'utf8').matchAll(/^## (.*)\n(?:(?!## ).*\n)*?```js\n([\s\S]*?)^```/gm),
];

test('the page has examples', () => expect(examples.length).toBeGreaterThanOrEqual(3));

test.each(examples.map(([, title, script]) => [title, script]))('the example "%s" runs', (_title, script) => {
  const { status, stderr } = spawnSync(process.execPath, ['--input-type=module'], { input: script, encoding: 'utf8' });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});

test('a goal that is missed says why, and where the program is', async () => {
  const chip = await Simulation.load(' .word start\nstart: bra start\nnever: sleep\n', {
    board: 'h8-3292',
    timeoutCycles: 1000,
  });
  expect(() => chip.runTo('never')).toThrow(SimulationError);
  expect(() => chip.runUntilOutput('x')).toThrow(/did not get to the output x: stopped at the limit.*\n.*<start>: bra/);
  expect(() => chip.runTo('nowhere')).toThrow('"nowhere" is no number, register or symbol');
  expect(() => chip.setPin('P99', 1)).toThrow('has no pin "P99"');
  expect(() => chip.runFor(Number.NaN)).toThrow('NaN is not a count');
});

test('going back takes output back, and going on gives it once', async () => {
  const chip = await Simulation.load(readFileSync('examples/serial-echo/h8-3292.s'), { board: 'h8-3292' });
  chip.runFor(1_000_000);
  const before = chip.instructions;
  chip.send('abc');
  chip.runFor(1_000_000);
  const after = chip.instructions;
  expect(chip.output).toBe('H8/3292 ready\r\nABC');
  chip.stepBack(after - before + 1);
  expect(chip.output).not.toContain('ABC');
  chip.run();
  expect([chip.output, chip.instructions]).toEqual(['H8/3292 ready\r\nABC', after]);
});

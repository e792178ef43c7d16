import { describe, expect, test } from 'vitest';
import { Simulation } from '../../src/index.ts';
import { frozenBytes, frozenJson, frozenText } from './frozen.ts';
import { observe } from './observe.ts';

describe.each(frozenJson('snapshots.json'))('$name', ({ name, program, board, before, after, probes, ...expected }) => {
  const load = (onBoard, engine = 'jit') =>
    Simulation.load(frozenBytes(program), { name: program, board: onBoard, engine });
  const boardFile = board && frozenText(`boards/${board}.yaml`);
  const runOn = (simulation) => (after === 'end' ? simulation.run() : simulation.runFor(after));

  const ways = [
    ['the interpreter', board === 'extended' ? boardFile : board, 'interpreter'],
    board ? ['the released board file', boardFile, 'jit'] : ['the translator', undefined, 'jit'],
  ];
  test.each(ways)('the snapshot is restored whole, and runs on, with %s', async (_, onBoard, engine) => {
    const simulation = await load(onBoard, engine);
    simulation.restore(frozenBytes(`snapshots/${name}.snapshot`));
    expect(observe(simulation, probes)).toEqual(expected.restored);
    runOn(simulation);
    expect(observe(simulation, probes)).toEqual(expected.later);
  });

  test('a run from the start comes to the same point', async () => {
    const simulation = await load(boardFile);
    if (before.send) simulation.send(before.send);
    simulation.runFor(before.cycles);
    expect(observe(simulation, probes)).toEqual(expected.taken);
  });
});

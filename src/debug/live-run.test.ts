import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { startInMemory } from './in-memory.ts';
import { LiveRun } from './live-run.ts';
import { RunLoop } from './run-loop.ts';
import { Session } from './session.ts';
import { complete } from './task.ts';

const open = async (source) => (await startInMemory(` .word start\nstart: ${source}\n`, { board: 'h8-3292' })).target;

function liveRun(target, mayWake) {
  const session = new Session(target);
  const runner = { resume: (until) => session.move({ kind: 'continue', until }), pause: () => session.pause() };
  return new LiveRun(target.machine, runner, { mayWake, turn: setImmediate });
}

test('slices of a fixed size are all heard, and the run ends at its own limit', async () => {
  const { machine } = await open('bra start');
  // Reset takes 6 states, and each BRA 4.
  const heard = [];
  const passes = () => void heard.push(machine.cycles);
  const stop = complete(new RunLoop(machine, { slice: { cycles: 400 } }).run({ until: 1000, passes }));
  expect([stop, heard]).toEqual([{ reason: 'limit' }, [406, 806, 1002]]);
});

test('a paced run is never ahead of its clock by more than one stretch', async () => {
  const target = await open('bra start');
  const live = liveRun(target, false);
  live.setSpeed(100_000);
  const started = performance.now();
  expect(await live.run(6000)).toEqual({ reason: 'limit' });
  expect(performance.now() - started).toBeGreaterThan(45);
});

test('a sleeping chip ends the run unless input may come, and then waits for a pause', async () => {
  expect(await liveRun(await open('sleep'), false).run()).toEqual({ reason: 'asleep' });
  const live = liveRun(await open('sleep'), true);
  setTimeout(() => live.pause(), 20);
  expect(await live.run()).toEqual({ reason: 'paused' });
});

test("a session's status is plain data, and holds until the machine moves", async () => {
  const session = new Session(await open('nop\nnext: nop\n bra start'));
  session.addBreakpoint(session.locate('next', 'code'), 'r0 == 0');
  complete(session.move({ kind: 'continue' }));
  session.evaluate('pc');
  expect(structuredClone(session.status())).toMatchObject({
    pc: 4,
    text: 'breakpoint 1',
    place: { line: 3 },
    halt: { reason: 'breakpoint', trap: { id: 1, condition: 'r0 == 0' } },
  });
  complete(session.move({ kind: 'step' }));
  expect(session.status().text).toBeUndefined();
});

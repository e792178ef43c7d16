// A kernel in little: two tables, a refill handler, and one user program that it runs in one space after another.
import { describe, expect, test } from 'vitest';
import { bareMetal, smallBoard, startGuest } from '../../../../test/support/etrax.ts';
import { Debugger } from '../../../debug/debugger.ts';
import { parseExpression } from '../../../debug/expression.ts';
import { readBytes } from '../../../debug/inspect.ts';
import { Profiler } from '../../../debug/observers/profile.ts';
import { programReferences, type SystemOptions } from '../../../debug/observers/references.ts';
import { complete } from '../../../debug/task.ts';

const DATA = 0x82000;
/** Spaces 1 and 2 take turns. Then the first table is emptied, and serves space 3 under the same page id. */
const KERNEL = bareMetal(
  String.raw`
TOP_A = 0x40010000 @ TOP_B = 0x40012000 @ LOW_A = 0x40014000 @ LOW_B = 0x40016000
FRAME_A = 0x40020000 @ FRAME_B = 0x40022000
.macro select top,id
  put \top,current_pgd @ put \id,CONTEXT
.endm
  put LOW_A+7,TOP_A @ put FRAME_A+VALID+WE,LOW_A+4*${DATA >> 13} @ put 0x11,FRAME_A
  put LOW_B+7,TOP_B @ put FRAME_B+VALID+WE,LOW_B+4*${DATA >> 13} @ put 0x22,FRAME_B
  vector 0x2e,refill
  mmu_on
  select TOP_A,1 @ jsr outer
  select TOP_B,2 @ jsr visit
  select TOP_A,1 @ jsr visit
  put 0,TOP_A @ put 0,SELECT @ put LOW_A+7,TOP_A
  select TOP_A,1 @ jsr visit`,
  `
outer: push srp @ select TOP_B,2 @ jsr visit @ select TOP_A,1 @ jsr visit @ jump [sp+]
visit: to_user
  nop
load: move.d [${DATA}],r0
loaded: to_supervisor
  ret @ nop
refill: sbfs [sp=sp-16] @ push dccr
  move.d [current_pgd],r1 @ move.d [r1],r1 @ and.w 0xe000,r1
  move.d [r1+4*${DATA >> 13}],r1 @ move.d r1,[TLB_LO]
  pop dccr @ rbf [sp+]
current_pgd: .dword 0`,
);

async function played(options: SystemOptions) {
  const seen = { tasks: [] as number[], addresses: [] as number[], warnings: [] as string[] };
  await programReferences(await startGuest(KERNEL), 1e5, (line) => seen.warnings.push(line), options).play({
    references: ({ addressLow, length }) => seen.addresses.push(...addressLow.subarray(0, length)),
    event: (event) => event.type === 'task-switch' && event.task > 0 && seen.tasks.push(event.task),
  });
  return seen;
}

async function stoppedAtLoad(condition: string) {
  const guest = await startGuest(KERNEL);
  const debug = new Debugger(guest);
  const value = (text: string) => parseExpression(guest, text).evaluate();
  const trap = debug.traps.addBreakpoint(value('load'), { holds: () => value(condition) !== 0 });
  expect(complete(debug.resume(1e5)).reason).toBe('breakpoint');
  debug.traps.remove(trap);
  return { guest, debug, value };
}

describe('a study of a kernel', () => {
  test('has a task for each address space, though a page id and a table are reused', async () => {
    expect((await played({})).tasks).toEqual([1, 2, 1, 2, 1, 3]);
  });

  test('takes the modes apart, and says what it leaves out', async () => {
    const [all, user, kernel] = await Promise.all(
      [undefined, 'user' as const, 'kernel' as const].map((mode) => played({ mode, linear: true })),
    );
    expect(user.addresses.length + kernel.addresses.length).toBe(all.addresses.length);
    expect([user, kernel].map(({ addresses }) => addresses.includes(DATA))).toEqual([true, false]);
    expect(user.warnings[0]).toContain(`${kernel.addresses.length} were made in kernel mode`);
    expect((await played({ mode: 'kernel' })).addresses).toEqual([]);
  });

  test('refuses a table pointer that names nothing', async () => {
    const board = await smallBoard({ mmu: { tablePointer: 'missing' } });
    await expect(startGuest(KERNEL, undefined, board)).rejects.toThrow(/"missing", is no address and no symbol/);
  });
});

describe('debugging under a kernel', () => {
  test.each([
    [1, 0x11],
    [2, 0x22],
  ])('stops in space %i, reaches its page before the TLB has it, and steps past the refill', async (space, byte) => {
    const { guest, debug, value } = await stoppedAtLoad(`$space == ${space}`);
    expect(guest.machine.memory.peek(DATA)).toBeUndefined();
    expect([...readBytes(guest.machine, DATA, 1)]).toEqual([byte]);
    debug.writeMemory(DATA + 1, Uint8Array.of(5));
    expect(complete(debug.step()).reason).toBe('arrived');
    expect([value('pc'), value('r0')]).toEqual([value('loaded'), 0x500 + byte]);
  });

  test('keeps a call stack for each space', async () => {
    for (const [space, names] of [
      [2, ['visit']],
      [1, ['visit', 'outer']],
    ] as const) {
      const { debug, value } = await stoppedAtLoad(`$space == ${space}`);
      expect(complete(debug.callStack()).map(({ entry }) => entry)).toEqual(names.map(value));
    }
  });

  test('has profiles of the spaces that add up to the whole', async () => {
    const guest = await startGuest(KERNEL);
    const debug = new Debugger(guest);
    complete(debug.resume(1e5));
    const profile = (space?: number) => complete(debug.review(() => new Profiler(guest, debug.timeline.calls, space)));
    const parts = [0, 1, 2, 3].map(profile);
    expect(parts.reduce((sum, { cycles }) => sum + cycles, 0)).toBe(profile().cycles);
    const visits = parts.map(({ functions }) => functions.find(({ name }) => name === 'visit')?.calls);
    expect(visits).toEqual([undefined, 2, 2, 1]);
  });
});

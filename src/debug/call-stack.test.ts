import { expect, test } from 'vitest';
import { filesInMemory } from '../program/files.ts';
import { openProgram, resultOf } from '../program/open.ts';
import { startInMemory } from './in-memory.ts';
import { Monitor } from './monitor/monitor.ts';
import { Session } from './session.ts';
import { complete } from './task.ts';

async function debugged(text, options) {
  const { target } = await startInMemory(`${text.replaceAll('|', '\n ')}\n`, options);
  const session = new Session(target);
  const lines = [];
  const monitor = new Monitor(session, { print: (line) => lines.push(line), readSource: () => undefined });
  function type(...commands) {
    for (const command of commands) {
      lines.length = 0;
      complete(monitor.execute(command));
    }
    return lines.join('\n');
  }
  const names = () => complete(session.frames()).frames.map((frame) => /<(\w+)/.exec(frame.text)?.[1]);
  return { session, type, names };
}

const TASKS = `.text|.word start|.org 0x100
start: mov.w #0xfe00,r7|mov.w #taskB,r0|push r0|mov.w r7,r6|mov.w #0xff00,r7
taskA: bsr workA|bra taskA|workA: bsr yield|inA: rts
taskB: bsr workB|bra taskB|workB: bsr deepB|rts|deepB: bsr yield|inB: rts
yield: bsr swap|rts|swap: mov.w r7,r0|mov.w r6,r7|mov.w r0,r6|rts`;

test.each(['interpreter', 'jit'])('each task has a stack of its own on the %s', async (engine) => {
  const { session, type, names } = await debugged(TASKS, { board: 'h8-3292', engine });
  for (let turn = 0; turn < 2; turn++) {
    type('until inA');
    expect(names()).toEqual(['inA', 'taskA']);
    type('until inB');
    expect(names()).toEqual(['inB', 'workB', 'taskB']);
    type('continue 20000');
  }
  const { root } = complete(session.profile());
  const below = (node) => [...node.children.values()].map((child) => [child.function.name, ...below(child)]);
  expect(below(root).sort()).toEqual([
    ['workA', ['yield', ['swap']]],
    ['workB', ['deepB', ['yield', ['swap']]]],
  ]);
});

test('a crash in a leaf keeps its callers', async () => {
  const source = '.text|_start: jsr outer|nop|outer: push srp|jsr leaf|jump [sp+]|leaf: move.d [0x70000000],r0|ret|nop';
  const { type, names } = await debugged(source, { cpu: 'cris' });
  type('continue');
  expect(names()).toEqual(['leaf', 'outer', '_start']);
});

test('a variable comes before a flag of the same name', async () => {
  const { type } = await debugged('.text|_start: nop|.data|n: .long 77', { cpu: 'h8-300h' });
  expect(type('print long[n]')).toContain('77');
  expect(type('print n')).not.toMatch(/^[01]\b/);
});

test('hints name the frames and the profile of a dump', async () => {
  // The reset vector, then at 2: mov.w #0xff00,r7; bsr 8; and at 8: sleep.
  const bytes = Uint8Array.from([0, 2, 0x79, 7, 0xff, 0, 0x55, 0, 1, 0x80]);
  const files = filesInMemory({ 'rom.hints': 'name 2 boot\nname 8 rest\n' });
  const opened = await openProgram({ path: 'rom.bin', bytes, files, board: 'h8-3292', hints: 'rom.hints' });
  const session = new Session(resultOf(opened));
  complete(session.move({ kind: 'step', count: 2 }));
  expect(complete(session.frames()).frames.map(({ text }) => /<(\w+)/.exec(text)?.[1])).toEqual(['rest', 'boot']);
  expect(complete(session.profile()).functions.map(({ name }) => name)).toContain('rest');
});

import { history, moveLineDown, redo, undo } from '@codemirror/commands';
import { type ChangeSpec, EditorState, type StateCommand } from '@codemirror/state';
import { expect, test } from 'vitest';
import type { Project } from '../project.ts';
import { PageMachine } from '../worker/machine.ts';
import { breakpointLines, breakpointState, showBreakpoints } from './breakpoints.ts';

function after(state: EditorState, command: StateCommand): EditorState {
  let next = state;
  command({ state, dispatch: (transaction) => (next = transaction.state) });
  return next;
}

const empty = EditorState.create({ doc: ' aa\n bb\n cc', extensions: [history(), breakpointState] });
const start = empty.update({ effects: showBreakpoints(empty, [{ line: 2, isUnset: false }]) }).state;

test.each<[string, ChangeSpec, number[]]>([
  ['its line is deleted', { from: 4, to: 8 }, []],
  ['its line is deleted with the break before it', { from: 3, to: 7 }, []],
  ['the line before is deleted', { from: 0, to: 4 }, [1]],
  ['it is joined to the line before', { from: 3, to: 4 }, [1]],
  ['a line is opened at its start', { from: 4, insert: '\n' }, [3]],
  ['its text is typed over', { from: 4, to: 7, insert: 'x' }, [2]],
  ['all is pasted over', { from: 0, to: 11, insert: '\n\n bb\n' }, [3]],
])('a breakpoint when %s, and after undo and redo', (_, changes, lines) => {
  const edited = start.update({ changes }).state;
  const undone = after(edited, undo);
  const redone = after(undone, redo);
  expect([edited, undone, redone, after(redone, undo)].map(breakpointLines)).toEqual([lines, [2], lines, [2]]);
});

test('a breakpoint stays on a line that another is moved past', () => {
  expect(breakpointLines(after(start, moveLineDown))).toEqual([1]);
});

test('a breakpoint on data or in a macro is not set elsewhere', async () => {
  const source = ' .cpu h8-300\n .macro two\n nop\n .endm\nstart:\n ; first\n two\ntable: .word 1\n nop\n';
  const breakpoints = [3, 5, 7, 8].map((line) => ({ file: 'a.s', line }));
  const project: Project = { main: 'a.s', files: { 'a.s': source }, breakpoints };
  const machine = new PageMachine();
  await machine.build(project);
  expect(machine.breakLines(project)).toEqual([undefined, 7, 7, undefined]);
  expect((await machine.command('breaks')).lines).toHaveLength(2);
});

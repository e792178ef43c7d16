import { describe, expect, test } from 'vitest';
import { startInMemory } from './in-memory.ts';
import { Monitor } from './monitor/monitor.ts';
import { Session } from './session.ts';
import { Simulation } from './simulation.ts';
import { complete } from './task.ts';

const lines = (text) => `${text.replaceAll('|', '\n ')}\n`;
const H8 = lines(`.text|.word start|.org 0x100|start: mov.w #0xff00,r7|idle: bra idle
sum: add.w r1,r0|add.w r2,r0|mov.w @(2:16,r7),r1|add.w r1,r0|mov.w r0,@0xfe00|rts
twice: bsr inc|bsr inc|rts|inc: adds #1,r6|rts
count: mov.w #0,r0|again: bsr inc|adds #1,r0|cmp.w r0,r1|bne again|rts|text: .ascii "abcabd"`);

describe.each(['interpreter', 'jit'])('a call on the %s', (engine) => {
  const chip = async () => {
    const simulation = await Simulation.load(H8, { board: 'h8-3292', engine, timeoutCycles: 200_000 });
    simulation.runTo('idle');
    return simulation;
  };

  test('passes arguments in registers and on the stack, and leaves the machine as it was', async () => {
    const h8 = await chip();
    const before = h8.snapshot();
    // By the manual: three additions of 2 states, two moves of 6, and a return of 8.
    expect(h8.call('sum', { args: [1, 20, 300, 4000] })).toMatchObject({ result: 4321, cycles: 26, instructions: 6 });
    expect(h8.call('twice', { registers: { r6: 5 } }).registers.r6).toBe(7);
    expect(h8.call('count', { args: [0, 5000] })).toMatchObject({ result: 5000, instructions: 2 + 6 * 5000 });
    expect(() => h8.call('idle')).toThrow(/idle did not return: it took more than 200000 cycles\n {2}at .*idle/);
    expect(h8.snapshot()).toEqual(before);
    h8.stepBack();
    expect(h8.evaluate('pc')).toBe(0x100);
  });

  test('keeps memory and time if asked, in history too', async () => {
    const h8 = await chip();
    const [cycles, r0] = [h8.cycles, h8.evaluate('r0')];
    h8.call('sum', { args: [1, 2, 3, 4], keep: true });
    h8.step(2);
    h8.stepBack(2);
    expect([h8.evaluate('word[0xfe00]'), h8.evaluate('r0'), h8.evaluate('pc - idle')]).toEqual([10, r0, 0]);
    expect(h8.cycles).toBe(cycles + 26);
  });

  const CRIS = lines(`.text|_start: move.d 20000,r1|again: jsr outer|back: subq 1,r1|bne again|nop|done: ba done|nop
outer: move srp,r9|jsr inner|jump r9|inner: add.d r11,r10|ret|addq 1,r10`);

  test('runs the delay slot of a return, and sees a return by a jump', async () => {
    const cris = await Simulation.load(CRIS, { cpu: 'cris', engine });
    expect(['inner', 'outer'].map((name) => cris.call(name, { args: [-2, 7] }).result)).toEqual([6, 6]);
  });

  test('a return by a jump through a register leaves no frame behind', async () => {
    const { target } = await startInMemory(CRIS, { cpu: 'cris', engine });
    const session = new Session(target, { followCalls: true });
    complete(session.move({ kind: 'to', address: session.locate('done', 'code') }));
    expect(complete(session.frames()).count).toBe(1);
  });
});

test.each([
  ['hd63l05', ' ORG $F00|go: BRA go|f: BSR g|g: INCA|RTS|ORG $FFE|FDB go', { a: 1 }, 'a', 3],
  ['h8-500', '.text|.word go|.org 0x100|go: bra go|f: bsr g|g: add:q.w #1,r0|rts', { r0: 1, sp: 0xfe00 }, 'r0', 3],
])('the %s, with no convention, takes registers', async (cpu, source, registers, name, wanted) => {
  const chip = await Simulation.load(lines(source).replace(/^ (\w+:)/gm, '$1'), {
    cpu,
    board: cpu === 'h8-500' ? 'h8-532' : cpu,
  });
  expect(chip.call('f', { registers }).registers[name]).toBe(wanted);
  expect(() => chip.call('f', { args: [1] })).toThrow('no calling convention');
});

test.each(['interpreter', 'jit'])('on the %s, nothing runs after the return, wherever that leads', async (engine) => {
  const source = lines(
    '.text|.word go|.org 0x100|go: add:q.w #1,r0|bra go|f: bsr g|scb/f r1,f|rts|g: add:q.w #1,r0|rts',
  );
  const chip = await Simulation.load(source, { board: 'h8-532', engine });
  chip.write(0xfdf8, [1, 0]);
  for (const r1 of [0, 3, 20_000, 0])
    expect(chip.call('f', { registers: { r0: 0, r1, sp: 0xfe00 } }).registers.r0).toBe(r1 + 1);
});

test('the monitor calls, and the library searches', async () => {
  const { target } = await startInMemory(H8, { board: 'h8-3292', engine: 'interpreter' });
  const printed = [];
  const monitor = new Monitor(new Session(target), {
    print: (line) => printed.push(line),
    readSource: () => undefined,
  });
  const run = (line) => complete(monitor.execute(line));
  run('until idle');
  printed.length = 0;
  for (const line of ['call sum(1, 2, 3, 4)', 'call/keep twice, r6=0x10']) run(line);
  expect(printed[0]).toBe('sum returned 10 (0xa) after 26 cycles and 6 instructions');
  expect(printed[3]).toContain('r6=0x12');
  expect(() => run('call sum, r6=0x10000')).toThrow('does not fit');
  const h8 = await Simulation.load(H8, { board: 'h8-3292' });
  const text = h8.evaluate('text');
  expect([h8.find('text', 6, 'ab'), h8.find(text, 6, [97, undefined, 100])]).toEqual([[text, text + 3], [text + 3]]);
});

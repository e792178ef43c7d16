import { describe, expect, test } from 'vitest';
import { ENGINES } from '../../../test/support/rig.ts';
import { builtInBoard } from '../../boards/registry.ts';
import type { Engine } from '../../engine/machine.ts';
import { MemorySystem } from '../../hosted/memory-system.ts';
import { loadProgram } from '../../program/load.ts';
import { type StartOptions, startProgram } from '../../program/start.ts';
import { Session } from '../session.ts';
import { complete } from '../task.ts';
import { Monitor } from './monitor.ts';

/** Adds 3, 2 and 1 by recursion. By the manual: MOV.W # 4 states, MOV.W @aa:16 6, BSR 6, RTS 8, Bcc 4, the rest 2. */
const SUM = `        .word   start
start:  mov.w   #0xff00,sp
        mov.w   #3,r0
        bsr     sum
done:   sleep
unused: nop
sum:    mov.w   @total,r1
        add.w   r0,r1
store:  mov.w   r1,@total
        dec.b   r0l
        beq     leave
again:  bsr     sum
leave:  rts
        .bss
        .org    0xfd80
total:  .space  2
`;

/** Copies standard input to standard output and to a file, a byte at a time. */
const TEE = `
_start: move.d  name,r10
        move.d  0x41,r11
        movu.b  5,r9
        break   13
        move.d  r10,r0
copy:   moveq   0,r10
        move.d  byte,r11
        moveq   1,r12
        moveq   3,r9
        break   13
        test.d  r10
        beq     end
        moveq   4,r9
got:    moveq   1,r10
        break   13
        move.d  r0,r10
        break   13
        ba      copy
        nop
end:    moveq   1,r9
        break   13
        .data
name:   .asciz  "copy"
byte:   .byte   0
`;

async function open(source: string, cpu: string, options: StartOptions) {
  const program = await loadProgram('test.s', new TextEncoder().encode(source), { cpu, board: options.board });
  const session = new Session(await startProgram(program, options));
  const files = new Map<string, Uint8Array | string>();
  const lines: string[] = [];
  const monitor = new Monitor(session, {
    print: (line) => lines.push(line),
    readSource: () => source.split('\n'),
    files: { read: (path) => files.get(path) as Uint8Array, write: (path, data) => files.set(path, data) },
  });
  /** What the last of some commands prints. */
  function type(...commands: string[]): string {
    for (const command of commands) {
      lines.length = 0;
      complete(monitor.execute(command));
    }
    return lines.join('\n');
  }
  const value = (expression: string) => Number.parseInt(type(`print ${expression}`), 10);
  return { type, value, files, monitor };
}

const openSum = async (engine?: Engine) => open(SUM, 'h8-300', { engine, board: await builtInBoard('h8-3292') });

describe.each(ENGINES)('on the %s', (engine) => {
  test('a condition picks its moment, forwards and backwards', async () => {
    const { type, value } = await openSum(engine);
    expect(type('break sum if r0 == 2', 'continue')).toMatch(/^breakpoint 1\ntest.s:7 {2}sum: +mov.w +@total,r1\n/);
    expect(value('word[total]')).toBe(3);
    expect(type('continue')).toContain('sleeps');
    expect(type('reverse')).toContain('breakpoint 1');
    expect([value('r0'), value('word[total]')]).toEqual([2, 3]);
    expect(type('reverse')).toContain('start of history');
  });

  test('a watchpoint rests after the access, and in reverse before it', async () => {
    const { type, value } = await openSum(engine);
    expect(type('watch total + 1', 'continue', 'continue')).toMatch(/a write of .* by \S+ <store>/);
    expect(value('word[total]')).toBe(5);
    type('reverse');
    expect([value('pc == store'), value('word[total]')]).toEqual([1, 3]);
    expect(type('delete', 'rwatch total', 'continue')).toMatch(/a read of .* by \S+ <sum>/);
    expect(value('r1')).toBe(5);
  });

  test('stepping over and out heeds recursion', async () => {
    const { type, value } = await openSum(engine);
    type('until again', 'next');
    expect([value('pc == leave'), value('sp'), value('word[total]')]).toEqual([1, 0xfefe, 6]);
    type('goto 0', 'break :9 if r0 == 1', 'continue', 'delete');
    expect(type('backtrace').match(/<.*>/g)).toEqual(['<store>', '<again>', '<again>', '<start+0x8>']);
    type('finish');
    expect(value('sp')).toBe(0xfefc);
  });

  test('the profile has the cycles of the manual, and coverage misses only what did not run', async () => {
    const { type, files, value } = await openSum(engine);
    const start = value('cycles');
    type('until done', 'profile out.json', 'coverage out.info');
    expect(value('cycles') - start).toBe(14 + 3 * 28 + 2 * 6);
    expect(type('profile')).toMatch(/ 96 +87.3% +3 +sum\n.* 14 +100.0% +1 +start\n110 cycles/);
    const { shared, profiles } = JSON.parse(files.get('out.json') as string);
    const stacks = profiles[0].samples.map((stack: number[]) => stack.map((index) => shared.frames[index].name).join());
    expect([stacks, profiles[0].weights]).toEqual([
      ['start', 'start,sum'],
      [14, 96],
    ]);
    expect((files.get('out.info') as string).match(/DA:\d+,0/g)).toEqual(['DA:5,0', 'DA:6,0']);
    expect(value('pc == done')).toBe(1);
  });

  test('a replay repeats no output, no file write and no read', async () => {
    const system = new MemorySystem({ stdin: 'abc' });
    const { type } = await open(TEE, 'cris', { engine, system });
    const written = () => [system.stdout, system.file('copy')].map((bytes) => new TextDecoder().decode(bytes));
    expect(type('continue', 'goto 0', 'continue')).toBe('the program ended with status 0');
    expect(written()).toEqual(['abc', 'abc']);
    type("break got if byte[byte] == 'b'", 'reverse', "set byte[byte] = 'X'", 'continue');
    expect(written()).toEqual(['abcXc', 'aXc']);
  });
});

test('the trace shows what each instruction changed, and leaves the machine where it was', async () => {
  const { type, value } = await openSum();
  expect(type('until store', 'trace 2')).toMatch(/<sum>: mov.w .* ccr=\w+\n.*add.w r0,r1 +r1=0003 ccr=\w+$/);
  expect(value('pc == store')).toBe(1);
});

test('a watchpoint sees a device register', async () => {
  const board = await builtInBoard('h8-3292');
  const { type } = await open(' .word start\nstart: nop\nset: mov.b r0l,@0xffd9\n sleep', 'h8-300', { board });
  expect(type('set r0 = 51', 'watch BRR', 'continue')).toContain('<set>');
  expect(type('io brr')).toMatch(/BRR +33/);
  expect(type('back', 'io brr')).toMatch(/BRR +ff/);
});

test.each([
  ['frobnicate', 'there is no command "frobnicate"'],
  ['re', '"re" could be'],
  ['break nowhere', '"nowhere" is no number, register or symbol'],
  ['break test.s:99', 'no code at or after line 99'],
  ['print (1 +', 'expected a value at the end'],
  ['print 1 / 0', 'division by zero'],
  ['set r0 = 0x10000', 'does not fit in 16 bits'],
  ['memory 0x5000', 'there is no memory at 0x5000'],
  ['step 0', 'at least 1'],
  ['delete 4', 'there is no breakpoint or watchpoint 4'],
  ['finish', 'there is no call to return from'],
  ['pin P10 = 2', 'expected 0 or 1'],
])('"%s" is refused', async (command, message) => {
  const { type } = await openSum();
  expect(() => type(command)).toThrow(message);
});

test('completion knows commands, then symbols and registers', async () => {
  const { monitor } = await openSum();
  expect(monitor.complete('ba')).toEqual([['back', 'backtrace'], 'ba']);
  expect(monitor.complete('break st')).toEqual([['start', 'store'], 'st']);
});

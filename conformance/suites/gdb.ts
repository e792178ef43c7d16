// Scripted sessions of the real GDB against `debug --gdb`.
import assert from 'node:assert/strict';
import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { gnuTool } from '../shared.ts';
import type { Case } from '../suite.ts';

const TIMEOUT_MS = 60_000;

const C_SOURCE = `volatile int total, spin;
int add(int n) {
  total += n;
  return total;
}
int sum(int count) {
  for (int i = 1; i <= count; i++)
    add(i);
  return total;
}
int main(void) {
  int result = sum(10);
  while (spin) {}
  return result;
}
`;

/** The same program by hand, as GCC 12 no longer has the 16-bit members of the family. */
const h8Source = (directive: string) => `${directive}
        .global _start
_start: mov.w   #0xfe00,r7
        jsr     @main
        mov.b   r0l,r0h
        mov.b   #0,r0l
        mov.w   #0xdead,r1
        mov.w   #0xbeef,r2
        sleep
add:    push    r6
        mov.w   r7,r6
        mov.w   @total,r2
        add.w   r0,r2
        mov.w   r2,@total
        pop     r6
        rts
sum:    push    r6
        mov.w   r7,r6
        sub.w   r0,r0
.Lnext: add.b   #1,r0l
        jsr     @add
        cmp.b   #10,r0l
        bne     .Lnext
        pop     r6
        rts
main:   push    r6
        mov.w   r7,r6
        jsr     @sum
.Lidle: mov.w   @spin,r0
        bne     .Lidle
        mov.w   @total,r0
        pop     r6
        rts
        .data
total:  .word   0
spin:   .word   0
`;

interface Subject {
  name: string;
  build(run: (tool: string, ...args: string[]) => void, folder: string): void;
  /** What GDB needs to be told before it connects. */
  setting?: string;
  variable(name: string): string;
}

const compiled = (name: string, compiler: string, ...flags: string[]): Subject => ({
  name,
  variable: (variable) => variable,
  build(run, folder) {
    writeFileSync(join(folder, 'sum.c'), C_SOURCE);
    run(compiler, ...flags, '-O0', '-g', 'sum.c', '-o', 'sum.elf');
  },
});

const assembled = (name: string, directive: string, emulation: string): Subject => ({
  name,
  variable: (variable) => `*(short *)&${variable}`,
  build(run, folder) {
    writeFileSync(join(folder, 'sum.s'), h8Source(directive));
    run('h8300-elf-as', '-g', 'sum.s', '-o', 'sum.o');
    run('h8300-elf-ld', '-m', emulation, 'sum.o', '-o', 'sum.elf');
  },
});

const CRIS = compiled('cris', 'cris-elf-gcc', '-march=v10', '-sim3');

const SUBJECTS = [
  { ...CRIS, setting: 'set cris-version 32' },
  // GCC 12 leaves the prologue out of an H8's unwinding tables.
  {
    ...compiled('h8-300h', 'h8300-elf-gcc', '-mh', '-mint32', '-T', '16m.ld'),
    setting: 'maint set dwarf unwinders off',
  },
  assembled('h8-300', '', 'h8300elf'),
  assembled('h8-300h-normal', '.h8300hn', 'h8300hnelf'),
];

/** A command, and what GDB must print in answer. */
type Step = [command: string, expected?: RegExp];

/** The totals are the triangular numbers. */
function tour({ name, variable }: Subject): Step[] {
  const spare = name.startsWith('h8-300h') ? '$er5' : '$r5';
  const total = variable('total');
  return [
    ['break add'],
    ['continue', /Breakpoint 1, .*add/],
    ['backtrace', /#0 .*add.*\n#1 .* in sum .*\n#2 .* in main /],
    ['ignore 1 2'],
    ['continue'],
    [`print ${total}`, /= 6\n/],
    ['delete'],
    [`watch ${total}`, /Hardware watchpoint 2/],
    ['continue', /Old value = 6\nNew value = 10\n/],
    ['continue', /Old value = 10\nNew value = 15\n/],
    ['reverse-stepi 2'],
    ['delete'],
    [`print ${total}`, /= 10\n/],
    [`watch ${total}`],
    ['reverse-continue', /Old value = 10\nNew value = 6\n/],
    ['x/i $pc', /mov.*r\d+,(@|\[)/],
    ['delete'],
    ['break add'],
    ['reverse-continue', /Breakpoint 4, .*add/],
    ['reverse-continue', /Breakpoint 4, .*add/],
    [`print ${total}`, /= 3\n/],
    [`set ${spare} = 0x1234`],
    ['stepi'],
    ['monitor registers', /r5 0*1234/],
    [`print/x ${spare}`, /= 0x1234\n/],
    ['delete'],
    [`rwatch ${total}`],
    ['continue', /Value = [36]\n/],
    ['delete'],
    ['reverse-continue', /No more reverse-execution history/],
    [`print ${total}`, /= 0\n/],
    ['tbreak sum'],
    ['continue'],
    ['next'],
    ['next'],
    ['finish', /main/],
    ['continue', /exited with code 067/],
  ];
}

/** All that GDB 13 can do on a CRIS v10 with no setting, which is whatever needs no step forwards. */
const WITHOUT_STEPS: Step[] = [
  ['tbreak add'],
  ['continue'],
  ['backtrace', /#0 .*add.*\n#1 .* in sum .*\n#2 .* in main /],
  ['watch total'],
  ['continue', /Old value = 0\nNew value = 1\n/],
  ['continue', /Old value = 1\nNew value = 3\n/],
  ['set $r5 = 0x1234'],
  ['monitor registers', /r5 00001234/],
  ['info registers', /vr +0xa .*\nsrp +0x1/s],
  ['reverse-continue', /Old value = 3\nNew value = 1\n/],
  ['delete'],
  ['continue', /exited with code 067/],
];

/** The program is spoilt and made to spin, interrupted, and mended by `load`. */
function rescue({ variable }: Subject): Step[] {
  return [
    ['tbreak sum'],
    ['continue'],
    [`set var ${variable('spin')} = 1`],
    ['shell (sleep 1; kill -INT $PPID) &'],
    ['continue', /received signal SIGINT/],
    [`print ${variable('total')}`, /= 55\n/],
    ['set var *(char *)add = 0x77'],
    [`set var ${variable('spin')} = ${variable('total')} = 0`],
    ['load', /Transfer rate/],
    ['compare-sections .text', /matched/],
    ['continue', /exited with code 067/],
  ];
}

async function session(subject: Subject, steps: Step[]): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'coresmith-gdb-'));
  subject.build((tool, ...args) => execFileSync(gnuTool(tool), args, { cwd: folder, stdio: 'pipe' }), folder);
  const command = [resolve('dist/coresmith.js'), 'debug', 'sum.elf', '--gdb', '0'];
  const server = spawn(process.execPath, command, { cwd: folder, timeout: TIMEOUT_MS });
  try {
    const ended = once(server, 'exit');
    const greeting = `${(await once(server.stderr, 'data'))[0]}`;
    const connect = /target remote \S+/.exec(greeting)?.[0] ?? assert.fail(greeting);
    // The console of the target is GDB's standard error, so both streams go to one log.
    const script = [
      subject.setting ?? 'echo',
      'set confirm off',
      connect,
      ...steps.flatMap(([step]) => ['echo <step>', step]),
    ];
    const args = ['-c', 'exec "$@" 2>&1', 'sh', gnuTool('cross-gdb'), '-nx', '-batch', 'sum.elf'];
    const log = await new Promise<string>((done) =>
      execFile(
        'sh',
        [...args, ...script.flatMap((line) => ['-ex', line])],
        { cwd: folder, timeout: TIMEOUT_MS },
        (_error, out) => done(out),
      ),
    );
    const answers = log.split('<step>').slice(1);
    for (const [index, [step, expected]] of steps.entries())
      assert.ok(
        !expected || expected.test(answers[index] ?? ''),
        `step ${index + 1}, ${step}, should give ${expected}:\n${answers.slice(Math.max(index - 2, 0), index + 1).join('--\n')}`,
      );
    assert.equal((await ended)[0], 55);
  } finally {
    server.kill();
    rmSync(folder, { recursive: true, force: true });
  }
}

export function cases(): Case[] {
  const everywhere = SUBJECTS.flatMap((subject) => [
    { name: `${subject.name}: break, watch and go backwards`, run: () => session(subject, tour(subject)) },
    { name: `${subject.name}: interrupt and load`, run: () => session(subject, rescue(subject)) },
  ]);
  return [...everywhere, { name: 'cris: as a v10', run: () => session(CRIS, WITHOUT_STEPS) }];
}

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { builtInBoard } from '../src/boards/registry.ts';
import type { Engine } from '../src/engine/machine.ts';
import { loadProgram } from '../src/program/load.ts';
import { startProgram } from '../src/program/start.ts';
import { COMMAND, coresmith, scratch } from './support/cli.ts';
import { example } from './support/firmware.ts';

const CHIPS = [
  ['h8-3292', 'H8/3292'],
  ['h8-3069f', 'H8/3069F'],
  ['h8-532', 'H8/532'],
];
const ECHO = ['run', 'examples/serial-echo/h8-3292.s', '--board', 'h8-3292'];

/** Runs a chip's timer example, and notes where each interrupt is taken. */
async function ticks(name: string, engine: Engine, milliseconds: number, entry?: string) {
  const spec = await builtInBoard(name);
  const program = await loadProgram('tick.s', Buffer.from(example(`timer-tick/${name}.s`)), { board: spec });
  const { machine, board } = await startProgram(program, { board: spec, engine, entry });
  const taken: number[][] = [];
  const raised: number[] = [];
  board?.listen((output) => {
    if (output.type === 'interrupt' && output.change === 'raised') raised.push(output.cycle);
    if (output.type === 'interrupt' && output.change === 'taken')
      taken.push([output.cycle, machine.instructions, machine.core.pc]);
  });
  expect(machine.run({ until: (spec.clock * (milliseconds + 0.5)) / 1000 })).toEqual({ reason: 'limit' });
  const registers = machine.cpu.registers.map((view) => view.read(machine.core));
  return {
    machine,
    raised,
    clock: spec.clock,
    outcome: { taken, registers, ram: Buffer.from(machine.memory.ram).toString('base64') },
  };
}

describe.each(CHIPS)('the %s', (name, title) => {
  it('echoes its serial port under interrupts, and loses nothing', () => {
    const text = 'The quick brown fox {1}.\n'.repeat(200);
    const { status, stdout } = coresmith(['run', `examples/serial-echo/${name}.s`, '--board', name], { input: text });
    expect([status, stdout]).toEqual([0, `${title} ready\r\n${text.toUpperCase()}`]);
  });
});

describe.each([...CHIPS.map(([name]) => name), 'h8-338', 'h8-3048', 'h8-539'])(
  'the timer example of the %s',
  (name) => {
    it('takes each timer interrupt on the same instruction and cycle on every engine', async () => {
      const { outcome, raised, clock } = await ticks(name, 'interpreter', 100);
      expect(raised.slice(1).map((cycle, index) => cycle - raised[index])).toEqual(Array(99).fill(clock / 1000));
      expect(new Set(outcome.taken.map(([, , pc]) => pc)).size).toBeGreaterThan(6);
      for (const engine of ['jit', 'jit-eager'] as const) {
        const { ram, ...rest } = (await ticks(name, engine, 100)).outcome;
        expect(rest).toEqual({ taken: outcome.taken, registers: outcome.registers });
        expect(ram === outcome.ram).toBe(true);
      }
    });

    it('runs only its handler while it sleeps', async () => {
      const { machine, raised } = await ticks(name, 'jit', 1000, 'rest');
      expect(raised).toHaveLength(1000);
      expect(machine.instructions).toBeLessThan(11_000);
    });
  },
);

describe('run on a board', () => {
  it('takes a board file and timed input, and writes a waveform', () => {
    const vcd = join(scratch(), 'out.vcd');
    const files = [
      'examples/boards/meter.asm',
      '--board',
      'examples/boards/meter.yaml',
      '--input',
      'examples/boards/meter.txt',
    ];
    expect(coresmith(['run', ...files, '--vcd', vcd])).toMatchObject({ status: 0, stdout: '1.25\n3.30\n' });
    expect(readFileSync(vcd, 'utf8')).toMatch(/\$var wire 1 (\S+) BUTTON \$end.*\n#1000000\n0\1\n/s);
  });

  it('starts source without vectors at its entry, with variables in RAM, and reports a register once', () => {
    const source =
      '.data\nn: .byte 3\n.text\n_start: mov.b @n,r0l\nmov.b r0l,@0xff88\ndec.b r0l\nmov.b r0l,@n\nbne _start\nsleep';
    const { status, stderr } = coresmith(['run', '-', '--board', 'h8-3292'], { input: source });
    expect(status).toBe(0);
    expect(stderr.match(/warning.*/g)).toEqual([
      'warning: a write to 0xff88, a register that is not modelled, at 0x0004 <_start+0x4>',
    ]);
  });

  it('reports a loop of writes to ROM once', () => {
    const input = '_start: mov.w #0x200,r1\n1: mov.b r0l,@-r1\nmov.b r1l,r1l\nbne 1b\nsleep\n.text';
    const { stderr } = coresmith(['run', '-', '--board', 'h8-3292'], { input });
    expect(stderr.match(/a write to ROM at \w+/g)).toEqual(['a write to ROM at 0x1ff']);
  });

  it.each([
    ['--cpu h8-500', 'the board h8-3292 has the h8-300, not the h8-500'],
    ['--entry 0x5000', 'cannot start at 0x5000: the board h8-3292 has no memory there'],
    ['--serial uart=1', 'the board h8-3292 has no serial port "uart"; it has sci'],
  ])('refuses %s', (flags, message) => {
    expect(coresmith([...ECHO, ...flags.split(' ')])).toMatchObject({ status: 2, stderr: `coresmith: ${message}\n` });
  });

  it('refuses an image outside memory, with the addresses', () => {
    const cwd = scratch({ 'big.bin': new Uint8Array(0x4002) });
    const { status, stderr } = coresmith(['run', 'big.bin', '--board', 'h8-3292', '--vcd', 'out.vcd'], { cwd });
    expect([status, existsSync(join(cwd, 'out.vcd'))]).toEqual([2, false]);
    expect(stderr).toContain('0x0-0x4001 do not fit the board h8-3292, which has no memory at 0x4000');
  });

  it.each([
    ['nothing listens', ['run', 'examples/boards/meter.asm', '--board', 'examples/boards/meter.yaml']],
    ['--max-cycles has passed', [...ECHO, '--max-cycles', '1e6']],
  ])('does not wait for input that may never come, once %s', async (_, args) => {
    const child = spawn(process.execPath, [COMMAND, ...args]);
    onTestFinished(() => void child.kill());
    expect((await once(child, 'exit'))[0]).toBe(0);
  });

  it('goes no faster than the chip with --realtime', () => {
    const started = performance.now();
    const args = ['examples/timer-tick/h8-532.s', '--board', 'h8-532', '--entry', 'rest', '--max-cycles', '15e6'];
    expect(coresmith(['run', ...args, '--realtime']).status).toBe(124);
    expect(performance.now() - started).toBeGreaterThan(1480);
  });

  it('serves a serial port on loopback, and keeps its waveform when interrupted', async () => {
    const vcd = join(scratch(), 'out.vcd');
    const child = spawn(process.execPath, [COMMAND, ...ECHO, '--serial', '0', '--vcd', vcd]);
    onTestFinished(() => void child.kill());
    const [announcement] = await once(child.stderr, 'data');
    const socket = connect(Number(/127\.0\.0\.1:(\d+)/.exec(announcement)?.[1]), '127.0.0.1').end('tcp!');
    let answer = '';
    for await (const chunk of socket) {
      answer += chunk;
      if (answer.endsWith('!')) break;
    }
    child.kill('SIGINT');
    expect([answer, (await once(child, 'exit'))[0], existsSync(vcd)]).toEqual(['H8/3292 ready\r\nTCP!', 130, true]);
  });
});

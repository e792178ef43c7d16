// What happens when the machine around a command fails it: signals, limits, full disks and snapshots in mid-input.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join, resolve } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Simulation } from '../src/index.ts';
import { COMMAND, coresmith, scratch } from './support/cli.ts';
import { dinTrace } from './support/sweeps.ts';

const CAPITALS = readFileSync('examples/hosted/h8-300h-capitals.s', 'utf8').replace('ROOM    = 256', 'ROOM = 2');
const inShell = (script, cwd) =>
  spawnSync('bash', ['-c', script, process.execPath, COMMAND], { cwd, encoding: 'utf8' });

describe.runIf(process.platform === 'linux')('on Linux', () => {
  test.each(['SIGINT', 'SIGKILL'])('%s during a long output leaves only the file that was there', async (signal) => {
    const cwd = scratch({ 'loop.s': '_start: ba _start\n nop\n', 'out.din': 'old' });
    const child = spawn(process.execPath, [COMMAND, 'trace', 'loop.s', '--cpu', 'cris', '-o', 'out.din'], { cwd });
    const isWriting = () => readdirSync(cwd).some((name) => name.endsWith('.tmp'));
    await expect.poll(isWriting, { timeout: 60_000 }).toBe(true);
    child.kill(signal);
    await once(child, 'close');
    expect([readdirSync(cwd).sort(), readFileSync(join(cwd, 'out.din'), 'utf8')]).toEqual([
      ['loop.s', 'out.din'],
      'old',
    ]);
  });

  test('run, study and sweep work in 4 GiB of addresses', () => {
    const cwd = scratch({ 'a.din': dinTrace(200, 9), 'plan.yaml': 'inputs: [a.din]\ndesigns: [tlb]\n' });
    const program = `"${resolve('examples/cris/crc.s')}" --cpu cris`;
    const commands = [`run ${program}`, `study ${program} --design tlb`, 'sweep plan.yaml'];
    const { status, stderr } = inShell(
      `ulimit -v 4194304; ${commands.map((each) => `"$0" "$1" ${each}`).join(' && ')}`,
      cwd,
    );
    expect(status, stderr).toBe(0);
    expect(existsSync(join(cwd, 'plan-results/results.json'))).toBe(true);
  });

  test('a full disk on standard output is called that', () => {
    const { status, stderr } = inShell('"$0" "$1" trace a.din -o - >/dev/full', scratch({ 'a.din': dinTrace(9, 9) }));
    expect([status, stderr]).toEqual([2, 'coresmith: cannot write standard output: the disk is full\n']);
  });
});

test('a restored program reads its input on from where it was', () => {
  const cwd = scratch({ 'p.s': CAPITALS, in: 'abcdef' });
  const debug = (input, ...flags) => coresmith(['debug', 'p.s', '--stdin', 'in', ...flags], { cwd, input }).stdout;
  debug('step 4\nsave s\n');
  expect(debug('continue\n', '--restore', 's')).toMatch(/^ABCDEF\n/);
});

test('so does one whose input cannot seek, backwards and forwards', async () => {
  const first = await Simulation.load(CAPITALS, { stdin: 'abcdef' });
  first.step(4);
  const snapshot = first.snapshot();
  first.run();
  for (const simulation of [first, await Simulation.load(CAPITALS, { stdin: 'abcdef' })]) {
    simulation.restore(snapshot);
    simulation.run();
    expect(simulation.output).toBe('ABCDEF');
  }
});

test("a board's console is not typed on again after a restore", () => {
  const cwd = scratch({ in: 'hi\r' });
  const command = ['debug', resolve('examples/serial-echo/h8-3292.s'), '--board', 'h8-3292', '--stdin', 'in'];
  coresmith(command, { cwd, input: 'step\nsave s\n' });
  const { stdout } = coresmith([...command, '--restore', 's'], { cwd, input: 'continue\n' });
  expect(stdout.match(/HI/g)).toHaveLength(1);
});

test('GDB can connect again the moment that it has disconnected', async () => {
  const server = spawn(process.execPath, [COMMAND, 'debug', 'examples/cris/crc.s', '--cpu', 'cris', '--gdb', '0']);
  onTestFinished(() => void server.kill());
  const port = Number(/127\.0\.0\.1:(\d+)/.exec(`${await once(server.stderr, 'data')}`)[1]);
  for (let round = 0; round < 20; round++) {
    const socket = connect(port, '127.0.0.1');
    socket.write('$?#3f');
    expect(`${await Promise.race([once(socket, 'data'), once(socket, 'close')])}`).toMatch(/^\+/);
    socket.destroy();
  }
});

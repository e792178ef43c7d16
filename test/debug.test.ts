import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { COMMAND, coresmith, scratch } from './support/cli.ts';

const ECHO = [resolve('examples/serial-echo/h8-3292.s'), '--board', 'h8-3292'];
const COUNTER = ' .word start\nstart: mov.w #0x1234,r1\nloop: adds #1,r0\n bra loop\n';

test('a script shares standard output with the board, which says everything once', () => {
  const { status, stdout } = coresmith(['debug', ...ECHO], { input: '\ufeffc\r\nsend hi\r\nc\r\ngoto 0\r\nc\r\n' });
  expect(status).toBe(0);
  expect(stdout.match(/^(H8.*ready|HI)/gm)).toEqual(['H8/3292 ready', 'HI']);
});

test('a snapshot carries devices to another run, and a damaged one is refused', () => {
  const cwd = scratch();
  coresmith(['debug', ...ECHO], { cwd, input: 'send xy\ncontinue 100000\nsave mid\n' });
  expect(coresmith(['debug', ...ECHO, '--restore', 'mid'], { cwd, input: 'c' }).stdout).toMatch(/^\S* ready\r\nXY\n/);
  writeFileSync(join(cwd, 'cut'), readFileSync(join(cwd, 'mid')).subarray(0, 500));
  const { status, stderr } = coresmith(['debug', ...ECHO], { cwd, input: '\nrestore cut' });
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^coresmith: standard input:2: cut is damaged/)]);
});

test('run --profile keeps standard output for the program, and accounts for sleep and interrupts', () => {
  const { stdout, stderr } = coresmith(['run', ...ECHO, '--profile'], { input: '' });
  expect(stdout).toBe('H8/3292 ready\r\n');
  expect(stderr).toMatch(/\(asleep\)\n.* 15 +\(interrupt TXI\)/s);
  const rows = [...stderr.matchAll(/^ *[\d.]+% +(\d+)/gm)].map(([, cycles]) => Number(cycles));
  expect(stderr).toContain(`\n${rows.reduce((sum, cycles) => sum + cycles)} cycles\n`);
});

async function startServer() {
  const cwd = scratch({ 'count.s': COUNTER });
  const args = ['debug', 'count.s', '--board', 'h8-3292', '--gdb'];
  const server = spawn(process.execPath, [COMMAND, ...args, '0'], { cwd });
  onTestFinished(() => void server.kill());
  const port = Number(/127\.0\.0\.1:(\d+)/.exec(`${(await once(server.stderr, 'data'))[0]}`)?.[1]);
  return { server, port, again: () => coresmith([...args, `${port}`], { cwd }) };
}

function client(port: number) {
  const socket = connect(port, '127.0.0.1').setEncoding('latin1');
  onTestFinished(() => void socket.destroy());
  const frame = (body: string) =>
    `$${body}#${([...Buffer.from(body, 'latin1')].reduce((sum, byte) => sum + byte, 0) % 256).toString(16).padStart(2, '0')}`;
  async function exchange(text: string): Promise<string> {
    socket.write(text, 'latin1');
    let heard = '';
    while (!/^-$|#..$/.test(heard)) heard += (await once(socket, 'data'))[0];
    return heard.replace(/^\+?\$|#..$/g, '');
  }
  return { socket, frame, exchange, ask: (body: string) => exchange(frame(body)) };
}

test('GDB gets an answer to every malformed packet, and the program is none the worse', async () => {
  const { ask, exchange } = client((await startServer()).port);
  await ask('s');
  const registers = await ask('g');
  expect(registers).toMatch(/^00001234.{44}$/);
  expect(await exchange('$g#00')).toBe('-');
  expect(await exchange(`$${'m'.repeat(100_000)}#00`)).toBe('-');
  for (const packet of [
    'mzz,1',
    'm5000,2',
    'M8000,2:00',
    'G00',
    'P63=0000',
    'P1=12',
    'Z2,8000,0',
    'Z9,0,0',
    'cxyz',
    'X8000,5:a',
  ])
    expect([packet, await ask(packet)]).toEqual([packet, 'E01']);
  expect(await ask('qNoSuchThing')).toBe('');
  expect(await ask('X8000,2:}\x03\x03')).toBe('OK');
  expect([await ask('m8000,2'), await ask('g')]).toEqual(['2303', registers]);
});

test('the program outlives a dropped connection, a busy port and a browser, and Ctrl-C stops it', async () => {
  const { server, port, again } = await startServer();
  expect(again()).toMatchObject({ status: 2, stderr: expect.stringContaining(`port ${port}: it is in use`) });
  const first = client(port);
  await first.ask('P2=beef');
  first.socket.end(first.frame('c'));
  expect(`${await once(server.stderr, 'data')}`).toContain('the program is kept at cycle');

  const browser = client(port);
  browser.socket.write(`POST / HTTP/1.1\r\n\r\n${browser.frame('P2=0000')}`);
  await once(server.stderr, 'data');

  const second = client(port);
  expect(await second.ask('p2')).toBe('beef');
  expect(await second.exchange(`${second.frame('c')}\x03`)).toBe('T02');
  expect(await second.ask('bc')).toBe('T05replaylog:begin;');
  second.socket.write(second.frame('k'));
  expect((await once(server, 'exit'))[0]).toBe(0);
});

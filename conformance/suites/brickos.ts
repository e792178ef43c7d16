// Debian's brickOS on the board rcx, with Debian's own downloader. It needs the packages brickos and socat.
import assert from 'node:assert/strict';
import { type ChildProcess, execFile, execFileSync, spawn } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import type { Case } from '../suite.ts';

const BRICKOS = '/usr/lib/brickos';
const COMMAND = resolve('dist/coresmith.js');
const RUN = [COMMAND, 'run', `${BRICKOS}/brickOS.srec`, '--board', 'rcx', '--lcd', 'text'];
const TIMEOUT_MS = 60_000;

async function inFolder(check: (folder: string) => Promise<void>): Promise<void> {
  assert(existsSync(BRICKOS), 'install the packages brickos and socat');
  const folder = mkdtempSync(join(tmpdir(), 'coresmith-brickos-'));
  try {
    await check(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function bootsAndSleeps(folder: string): Promise<void> {
  writeFileSync(join(folder, 'keys.txt'), '1s buttons "o"\n2s buttons "o"\n3s buttons "o"\n');
  const running = promisify(execFile)(process.execPath, [...RUN, '--input', 'keys.txt', '--out', 'sound.wav'], {
    cwd: folder,
    timeout: TIMEOUT_MS,
  });
  running.child.stdin?.end();
  const { stdout, stderr } = await running;
  assert.match(
    stdout,
    /^0\.\d+s lcd +- \[standing\]\n1\.\d+s lcd 0FF.*\n1\.\d+s lcd +\n2\.\d+s lcd +- \[standing\]\n3/,
  );
  assert.match(stderr, /^coresmith: asleep with nothing left to wake it/);
  // The kernel greets with G4, which is 392 Hz in its table, for 40 ms. Its first note comes within 60 ms.
  const sound = readFileSync(join(folder, 'sound.wav'));
  const rises: number[] = [];
  for (let at = 46; at < sound.length && rises.length < 11; at += 2)
    if (sound.readInt16LE(at - 2) < 4000 && sound.readInt16LE(at) >= 4000) rises.push(at / 2);
  const hertz = (10 * 44_100) / (rises[10] - rises[0]);
  const octaves = Math.log2(hertz / 392);
  assert(Math.abs(octaves - Math.round(octaves)) < 0.02, `the first note has ${hertz} Hz, and is no G`);
}

/** Links the example twice, as brickOS's own makefile does, so that makelx can find the addresses in it. */
function buildDemo(folder: string): void {
  const kernel = readFileSync(`${BRICKOS}/brickOS.lds`, 'utf8');
  const symbols = [...kernel.matchAll(/^ +(_(?:cputs|msleep|motor_a_dir|dm_a)) = (0x\w{4}) ;/gm)];
  const defines = symbols.flatMap(([, name, offset]) => ['-D', `${name}=${0x8000 + Number(offset)}`]);
  for (const base of ['b000', 'b210']) {
    const source = resolve('examples/rcx/hello.s');
    const options = ['--cpu', 'h8-300', '--origin', `0x${base}`, ...defines, '-o', `${base}.srec`];
    execFileSync(process.execPath, [COMMAND, 'asm', source, ...options], { cwd: folder });
    const records = readFileSync(join(folder, `${base}.srec`), 'utf8');
    const end = [...records.matchAll(/^S1(..)(....)/gm)].map(
      ([, count, at]) => Number(`0x${at}`) + Number(`0x${count}`) - 3,
    );
    const places = ['text_end', 'data', 'data_end', 'bss', 'bss_end', 'ctors', 'ctors_end', 'dtors', 'dtors_end'];
    const table = places.map((name) => `  ___${name} $${Math.max(...end).toString(16)}\n`).join('');
    writeFileSync(join(folder, base), `$$ hello\n  _main $${base}\n  ___text $${base}\n${table}$$ \n${records}`);
  }
  execFileSync(`${BRICKOS}/makelx`, ['b000', 'b210', 'hello.lx'], { cwd: folder });
}

async function downloadsAndRuns(folder: string): Promise<void> {
  buildDemo(folder);
  const brick = spawn(process.execPath, [...RUN, '--realtime', '--serial', 'ir=0'], { timeout: TIMEOUT_MS });
  let text = '';
  for (const stream of [brick.stdout, brick.stderr]) stream.on('data', (chunk) => (text += chunk));
  async function sees(pattern: RegExp): Promise<RegExpExecArray> {
    for (; !pattern.test(text); await setTimeout(20))
      assert(brick.exitCode === null && brick.signalCode === null, `${pattern} never came in:\n${text}`);
    return pattern.exec(text) as RegExpExecArray;
  }
  let tower: ChildProcess | undefined;
  try {
    const [address] = await sees(/127\.0\.0\.1:\d+(?=\n)/);
    const tty = join(folder, 'tower');
    tower = spawn('socat', [`pty,raw,echo=0,link=${tty}`, `tcp:${address}`]).on('error', () => brick.kill());
    await sees(/lcd +- \[standing/);
    await promisify(execFile)('dll', [`--tty=${tty}`, 'hello.lx'], { cwd: folder, timeout: TIMEOUT_MS });
    await sees(/lcd +1 \[standing/);
    brick.stdin.write('r');
    await sees(/lcd hello.*A>/i);
    await sees(/motorA forward (49|50|51)%[^$]*motorA reverse 100%[^$]*motorA off/);
  } finally {
    tower?.kill();
    brick.kill();
  }
}

export const cases = (): Case[] => [
  { name: 'boots, sounds, and wakes from standby', run: () => inFolder(bootsAndSleeps) },
  { name: 'runs a program that dll downloads', run: () => inFolder(downloadsAndRuns) },
];

// Installs the package as users would. It needs the npm registry, for the dependencies.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { Background } from '../support/processes.ts';

const MOST_TARBALL_BYTES = 2_000_000;
const TSC = resolve('node_modules/typescript/bin/tsc');
const INSTALL = ['install', '--prefer-offline', '--no-audit', '--no-fund'];

const root = mkdtempSync(join(tmpdir(), 'coresmith-package-'));
afterAll(() => rmSync(root, { recursive: true, force: true }));

function run(cwd: string, command: string, ...args: string[]): string {
  try {
    return execFileSync(command, args, { cwd, encoding: 'utf8', input: '', stdio: 'pipe', maxBuffer: 1 << 28 });
  } catch (error) {
    throw new Error(`${(error as Error).message}\n${(error as { stdout?: string }).stdout}`);
  }
}

function tarball(): string {
  const [{ filename, size, files }] = JSON.parse(
    run('.', 'npm', 'pack', '--json', '--silent', '--pack-destination', root),
  );
  const top = new Set((files as { path: string }[]).map(({ path }) => path.split('/')[0]));
  expect([...top].sort()).toEqual(['LICENSE', 'README.md', 'dist', 'docs', 'examples', 'package.json']);
  expect(size).toBeLessThan(MOST_TARBALL_BYTES);
  return join(root, filename);
}

/** A repository of the working tree, so that what is not committed yet is tested too. */
function gitUrl(): string {
  const repository = join(root, 'repository');
  const files = run('.', 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const file of files.filter((path) => existsSync(path))) cpSync(file, join(repository, file));
  run(repository, 'git', 'init');
  run(repository, 'git', 'add', '.');
  run(repository, 'git', '-c', 'user.name=test', '-c', 'user.email=test@localhost', 'commit', '-m', 'Test');
  return `git+file://${repository}`;
}

describe.each([
  ['tarball', tarball],
  ['git', gitUrl],
])('installed from %s', (name, specifier) => {
  const folder = join(root, name);
  const command = join(folder, 'node_modules/.bin/coresmith');
  const coresmith = (line: string) => run(folder, command, ...line.split(' '));

  beforeAll(() => {
    mkdirSync(folder);
    writeFileSync(join(folder, 'package.json'), '{}');
    run(folder, 'npm', ...INSTALL, specifier());
    cpSync(join(folder, 'node_modules/coresmith/examples'), join(folder, 'examples'), { recursive: true });
  });

  test('it brings neither the queue nor the tools that built it', () => {
    const unwanted = ['bullmq', 'ioredis', 'esbuild', 'typescript', 'preact'];
    expect(readdirSync(join(folder, 'node_modules')).filter((each) => unwanted.includes(each))).toEqual([]);
    expect(() => coresmith('worker --redis redis://127.0.0.1:1')).toThrow(/npm install .*bullmq/);
  });

  test('it assembles, runs and studies a program', () => {
    coresmith('asm examples/cris/crc.s --cpu cris -o crc.elf');
    expect(coresmith('run crc.elf')).not.toBe('');
    expect(coresmith('disasm crc.elf')).toContain('_start');
    const { results } = JSON.parse(coresmith('study crc.elf --json --report report.html'));
    expect(results[0].lookups).toBeGreaterThan(0);
    expect(readFileSync(join(folder, 'report.html'), 'utf8')).toContain('<svg');
  });

  test.each([
    ['run examples/h16/hanoi.s', /./],
    ['run examples/serial-echo/h8-3069f.s --board h8-3069f', /ready/],
    ['run examples/hosted/h8-500-powers.src --cpu h8-500', `${2n ** 100n}`],
    ['run examples/boards/meter.asm --board examples/boards/meter.yaml --input examples/boards/meter.txt', /./],
    ['run examples/hsp/fir.s --in examples/hsp/two-tones.csv --out -', /./],
    [
      'run examples/teaching-cpu/primes.s --cpu examples/teaching-cpu/cpu.mjs --board examples/teaching-cpu/board.yaml',
      /^1229/,
    ],
    ['sweep examples/sweep.yaml', /tlb/],
  ])('it does %s', (line, output) => expect(coresmith(line)).toMatch(output));

  test('it serves the workbench', async () => {
    const server = new Background([command, 'serve', '--port', '0'], folder);
    onTestFinished(async () => void (await server.stop()));
    const [url] = /http:\S+/.exec((await server.says('Ctrl-C')).output) ?? [''];
    const page = await (await fetch(url)).text();
    const linked = page.match(/(?<=(?:src|href)=")[^":#]+(?=")/g) ?? [];
    expect(linked.join()).toContain('main.js');
    for (const path of [...linked, 'machine-worker.js', 'lab-worker.js', 'examples.json'])
      expect([path, (await fetch(new URL(path, url))).status]).toEqual([path, 200]);
  });

  test.each([
    ['nodenext', 'nodenext'],
    ['esnext', 'bundler'],
  ])('its library imports with types, as %s modules', (module, resolution) => {
    cpSync('test/package/consumer.mts', join(folder, 'consumer.mts'));
    const options = ['--strict', '--target', 'es2022', '--module', module, '--moduleResolution', resolution];
    run(folder, process.execPath, TSC, ...options, 'consumer.mts');
    expect(run(folder, process.execPath, 'consumer.mjs')).toBe('true nop true\n');
  });
});

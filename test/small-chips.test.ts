// The HD63L05 and the HSP from the command line.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { analyse } from '../src/analysis/analyse.ts';
import { readTableFile, writeTableFile } from '../src/boards/file/table.ts';
import { loadCpu } from '../src/cpus/registry.ts';
import { sourceOf } from '../src/disassembler/source.ts';
import { readImage } from '../src/image/read.ts';
import { assembleBytes } from '../src/linker/assemble.ts';
import { readSamples } from '../src/samples/read.ts';
import { writeWav } from '../src/samples/wav.ts';
import { coresmith, scratch } from './support/cli.ts';
import { example } from './support/firmware.ts';

const HALVER = 'go TFR SIR,A\n SRA EE 0,0\n TFR A,SOR\n JMP go\n';
const table = (cpu: string, ...rows: string[]) => `version: 1\ncpu: ${cpu}\nvalues:\n  ${rows.join('\n  ')}\n`;

function folder(files: Record<string, string | Uint8Array>) {
  const cwd = scratch(files);
  return {
    cwd,
    run: (line: string) => coresmith(line.split(' '), { cwd }),
    read: (name: string) => readFileSync(join(cwd, name)),
  };
}

test('samples go from WAV to WAV, and from CSV to standard output', () => {
  const { run, read } = folder({ 'a.s': HALVER, 'x.wav': writeWav(Int16Array.of(10, -20), 44100), 'x.csv': '0.5\n' });
  const result = run('run a.s --cpu hsp --in x.wav --out y.wav --stats s.json');
  expect(result).toMatchObject({ status: 0, stdout: '', stderr: expect.stringContaining('keeps up with 44100 Hz') });
  expect(result.stderr).not.toContain('reconstructed');
  expect(readSamples('y.wav', read('y.wav'))).toMatchObject({ rate: 44100, samples: Int16Array.of(5, -10) });
  expect(JSON.parse(`${read('s.json')}`)).toMatchObject({ keepsUp: true, samples: 2 });
  expect(run('run a.s --cpu hsp --in x.csv --samples 2 --out -').stdout).toBe('0.250000\n0.000000\n');
});

test('a damaged WAV file or an illegal opcode leaves no output', () => {
  const { run, cwd } = folder({ 'a.s': HALVER, 'bad.s': ' LIA 1\nhere DW $3FFFFF', 'x.wav': 'RIFF....WAVE' });
  expect(run('run a.s --cpu hsp --in x.wav --out y.wav')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('x.wav: offset 0xc: the file ends without a "fmt " chunk'),
  });
  expect(run('run bad.s --cpu hsp --samples 5 --out y.wav')).toMatchObject({
    status: 125,
    stderr: expect.stringMatching(/illegal instruction.*3f ff ff[\s\S]*0x002 <here>/),
  });
  expect(existsSync(join(cwd, 'y.wav'))).toBe(false);
});

test('a table changes the opcodes for every command, and each says that they are reconstructed', () => {
  const { run, read } = folder({ 'a.s': HALVER, 't.yaml': table('hsp', 'SRA: 0x064000'), 'x.csv': '8\n' });
  const results = [
    run('asm a.s --cpu hsp --table t.yaml -o a.bin'),
    run('disasm a.bin --cpu hsp --table t.yaml'),
    run('run a.bin --cpu hsp --table t.yaml --in x.csv --out -'),
    run('convert a.bin --cpu hsp -o a.hex'),
  ];
  expect(read('a.bin').readUInt32BE(8)).toBe(0x064000);
  expect(results[1].stdout).toMatch(/sra\s+ee/i);
  expect(results[2].stdout).toBe('4\n');
  for (const { stderr } of results) expect(stderr).toContain('opcode values are reconstructed');
});

test('the clock is drawn, and runs alike with its registers and bits moved', () => {
  const moved = table('hd63l05', 'SYSCTRL: 0x0a', 'LCD7: 0x1f', 'HALT: 2', 'EXT: 3');
  const { run, read } = folder({ 'clock.s': example('hd63l05/clock.s'), 't.yaml': moved });
  const { stdout, stderr } = run('run clock.s --max-cycles 750000 --stats s.json');
  expect(stdout.split('\n')[2]).toBe('│     | | | | . | |   | | . | |   | │');
  expect(stderr).toMatch(/halted 99\.8\d+% of 7.5 s, with 7 wake-ups/);
  expect(JSON.parse(`${read('s.json')}`).haltedShare).toBeCloseTo(0.9987, 3);
  run('asm clock.s --table t.yaml -o clock.elf');
  expect(run('run clock.elf --table t.yaml --max-cycles 750000 --lcd text').stdout).toMatch(
    /^7.0\d+s lcd {2}00:00:07$/m,
  );
  expect(run('run clock.elf --max-cycles 750000').stderr).toContain('not modelled');
});

test('a dump of all 4 KiB runs', () => {
  const { run } = folder({ 'clock.s': `${example('hd63l05/clock.s')} ORG 0\n FCB 1\n` });
  run('asm clock.s -o dump.bin');
  expect(run('run dump.bin --cpu hd63l05 --origin 0 --max-cycles 150000 --lcd text').stdout).toContain('00:00:01');
});

test.each(['gnu', 'vendor'] as const)('an HSP image with data comes back from %s source', async (syntax) => {
  const cpu = await loadCpu('hsp');
  const bytes = assembleBytes(cpu, example('hsp/fir.s'));
  expect(assembleBytes(cpu, sourceOf(analyse(cpu, readImage(bytes, 'fir.bin')), syntax))).toEqual(bytes);
});

test.each(['hsp', 'hd63l05'])('the printed table of the %s reads back', async (name) => {
  const cpu = await loadCpu(name);
  expect((await readTableFile('t', writeTableFile(cpu))).reconstruction?.values).toEqual(cpu.reconstruction?.values);
});

test.each([
  [table('hsp', 'RTN: 0x3e4000', 'MUL: 1'), /^t:5: values.MUL: no such entry/],
  [table('hsp', 'RTN: 0x3e4000', 'SRA: 0x164000'), /^t:5: values.SRA: SRA overlaps SLA/],
  [table('hsp', 'JMP: 0x280001'), /^t:4: .*bits 8-0 clear/],
  [table('hsp', 'RTN: 0x400000'), /^t:4: .*more than 22 bits/],
  [table('hd63l05', 'LCD1: 0'), /^t:4: .*LCD1 and PORTA have the same address/],
  [table('hd63l05', 'LCD1: 0x20'), /^t:4: .*below RAM/],
  [table('hd63l05', 'HALT: 1'), /^t:4: .*share bit 1 of SYSCTRL/],
  [table('cris', 'A: 1'), /^t:2: cpu: the cris has no table/],
  ['version: 2', /^t:1: .*reads version 1/],
])('a bad table is refused: %#', async (text, message) => {
  await expect(readTableFile('t', text)).rejects.toThrow(message);
});

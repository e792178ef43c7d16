// Every front end opens a program in the same way, so each gets the same machine or the same error.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { JobFiles, pinInput } from '../src/cli/sweep/inputs.ts';
import { assemble, InputError, loadCpu, Simulation, writeImage } from '../src/index.ts';
import { bytesOf } from '../src/program/files.ts';
import { PageMachine } from '../src/web/worker/machine.ts';
import { coresmith, scratch } from './support/cli.ts';

// Only the built command knows where its package is.
vi.mock('../src/cli/host/package.ts', () => ({ packageVersion: () => '0' }));

const CYCLES = 300;
const H8_LOOP = ' .word start\nstart: mov.w #1,r0\n bra start\n';
const h8Image = async (format) =>
  writeImage(assemble(await loadCpu('h8-300'), [{ name: 'a.s', source: H8_LOOP }]).image, format);
const BOARD =
  'version: 1\nname: bare\ncpu: h8-300\nclock: 1000000\nmemory: [{ name: rom, kind: rom, start: 0, size: 256 }]\n';

// The counts are from the manuals. The H8/300's MOV.W # and BRA take 4 states each after a reset of 6, and the HD63L05's BRA 3 cycles.
const ON_BOARD = { instructions: 74, cycles: 302 };
const INPUTS = [
  { main: 'declared.s', content: ' .cpu 6805\nstart bra start\n', counts: { instructions: 100, cycles: 300 } },
  { main: 'named.s', content: H8_LOOP, board: 'h8-3292', counts: ON_BOARD },
  { main: 'upper.s', content: H8_LOOP, cpu: 'H8-300', board: 'H8-3292', counts: ON_BOARD },
  { main: 'own.s', content: H8_LOOP, board: 'bare.yaml', others: { 'bare.yaml': BOARD }, counts: ON_BOARD },
  {
    main: 'outer.s',
    content: ' .include "in.inc"\n',
    board: 'h8-3292',
    others: { 'in.inc': H8_LOOP },
    counts: ON_BOARD,
  },
  { main: 'rom.bin', content: await h8Image('bin'), board: 'h8-3292', counts: ON_BOARD },
  { main: 'rom.mot', content: await h8Image('srec'), board: 'h8-3292', counts: ON_BOARD },
  { main: 'hosted.s', content: ' .h8300h\n_start: bra _start\n', counts: { instructions: 75, cycles: 300 } },
  { main: 'which.s', content: ' nop\n', error: 'which.s does not say which CPU it is for' },
  { main: 'broken.s', content: ' .h8300h\n frob r0\n', error: 'has no instruction frob' },
  {
    main: 'other.s',
    content: ' .h8300h\n nop\n',
    board: 'h16',
    error: 'is for the h8-300h, but the board h16 has the h16',
  },
  { main: 'clash.s', content: ' nop\n', cpu: 'cris', board: 'h16', error: 'the board h16 has the h16, not the cris' },
  { main: 'main.c', content: 'int main(void) {\n}\n', cpu: 'cris', error: 'main.c looks like C source' },
  { main: 'paper.pdf', content: '%PDF-1.4\n\0\x01', error: 'paper.pdf is a PDF document' },
];

const FRONT_ENDS = {
  async 'command line'({ main, cpu, board }, folder) {
    const flags = [...(cpu ? ['--cpu', cpu] : []), ...(board ? ['--board', board] : [])];
    const { status, stderr } = coresmith(['run', main, ...flags, '--max-cycles', `${CYCLES}`, '--stats', 's.json'], {
      cwd: folder,
    });
    if (status === 2) throw new InputError(stderr);
    return JSON.parse(readFileSync(join(folder, 's.json'), 'utf8'));
  },
  async library({ main, content, cpu, board, others = {} }) {
    const readFile = (path) => (path in others ? bytesOf(others[path]) : undefined);
    const simulation = await Simulation.load(content, { name: main, cpu, board, readFile });
    simulation.runFor(CYCLES - simulation.cycles);
    return simulation;
  },
  async sweep({ main, cpu, board }, folder) {
    const pinned = await pinInput({ name: main, file: [main], cpu, board, maxCycles: CYCLES }, folder);
    const clocks = [];
    const source = await new JobFiles(pinned, folder, true).open(main, () => {});
    await source.play({ references() {}, event: (event) => event.type === 'clock' && clocks.push(event) });
    return clocks.at(-1);
  },
  async page({ main, content, cpu, board, others }) {
    const page = new PageMachine();
    const { problems, facts } = await page.build({
      main,
      files: { [main]: content, ...others },
      cpu,
      board,
      breakpoints: [],
    });
    if (!facts) throw new InputError(problems[0].message);
    await page.goTo(CYCLES);
    return page.view({ consoleFrom: 0, memoryAt: 0, panels: [] });
  },
};

test.each(INPUTS)('$main is the same to every front end', async (input) => {
  const folder = scratch({ [input.main]: input.content, ...input.others });
  for (const [name, open] of Object.entries(FRONT_ENDS)) {
    const opening = open(input, folder);
    if (input.error) await expect(opening, name).rejects.toThrow(input.error);
    else {
      const { instructions, cycles } = await opening;
      expect({ instructions, cycles }, name).toEqual(input.counts);
    }
  }
});

test("a table file that changes nothing leaves the signal processor's results alone", () => {
  const table = join(scratch({ 't.yaml': coresmith(['table', 'hsp']).stdout }), 't.yaml');
  const filter = ['run', 'examples/hsp/biquad.s', '--in', 'examples/hsp/two-tones.csv', '--out', '-'];
  const { stdout } = coresmith([...filter, '--table', table]);
  expect(stdout).toMatch(/^0\n792\n/);
  expect(stdout).toBe(coresmith(filter).stdout);
});

test("the library keeps the assembler's warnings, and refuses arguments on a board", async () => {
  const { warnings } = await Simulation.load(' .h8300h\n .warning "mind"\n_start: nop\n', { name: 'w.s' });
  expect(warnings).toEqual([expect.stringMatching(/^w\.s:2:\d+: warning: .*mind/)]);
  await expect(Simulation.load(H8_LOOP, { board: 'h8-3292', args: ['x'] })).rejects.toThrow('takes no arguments');
});

test('a file that is no program is told what it is, and a study says that it is no trace', () => {
  const cwd = scratch({ 'notes.txt': 'Dear reader,\nthis is only a letter.\n', noise: Uint8Array.of(0, 1, 2, 200, 3) });
  expect(coresmith(['run', 'notes.txt'], { cwd }).stderr).toContain('neither assembly source nor a hex file');
  expect(coresmith(['run', 'noise'], { cwd }).stderr).toContain('If it is a ROM dump');
  expect(coresmith(['study', 'notes.txt'], { cwd }).stderr).toContain('notes.txt is not a known trace format');
});

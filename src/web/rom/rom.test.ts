import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { exampleTexts } from '../../../scripts/build-web.mjs';
import { coresmith, scratch } from '../../../test/support/cli.ts';
import { define } from '../../cli/commands/asm.ts';
import { writeImage } from '../../image/write.ts';
import { readGallery } from '../gallery.ts';
import type { Project } from '../project.ts';
import { fileFrom, withFile } from '../projects/files.ts';
import { openProject } from '../worker/open.ts';
import { RomReader } from '../worker/rom/reader.ts';
import { layOut } from './layout.ts';

const gallery = readGallery(exampleTexts());

/** What `coresmith asm` writes from the file on disk, placed as the project's board places it. */
async function expectSameImage(project: Project, path: string): Promise<void> {
  const { program } = (await openProject(project)).target;
  const { origin, dataOrigin } = program.board ?? {};
  const output = join(scratch(), 'out.srec');
  const asm = new Command();
  define(asm);
  const places = [
    origin === undefined ? [] : ['--origin', `${origin}`],
    dataOrigin === undefined ? [] : ['--section', `.data=${dataOrigin}`],
  ];
  const caveats = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  await asm.parseAsync([path, '--cpu', program.cpu.name, ...places.flat(), '-o', output], { from: 'user' });
  caveats.mockRestore();
  const expected = readFileSync(output, 'latin1');
  expect(Buffer.from(writeImage(program.image, 'srec')).toString()).toBe(expected);
  expect(Buffer.from((await new RomReader().image(project, 'srec')).content).toString()).toBe(expected);
}

test.each(gallery)("the image of $path, as run and as downloaded, is the command line's", ({ project, path }) =>
  expectSameImage(project, path),
);

test.each([
  ['Shift-JIS', '\x93\xfa\x96\x7b\x95\x5c'],
  ['Latin-1', 'caf\xe9'],
])("the image of source in %s is the command line's", async (_, text) => {
  const bytes = Uint8Array.from(Buffer.from(` .cpu h8-300\r\nstart: bra start\r\n .sdata "${text}"\r\n`, 'latin1'));
  const project = withFile({ main: 'a.s', files: {}, breakpoints: [] }, 'a.s', fileFrom('a.s', bytes));
  await expectSameImage(project, join(scratch({ 'a.s': bytes }), 'a.s'));
  expect(Buffer.from((await new RomReader().image(project, 'bin')).content).toString('latin1')).toBe(`\x40\xfe${text}`);
});

async function openEcho(hints = '') {
  const source = gallery.find(({ path }) => path.endsWith('serial-echo/h8-3292.s'))?.project as Project;
  const reader = new RomReader();
  const files = { 'a.bin': (await reader.image(source, 'bin')).content, 'a.hints': hints };
  const project = { main: 'a.bin', files, board: 'h8-3292', hints: 'a.hints', breakpoints: [] };
  await reader.open(project, true);
  return { reader, project };
}

test('the rows say what disasm does, and their links lead to their labels', async () => {
  const { reader, project } = await openEcho('name 0x52 again\n');
  const { stdout } = coresmith(['disasm', 'a.bin', '--board', 'h8-3292', '--hints', 'a.hints'], {
    cwd: scratch(project.files),
  });
  const rows = reader.rows(0, 1000).filter(({ kind }) => kind !== 'gap' && kind !== 'title');
  const lines = rows.map(({ address, size, bytes, pieces, remark }) => {
    const [statement, said] = [pieces, remark].map((each) => each.map(({ text }) => text).join(''));
    const place = size > 0 ? `${address.toString(16).padStart(4, '0')} ${bytes}` : '';
    return `${place} ${statement} ${said && !/^0x\w+$/.test(said) ? `; ${said}` : ''}`;
  });
  const squeezed = (all: string[]) =>
    all.map((line) => line.replace(/\s+/g, ' ').trim()).filter((line) => /^[^;]/.test(line));
  expect(squeezed(lines)).toEqual(squeezed(stdout.split('\n')));
  const links = rows.flatMap(({ pieces }) => pieces).filter(({ text }) => text === 'again' || text === 'BRR');
  expect(new Set(links.map(({ to }) => to))).toEqual(new Set([0x52, 0xffd9]));
  expect(['0052', '52', "H'52", '$52', 'again', 'reset + 0x16'].map((text) => reader.locate(text))).toEqual(
    Array(6).fill(0x52),
  );
});

test('a hint that is added later steers the analysis', async () => {
  const { reader, project } = await openEcho();
  expect(reader.place(0x4e).statement).toBe('mov.w #str_00a2,r1');
  await reader.open({ ...project, files: { ...project.files, 'a.hints': 'number 0x4e\n' } }, true);
  expect(reader.place(0x4e).statement).toBe('mov.w #0xa2,r1');
});

test('the data key goes through the widths, and a name that cannot stand is refused', async () => {
  const { reader } = await openEcho();
  const marks: string[] = [];
  for (let text = '\n'; marks.length < 4; marks.push(text.trim()))
    text = reader.hintsAfter(text, 'a', { kind: 'data', first: 0x3c, last: 0x3c });
  expect(marks).toEqual(['bytes', 'words', 'longs', 'bytes'].map((kind) => `${kind} 0x003c-0x003f`));
  const naming = (name: string) => () => reader.hintsAfter('', 'a', { kind: 'name', address: 0x52, name });
  expect(naming('brr')).toThrow('already names 0xffd9');
  expect(naming('r0')).toThrow("assembler's");
});

test('every instruction of a joined condition is shown on its line, and no label or keyword is a local', async () => {
  const source = ` .cpu h8-300
 .word start
 .org 0x100
start: nop
 mov.b @0xfc00,r0l
 beq out
 cmp.b #9,r0l
 beq out
 mov.b #1,r1l
 mov.b r1l,@0xfc02
out: rte
`;
  const reader = new RomReader();
  const { content } = await reader.image({ main: 'a.s', files: { 'a.s': source }, breakpoints: [] }, 'bin');
  await reader.open({ main: 'a.bin', files: { 'a.bin': content }, board: 'h8-3292', breakpoints: [] }, true);
  const lines = (await reader.decompile(0x100)).filter(({ isDeclaration }) => !isDeclaration);
  const shownFor = (word: string) => lines.find(({ pieces }) => pieces.some(({ text }) => text === word))?.instructions;
  expect(['reset', 'if', 'ram_fc02'].map(shownFor)).toEqual([[0x100], [0x106, 0x108, 0x10a], [0x10c, 0x10e]]);
  const pieces = lines.flatMap((line) => line.pieces);
  expect(new Set(pieces.filter(({ style }) => style === 'variable').map(({ text }) => text))).toEqual(new Set(['v1']));
  expect(pieces.find(({ text }) => text === 'ram_fc02')?.to).toBe(0xfc02);
});

test('in any graph, blocks keep apart and no edge runs through one', () => {
  const graphs = fc.integer({ min: 1, max: 14 }).chain((count) =>
    fc.array(
      fc.record({
        width: fc.integer({ min: 60, max: 300 }),
        height: fc.integer({ min: 20, max: 200 }),
        successors: fc.uniqueArray(fc.nat(count - 1), { maxLength: 3 }),
      }),
      { minLength: count, maxLength: count },
    ),
  );
  fc.assert(
    fc.property(graphs, (boxes) => {
      const { corners, edges, width, height } = layOut(boxes);
      const areas = corners.map(({ x, y }, at) => [x, y, x + boxes[at].width, y + boxes[at].height]);
      const hits = ([left, top, right, bottom]: number[]) =>
        areas.filter((area) => area[0] < right && left < area[2] && area[1] < bottom && top < area[3]).length;
      expect(areas.every((area) => hits(area) === 1 && area[0] >= 0 && area[2] <= width && area[3] <= height)).toBe(
        true,
      );
      expect(edges).toHaveLength(boxes.flatMap(({ successors }) => successors).length);
      for (const { points, from, exit } of edges) {
        expect([points[0].y, points.at(-1)?.y]).toEqual([areas[from][3], areas[boxes[from].successors[exit]][1]]);
        for (let at = 1; at < points.length; at += 2) {
          const ys = [points[at - 1].y, points[at].y];
          expect(hits([points[at].x, Math.min(...ys), points[at].x, Math.max(...ys)])).toBe(0);
        }
      }
    }),
    { seed: 20 },
  );
});

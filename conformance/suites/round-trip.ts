// Every binary of the corpus must come back from `disasm --source` and `asm` unchanged, and nearly all of its
// instructions must be written as instructions.
import { deepStrictEqual, ok } from 'node:assert';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { analyse } from '../../src/analysis/analyse.ts';
import { Mark } from '../../src/analysis/areas.ts';
import { sourceOf } from '../../src/disassembler/source.ts';
import { readImage } from '../../src/image/read.ts';
import { storedRuns } from '../../src/image/sections.ts';
import { assembleText } from '../../src/linker/assemble.ts';
import { cpuOfImage } from '../../src/program/load.ts';
import { corpusPrograms, unpacked } from '../shared.ts';
import type { Case } from '../suite.ts';

const PROGRAMS = ['workloads', 'cris-sim', 'h8-sim', 'h8-300-gcc'];
/** These are mostly the same C library, over and over, so a sample is taken unless EVERY_PROGRAM is set. */
const SAMPLED = ['cris-gcc', 'h8-300h-gcc'];
const SAMPLE_STEP = 20;
const OBJECTS = ['cris-gas', 'h8-300h-gas'];
const LEAST_SHARE_AS_INSTRUCTIONS = 0.99;

async function check(path: string, index: number): Promise<void> {
  const image = readImage(readFileSync(path), path);
  const cpu = await cpuOfImage(path, image, {});
  const analysis = analyse(cpu, image);
  const rebuilt = assembleText(cpu, sourceOf(analysis, index % 2 ? 'vendor' : 'gnu'));
  deepStrictEqual(storedRuns(rebuilt), storedRuns(image.relocatable ? analysis.image : image));
  // An object's fields hold zeros until it is linked, for which the assembler would choose shorter ones.
  if (image.relocatable) return;
  const found = analysis.areas.all.reduce(
    (sum, { marks }) => sum + marks.filter((mark) => mark === Mark.Code).length,
    0,
  );
  const written = rebuilt.lines?.length ?? 0;
  ok(
    written >= found * LEAST_SHARE_AS_INSTRUCTIONS - 10,
    `only ${written} of ${found} instructions are written as such`,
  );
}

function objectsOf(archive: string): { file: string; path: string }[] {
  const folder = unpacked(`corpus/${archive}.tar.xz`);
  return readdirSync(folder).flatMap((file) => (file.endsWith('.o') ? [{ file, path: join(folder, file) }] : []));
}

function binariesOf(archive: string): { file: string; path: string }[] {
  if (OBJECTS.includes(archive)) return objectsOf(archive);
  const every = SAMPLED.includes(archive) && !process.env.EVERY_PROGRAM ? SAMPLE_STEP : 1;
  return corpusPrograms(archive).filter((_, index) => index % every === 0);
}

export const cases = (): Case[] =>
  [...PROGRAMS, ...SAMPLED, ...OBJECTS].flatMap((archive) =>
    binariesOf(archive).map(({ file, path }, index) => ({ name: `${archive}/${file}`, run: () => check(path, index) })),
  );

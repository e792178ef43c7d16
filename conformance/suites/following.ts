// Following must find the code that a run executes, without symbols, and take no string for code. Each workload is
// tried stripped, and as one flat dump in which nothing tells code from data.
import { readFileSync } from 'node:fs';
import { analyse } from '../../src/disassembler/analyse.ts';
import { Mark } from '../../src/disassembler/areas.ts';
import type { Image } from '../../src/image/image.ts';
import { imageOfRuns, storedRuns } from '../../src/image/sections.ts';
import { loadProgram, type Program } from '../../src/program/load.ts';
import { programReferences } from '../../src/program/references.ts';
import { startProgram } from '../../src/program/start.ts';
import { hex } from '../../src/text/hex.ts';
import { corpusPrograms } from '../shared.ts';
import type { Case } from '../suite.ts';

const LEAST_SHARE = 0.95;

async function executedAddresses(program: Program): Promise<Set<number>> {
  const executed = new Set<number>();
  await programReferences(await startProgram(program)).play({
    references({ pc, length }) {
      for (let index = 0; index < length; index++) executed.add(pc[index]);
    },
    event() {},
  });
  return executed;
}

/** The addresses of the characters of C strings, in the sections that the linker says hold no code. */
function* stringBytes({ sections }: Image): Generator<number> {
  for (const { allocated, executable, bytes, address } of sections) {
    if (!allocated || executable || !bytes) continue;
    const text = Buffer.from(bytes).toString('latin1').replaceAll('\0', '\u0100');
    for (const { index, 0: found } of text.matchAll(/[\t\n -~]{4,}(?=\u0100)/g))
      for (let at = 0; at < found.length; at++) yield address + index + at;
  }
}

async function check(file: string, path: string): Promise<void> {
  const program = await loadProgram(file, readFileSync(path));
  const { cpu, image } = program;
  const executed = [...(await executedAddresses(program))];
  const forms = { stripped: { ...image, symbols: [] }, flat: imageOfRuns(storedRuns(image), image.entry) };
  for (const [form, bare] of Object.entries(forms)) {
    const { areas } = analyse(cpu, bare);
    const missed = executed.filter((address) => areas.markAt(address) !== Mark.Code);
    const share = 1 - missed.length / executed.length;
    const mistaken = [...stringBytes(image)].filter((at) => areas.markAt(areas.itemStart(at)) === Mark.Code);
    console.log(`  ${file}, ${form}: found ${(share * 100).toFixed(2)}% of ${executed.length} executed instructions`);
    if (share < LEAST_SHARE) throw new Error(`${form}: missed ${missed.length}, such as ${hex(missed[0])}`);
    if (mistaken.length > 0) throw new Error(`${form}: took ${mistaken.length} bytes of strings for code, from ${hex(mistaken[0])}`);
  }
}

export const cases = (): Case[] =>
  corpusPrograms('workloads')
    .filter(({ file }) => file.includes('-small'))
    .map(({ file, path }) => ({ name: file, run: () => check(file, path) }));

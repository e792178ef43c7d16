// Following must find the code that a run executes, without symbols, and take no string for code. Each workload is
// tried stripped, and as one flat dump in which nothing tells code from data.
import { readFileSync } from 'node:fs';
import { analyse } from '../../src/analysis/analyse.ts';
import { Mark } from '../../src/analysis/areas.ts';
import { programReferences } from '../../src/debug/observers/references.ts';
import type { Image } from '../../src/image/image.ts';
import { extent } from '../../src/image/raw.ts';
import { imageOfRuns, storedRuns } from '../../src/image/sections.ts';
import { SymbolTable } from '../../src/image/symbols.ts';
import { loadProgram } from '../../src/program/load.ts';
import type { Program } from '../../src/program/program.ts';
import { startProgram } from '../../src/program/start.ts';
import { hex } from '../../src/text/hex.ts';
import { corpusPrograms } from '../shared.ts';
import type { Case } from '../suite.ts';

const LEAST_SHARE = 0.95;
const LAST_FUNCTION_BYTES = 24;

async function executedAddresses(program: Program): Promise<number[]> {
  const isExecuted = new Uint8Array(extent(storedRuns(program.image))[1]);
  await programReferences(await startProgram(program)).play({
    references({ pc, length }) {
      for (let index = 0; index < length; index++) isExecuted[pc[index]] = 1;
    },
    event() {},
  });
  return [...isExecuted.keys()].filter((address) => isExecuted[address]);
}

/** The addresses of the characters of C strings, outside code sections and after their last function. */
function* stringBytes(image: Image): Generator<number> {
  // The last function is a call and a return. Some linker scripts put read-only data after it, in the same section.
  const codeEnd = (new SymbolTable(image).addressOf('__fini') as number) + LAST_FUNCTION_BYTES;
  for (const { allocated, executable, bytes, address } of image.sections) {
    if (!allocated || !bytes) continue;
    const text = Buffer.from(bytes).toString('latin1').replaceAll('\0', '\u0100');
    for (const { index, 0: found } of text.matchAll(/[\t\n -~]{4,}(?=\u0100)/g))
      for (let at = 0; at < found.length; at++)
        if (!executable || address + index >= codeEnd) yield address + index + at;
  }
}

async function check(file: string, path: string): Promise<void> {
  const program = await loadProgram(file, readFileSync(path));
  const { cpu, image } = program;
  const executed = await executedAddresses(program);
  const forms = { stripped: { ...image, symbols: [] }, flat: imageOfRuns(storedRuns(image), image.entry) };
  for (const [form, bare] of Object.entries(forms)) {
    const { areas } = analyse(cpu, bare);
    const missed = executed.filter((address) => areas.markAt(address) !== Mark.Code);
    const share = 1 - missed.length / executed.length;
    const mistaken = [...stringBytes(image)].filter((at) => areas.markAt(areas.itemStart(at)) === Mark.Code);
    console.log(`  ${file}, ${form}: found ${(share * 100).toFixed(2)}% of ${executed.length} executed instructions`);
    if (share < LEAST_SHARE) throw new Error(`${form}: missed ${missed.length}, such as ${hex(missed[0])}`);
    if (mistaken.length > 0)
      throw new Error(`${form}: took ${mistaken.length} bytes of strings for code, from ${hex(mistaken[0])}`);
  }
}

export const cases = (): Case[] =>
  corpusPrograms('workloads')
    .filter(({ file }) => file.includes('-small'))
    .map(({ file, path }) => ({ name: file, run: () => check(file, path) }));

// Our readers and writers against GNU objcopy's, in both directions.
import { ok } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readImage } from '../../src/image/read.ts';
import { type OutputFormat, writeImage } from '../../src/image/write.ts';
import { type CorpusProgram, corpusPrograms, gnuTool } from '../shared.ts';
import type { Case } from '../suite.ts';

const EVERY = 50;

function check({ path, cpu }: CorpusProgram, folder: string): void {
  const [ours, theirs] = [join(folder, 'ours'), join(folder, 'theirs')];
  function objcopy(input: string, ...options: string[]): Buffer {
    execFileSync(gnuTool(cpu === 'cris' ? 'cris-elf-objcopy' : 'h8300-elf-objcopy'), [...options, input, theirs]);
    return readFileSync(theirs);
  }
  const flat = (file: Uint8Array) => Buffer.from(writeImage(readImage(file, path), 'bin'));
  const expected = objcopy(path, '-O', 'binary');
  ok(flat(readFileSync(path)).equals(expected), 'reading ELF');
  for (const format of ['srec', 'ihex']) ok(flat(objcopy(path, '-O', format)).equals(expected), `reading ${format}`);
  for (const format of ['srec', 'ihex', 'elf'] satisfies OutputFormat[]) {
    writeFileSync(ours, writeImage(readImage(readFileSync(path), path), format));
    ok(
      objcopy(ours, ...(format === 'elf' ? [] : ['-I', format]), '-O', 'binary').equals(expected),
      `writing ${format}`,
    );
  }
}

export const cases = (): Case[] =>
  ['cris-gcc', 'h8-300h-gcc']
    .flatMap((archive) => corpusPrograms(archive).filter((_, index) => index % EVERY === 0))
    .map((program) => ({
      name: `${program.cpu}/${program.file}`,
      run() {
        const folder = mkdtempSync(join(tmpdir(), 'coresmith-images-'));
        try {
          check(program, folder);
        } finally {
          rmSync(folder, { recursive: true });
        }
      },
    }));

// GNU's object files, linked by us against newlib, must pass in GNU's simulator.
import { deepStrictEqual } from 'node:assert';
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readIncluded } from '../../src/cli/inputs/includes.ts';
import type { Image } from '../../src/image/image.ts';
import { readImage } from '../../src/image/read.ts';
import { storedRuns } from '../../src/image/sections.ts';
import { writeImage } from '../../src/image/write.ts';
import { inputOf } from '../../src/linker/inputs.ts';
import { assembleFor } from '../../src/program/source.ts';
import { LINKED_SOURCES, SCRIPTS } from '../../test/support/linked.ts';
import { NEWLIB_LINKS, newlibLink } from '../newlib.ts';
import { corpusPrograms, gnuTool, unpacked } from '../shared.ts';
import type { Case } from '../suite.ts';

const EVERY = process.env.EVERY_PROGRAM ? 1 : 12;

/** The stored bytes and the global symbols must be GNU ld's. */
async function compareWithGnu(script: string): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'coresmith-link-'));
  const run = (tool: string, ...args: string[]) =>
    execFileSync(gnuTool(`h8300-elf-${tool}`), args, { cwd: folder, stdio: 'pipe' });
  try {
    writeFileSync(join(folder, 'a.ld'), script);
    const objects = Object.entries(LINKED_SOURCES).map(([name, source]) => {
      writeFileSync(join(folder, name), source);
      run('as', name, '-o', name.replace('.s', '.o'));
      return name.replace('.s', '.o');
    });
    run('ld', '-mh8300helf', '-T', 'a.ld', ...objects, '-o', 'a.elf');
    const inputs = [...objects, 'a.ld'].map((name) => inputOf(name, readFileSync(join(folder, name))));
    const summaryOf = (image: Image) => ({
      runs: storedRuns(image).map(({ address, bytes }) => [address, Buffer.from(bytes).toString('hex')]),
      symbols: Object.fromEntries(
        image.symbols.flatMap(({ name, value, binding }) => (binding === 'local' ? [] : [[name, value]])),
      ),
    });
    const { image } = await assembleFor('h8-300h', inputs);
    deepStrictEqual(summaryOf(image), summaryOf(readImage(readFileSync(join(folder, 'a.elf')), 'a.elf')));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function* cases(): Iterable<Case> {
  for (const [name, script] of Object.entries(SCRIPTS))
    yield { name: `script ${name}`, run: () => compareWithGnu(script) };
  for (const cpu of ['cris', 'h8-300h'] as const) {
    const { before, after, script, libraries, libraryFolders } = newlibLink(cpu);
    const objects = unpacked(`corpus/${cpu}-gas.tar.xz`);
    const programs = corpusPrograms(`${cpu}-gcc`).filter((_, index) => index % EVERY === 0);
    for (const [index, { file, status, stdout }] of programs.entries()) {
      const object = join(objects, file.replace(/\.\w+$/, '.o'));
      if (!existsSync(object)) continue;
      // They take turns, so that each way of linking meets many programs.
      const [hasScript, gcSections] = [cpu !== 'cris' || index % 2 === 0, cpu === 'cris' && index % 4 < 2];
      yield {
        name: `${cpu} ${file}`,
        async run() {
          const inputs = [...before, object, ...after].map((path) => inputOf(path, readFileSync(path)));
          if (hasScript) inputs.push({ name: 'script', script });
          const { image } = await assembleFor(cpu, inputs, {
            libraries,
            libraryFolders,
            gcSections,
            readFile: readIncluded,
          });
          const folder = mkdtempSync(join(tmpdir(), 'coresmith-link-'));
          try {
            writeFileSync(join(folder, 'a.elf'), writeImage(image, 'elf'));
            const result = spawnSync(gnuTool(`${NEWLIB_LINKS[cpu].tools}-run`), ['a.elf'], {
              cwd: folder,
              encoding: 'latin1',
              timeout: 60_000,
            });
            deepStrictEqual([result.status, result.stdout], [status, stdout]);
          } finally {
            rmSync(folder, { recursive: true });
          }
        },
      };
    }
  }
}

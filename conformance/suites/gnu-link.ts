// Our object files, linked by GNU ld with the C library, must run as GCC's own builds of the same programs do.
import { deepStrictEqual } from 'node:assert';
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { corpusPrograms, gnuTool, unpacked } from '../shared.ts';
import { objectOf } from '../sources.ts';
import type { Case } from '../suite.ts';

const EVERY = 25;
const TARGETS = [
  { cpu: 'cris', tools: 'cris-elf', flags: ['-march=v10', '-sim3'] },
  { cpu: 'h8-300h', tools: 'h8300-elf', flags: ['-mh', '-mint32', '-T', '16m.ld'] },
];

export function* cases(): Iterable<Case> {
  for (const { cpu, tools, flags } of TARGETS) {
    const sources = unpacked(`corpus/${cpu}-gas.tar.xz`);
    for (const { file, status, stdout } of corpusPrograms(`${cpu}-gcc`).filter((_, index) => index % EVERY === 0)) {
      const source = join(sources, file.replace(/\.\w+$/, '.s'));
      if (!existsSync(source)) continue;
      yield {
        name: `${cpu} ${file}`,
        async run() {
          const folder = mkdtempSync(join(tmpdir(), 'coresmith-link-'));
          try {
            writeFileSync(join(folder, 'a.o'), await objectOf(cpu, source, readFileSync(source)));
            execFileSync(gnuTool(`${tools}-gcc`), [...flags, 'a.o', '-lm', '-o', 'a.elf'], {
              cwd: folder,
              stdio: 'pipe',
            });
            const result = spawnSync(gnuTool(`${tools}-run`), ['a.elf'], { cwd: folder, encoding: 'latin1' });
            deepStrictEqual([result.status, result.stdout], [status, stdout]);
          } finally {
            rmSync(folder, { recursive: true, force: true });
          }
        },
      };
    }
  }
}

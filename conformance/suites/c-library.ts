// Our own C programs, compiled against newlib. What they expect comes from C and POSIX, and not from a simulator.
import { deepStrictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { NodeSystem } from '../../src/cli/host/host-system.ts';
import { MemorySystem } from '../../src/hosted/memory-system.ts';
import type { HostSystem } from '../../src/hosted/system.ts';
import { loadProgram } from '../../src/program/load.ts';
import { startProgram } from '../../src/program/start.ts';
import { COMPILERS, gnuTool } from '../shared.ts';
import type { Case } from '../suite.ts';

const MODIFIED = 1_000_000_000;
const ENDED_BY_SIGTERM = 128 + 15;

/** Runs a program on real files and then on files in memory, each time beside a file called `old`. */
async function check(cpu: keyof typeof COMPILERS, source: string, flags: string[], status: number, output: string) {
  const [home, folder] = [process.cwd(), mkdtempSync(join(tmpdir(), 'coresmith-c-'))];
  try {
    const [compiler, ...usual] = COMPILERS[cpu];
    execFileSync(gnuTool(compiler), [...usual, ...flags, resolve('conformance/c', source), '-o', 'a.elf'], {
      cwd: folder,
    });
    process.chdir(folder);
    writeFileSync('old', 'kept');
    utimesSync('old', MODIFIED, MODIFIED);
    const program = await loadProgram('a.elf', readFileSync('a.elf'));
    const systems: [HostSystem, number][] = [
      [new NodeSystem({ noStdin: true }), MODIFIED],
      [new MemorySystem({ files: { old: 'kept' } }), 0],
    ];
    for (const [system, modified] of systems) {
      let printed = '';
      const write = system.write.bind(system);
      system.write = (descriptor, bytes) => {
        if (descriptor !== 1) return write(descriptor, bytes);
        printed += Buffer.from(bytes).toString();
        return bytes.length;
      };
      const stop = (await startProgram(program, { system })).machine.run({ until: 1e9 });
      deepStrictEqual([printed, stop], [output.replace('TIME', `${modified}`), { reason: 'exit', status }]);
    }
  } finally {
    process.chdir(home);
    rmSync(folder, { recursive: true });
  }
}

export function* cases(): Iterable<Case> {
  for (const cpu of ['cris', 'h8-300h'] as const)
    yield { name: `library ${cpu}`, run: () => check(cpu, 'library.c', ['-O2'], ENDED_BY_SIGTERM, 'modified TIME\n') };
  for (const level of ['-O0', '-O1', '-O2', '-Os'])
    for (const way of ['-UVARIADIC', '-DVARIADIC'])
      yield { name: `open ${level} ${way}`, run: () => check('h8-300h', 'open-flags.c', [level, way], 0, 'keptk 3\n') };
}

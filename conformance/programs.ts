import { readFileSync } from 'node:fs';
import type { Engine } from '../src/engine/machine.ts';
import { MemorySystem } from '../src/hosted/memory-system.ts';
import { describeFault } from '../src/program/describe.ts';
import { loadProgram } from '../src/program/load.ts';
import { startProgram } from '../src/program/start.ts';
import { type CorpusProgram, corpusPrograms } from './shared.ts';
import type { Case } from './suite.ts';

const MAX_CYCLES = 1e11;
const CYCLE_TOLERANCE = 0.001;

async function run({ path, file }: CorpusProgram, engine: Engine) {
  const system = new MemorySystem();
  const target = await startProgram(await loadProgram(file, readFileSync(path)), { engine, system });
  const stop = target.machine.run({ until: MAX_CYCLES });
  const ending = stop.reason === 'fault' ? describeFault(target, stop) : JSON.stringify(stop);
  const { cycles, instructions } = target.machine;
  return { stop, ending, stdout: Buffer.from(system.stdout).toString('latin1'), cycles, instructions };
}

async function check(program: CorpusProgram, contradictsManual: boolean): Promise<void> {
  const engines: Engine[] = program.file.includes('-large') ? ['jit'] : ['interpreter', 'jit-eager'];
  const summaries = new Set<string>();
  for (const engine of engines) {
    const { stop, ending, stdout, cycles, instructions } = await run(program, engine);
    const isAsExpected = stop.reason === 'exit' && stop.status === program.status && stdout === program.stdout;
    if (isAsExpected && contradictsManual) throw new Error('it is listed as contradicting the manual, yet passes');
    if (!isAsExpected && !contradictsManual)
      throw new Error(`${engine}: ${ending}, after ${JSON.stringify(stdout.slice(-200))}`);
    if (program.cycles && Math.abs(cycles / program.cycles - 1) > CYCLE_TOLERANCE) {
      throw new Error(`${engine}: ${cycles} cycles, against the GNU simulator's ${program.cycles}`);
    }
    summaries.add(`${instructions} instructions in ${cycles} cycles, ${ending}, ${JSON.stringify(stdout)}`);
  }
  if (summaries.size > 1) throw new Error(`the engines differ: ${[...summaries].join(' against ')}`);
}

/**
 * Runs an archive's programs on both engines. `contradictions` gives, by file, the reason that a test's expectation is
 * against the manual: such a test must fail, and alike on both engines.
 */
export function programCases(archive: string, contradictions: Record<string, string> = {}, prefix = ''): Case[] {
  return corpusPrograms(archive)
    .filter(({ file }) => file.startsWith(prefix))
    .map((program) => ({ name: program.file, run: () => check(program, program.file in contradictions) }));
}

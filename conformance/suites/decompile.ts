// Decompiles a test's own functions, compiles them with the same GCC, patches them in, and runs the test.
// DECOMPILE_EVERY=1 takes every test, and DECOMPILE_LIST=1 says why each one that fails does.
// A workload has all its functions replaced at once. DECOMPILE_WORKLOADS=1 takes all ten, in place of one.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { analyse } from '../../src/analysis/analyse.ts';
import { Decompiler } from '../../src/decompiler/decompile.ts';
import { MemorySystem } from '../../src/hosted/memory-system.ts';
import { readImage } from '../../src/image/read.ts';
import { writeImage } from '../../src/image/write.ts';
import { Patcher } from '../../src/patch/patch.ts';
import { loadProgram } from '../../src/program/load.ts';
import { startProgram } from '../../src/program/start.ts';
import { newlibLink } from '../newlib.ts';
import { COMPILERS, type CorpusProgram, corpusPrograms, gnuTool } from '../shared.ts';
import type { Case } from '../suite.ts';

type Family = keyof typeof COMPILERS;

const EVERY = Number(process.env.DECOMPILE_EVERY ?? 35);
const FIRST = Number(process.env.DECOMPILE_FIRST ?? 0);
const LEAST_SHARE = 0.95;
/** These stay as they are in a workload, since a `main` may read a local that it never set, and find what they left. */
const DRIVER = /^_+(main|init|start1|libc_init_array|frame_dummy|do_global_ctors_aux)$/;
const MAX_CYCLES = 2e9;

/** Every name that the C library, libgcc and the start-up code define. */
function libraryNames(family: Family): Set<string> {
  const { before, after, libraries, libraryFolders } = newlibLink(family);
  const archives = libraryFolders.flatMap((folder) => [...libraries, 'm'].map((name) => join(folder, `lib${name}.a`)));
  const listed = spawnSync(gnuTool(COMPILERS[family][0].replace('gcc', 'nm')), [
    '--defined-only',
    ...before,
    ...after,
    ...archives,
  ]);
  return new Set(`${listed.stdout}`.match(/(?<= [TtWw] )\S+/g));
}

async function check(
  family: Family,
  { path, file, status, stdout }: CorpusProgram,
  foreign: Set<string> | undefined,
  folder: string,
) {
  const { cpu, image } = await loadProgram(file, readFileSync(path));
  const analysis = analyse(cpu, image);
  const decompiler = new Decompiler(analysis);
  const named = new Set(image.symbols.filter(({ name }) => name.startsWith('_')).map(({ value }) => value));
  for (const { name, value } of image.symbols) if (foreign?.has(name)) named.delete(value);
  const all = decompiler
    .functions()
    .filter(({ address }) => named.has(address) && !analysis.findings.guesses.has(address))
    .map(({ address }) => address);
  const driver = new Set([
    image.entry,
    ...image.symbols.filter(({ name }) => DRIVER.test(name)).map(({ value }) => value),
  ]);
  const whole = decompiler.decompile(all);
  // Without a library to leave alone, it is every function that is not known to differ.
  const own = foreign ? all : whole.equivalent.filter((address) => all.includes(address) && !driver.has(address));
  if (!foreign && process.env.DECOMPILE_LIST) console.log(`${file}: replacing ${own.length} of ${all.length}`);
  if (!foreign && own.length < 0.9 * all.length)
    throw new Error(`only ${own.length} of ${all.length} functions can be replaced`);
  const { text, remarks } = foreign ? whole : decompiler.decompile(own);
  if (process.env.DECOMPILE_LIST) writeFileSync(join(tmpdir(), `decompiled-${file.replace(/\W/g, '-')}.c`), text);
  const [compiler, ...flags] = COMPILERS[family];
  const object = join(folder, 'own.o');
  execFileSync(gnuTool(compiler), [...flags, '-w', '-O1', '-c', '-xc', '-', '-o', object], {
    input: text,
    stdio: 'pipe',
  });
  const patcher = new Patcher(analysis, {});
  patcher.replace(own, [{ name: 'own.o', object: readImage(readFileSync(object), 'own.o') }]);
  const system = new MemorySystem();
  const { machine } = await startProgram(await loadProgram(file, writeImage(patcher.image, 'elf')), { system });
  const stop = machine.run({ until: MAX_CYCLES });
  if (stop.reason !== 'exit' || stop.status !== status || Buffer.from(system.stdout).toString('latin1') !== stdout)
    throw new Error(`${JSON.stringify(stop)} ${remarks.join('; ')}`);
}

async function checkAll(family: Family): Promise<void> {
  const programs = corpusPrograms(`${family}-gcc`).filter((_, index) => index % EVERY === FIRST);
  const [foreign, folder] = [libraryNames(family), mkdtempSync(join(tmpdir(), 'coresmith-'))];
  const failures: string[] = [];
  for (const program of programs)
    await check(family, program, foreign, folder).catch(({ message }) =>
      failures.push(`${program.file}: ${message.replace(/\s+/g, ' ').slice(0, 400)}`),
    );
  rmSync(folder, { recursive: true });
  const summary = `${family}: ${programs.length - failures.length} of ${programs.length} still pass`;
  if (process.env.DECOMPILE_LIST) console.log([...failures, summary].join('\n'));
  if (failures.length > programs.length * (1 - LEAST_SHARE)) throw new Error(summary);
}

async function checkWorkload(program: CorpusProgram): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'coresmith-'));
  await check(program.file.split('/')[0] as Family, program, undefined, folder).finally(() =>
    rmSync(folder, { recursive: true }),
  );
}

export function* cases(): Iterable<Case> {
  for (const family of ['cris', 'h8-300h'] as const) yield { name: `tests ${family}`, run: () => checkAll(family) };
  for (const program of corpusPrograms('workloads'))
    if (program.file.includes(process.env.DECOMPILE_WORKLOADS ? '-small' : 'cris/gsm-small'))
      yield { name: program.file, run: () => checkWorkload(program) };
}

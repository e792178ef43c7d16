import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

/** A measured figure, with its target if it has one. */
export interface Figure {
  name: string;
  value: number;
  unit: string;
  atLeast?: number;
  atMost?: number;
}

/** What each file in suites/ exports. */
export interface BenchSuite {
  figures(): Iterable<Figure> | AsyncIterable<Figure>;
}

export interface Measurement {
  seconds: number;
  /** User and system time of all its threads, which other work on the machine disturbs less. */
  cpuSeconds: number;
  peakMegabytes: number;
  stdout: string;
}

/** A folder for inputs and outputs, removed when the run ends. */
export const SCRATCH = mkdtempSync(join(tmpdir(), 'coresmith-bench-'));
process.on('exit', () => rmSync(SCRATCH, { recursive: true, force: true }));

/** `--once` asks for a single repetition of everything that takes more than a moment. */
const IS_ONCE = process.argv.includes('--once');
const MOMENT_SECONDS = 0.5;

export function coresmith(...args: string[]): string[] {
  return [process.execPath, resolve('dist/coresmith.js'), ...args];
}

/** Times a whole process, under GNU time for its peak memory, and gives the quickest of `runs`. */
export function measure(command: string[], { runs = 1, status = 0 } = {}): Measurement {
  const usage = join(SCRATCH, 'usage');
  const once = (): Measurement => {
    const started = performance.now();
    const result = spawnSync('time', ['-q', '-f', '%M %U %S', '-o', usage, ...command], {
      encoding: 'latin1',
      maxBuffer: 1 << 28,
    });
    const seconds = (performance.now() - started) / 1000;
    if (result.error) throw new Error(`cannot start GNU time: ${result.error.message}`);
    if (result.status !== status)
      throw new Error(`${command.join(' ')} gave status ${result.status}: ${result.stderr}`);
    const [peak, user, system] = readFileSync(usage, 'utf8').split(' ').map(Number);
    return { seconds, cpuSeconds: user + system, peakMegabytes: peak / 1024, stdout: result.stdout };
  };
  const results = [once()];
  while (results.length < runs && !(IS_ONCE && results[0].seconds > MOMENT_SECONDS)) results.push(once());
  return results.reduce((best, result) => (result.seconds < best.seconds ? result : best));
}

/** Times `coresmith run`, and gives what it counted too. */
export function measureRun(args: string[], options?: { runs?: number; status?: number }) {
  const stats = join(SCRATCH, 'stats.json');
  const measurement = measure(coresmith('run', ...args, '--stats', stats), options);
  const { cycles, instructions } = JSON.parse(readFileSync(stats, 'utf8')) as { cycles: number; instructions: number };
  return { ...measurement, cycles, instructions };
}

export function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

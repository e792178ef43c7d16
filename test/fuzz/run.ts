// npm run fuzz -- [PARSER...] [--seconds N] [--seed N]: feeds mutated inputs to each parser for N seconds of CPU time.
// Anything but a result or an InputError is a fault. Its input is saved, and `PARSER --replay FILE` tries it again.
import { spawnSync } from 'node:child_process';
import { mkdirSync, openSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { mutate, randomFor } from './mutate.ts';
import { accepts } from './parser.ts';
import { PARSERS } from './parsers/index.ts';

const FOLDER = '.cache/fuzz';
/** Source that expands to the assembler's limit rightly takes several seconds. */
const SLOW_SECONDS = 10;
/** The system ends a child that overruns its time by this much, and refuses it more memory than this. */
const HANG_SECONDS = 20;
const MEMORY_MIB = 2048;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seconds: { type: 'string', default: '60' },
    seed: { type: 'string', default: '1' },
    replay: { type: 'string' },
    child: { type: 'boolean' },
  },
});
const [seconds, seed] = [Number(flags.seconds), Number(flags.seed)];
const cpuSeconds = () => (process.cpuUsage().user + process.cpuUsage().system) / 1e6;

function report(name: string, index: number, input: Uint8Array, fault: string): void {
  const path = `${FOLDER}/${name}-${seed}-${index}`;
  writeFileSync(path, input);
  console.log(`FAULT ${path}: ${fault}`);
  process.exitCode = 1;
}

async function fuzz(name: string): Promise<void> {
  const { samples, read } = await PARSERS[name]();
  const progress = openSync(`${FOLDER}/${name}.last`, 'w');
  const seen = new Set<string>();
  let [index, accepted] = [0, 0];
  for (const end = cpuSeconds() + seconds; cpuSeconds() < end; index++) {
    writeSync(progress, `${index}`, 0);
    const input = mutate(randomFor(seed, index), samples);
    const start = cpuSeconds();
    try {
      if (await accepts(() => read(input))) accepted++;
      const taken = cpuSeconds() - start;
      if (taken > SLOW_SECONDS) report(name, index, input, `took ${taken.toFixed(1)} s`);
    } catch (error) {
      const [message, ...frames] = `${(error as Error).stack ?? error}`.split('\n');
      const place = frames.find((frame) => frame.includes('/src/')) ?? message;
      if (!seen.has(place)) report(name, index, input, `${message.slice(0, 200)}\n${place}`);
      seen.add(place);
    }
  }
  console.log(`${name}: ${index} inputs, ${accepted} accepted`);
}

async function supervise(name: string): Promise<void> {
  const limits = `ulimit -t ${seconds + HANG_SECONDS}; ulimit -d ${MEMORY_MIB * 1024}; ulimit -c 0; exec "$@"`;
  const node = [process.execPath, ...process.execArgv, process.argv[1]];
  const args = [name, '--child', `--seconds=${seconds}`, `--seed=${seed}`];
  const { status, signal } = spawnSync('sh', ['-c', limits, 'sh', ...node, ...args], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
  if (!signal) return;
  const index = Number(readFileSync(`${FOLDER}/${name}.last`, 'utf8'));
  const input = mutate(randomFor(seed, index), (await PARSERS[name]()).samples);
  report(name, index, input, `ran out of time or memory (${signal})`);
}

const names = positionals.length > 0 ? positionals : Object.keys(PARSERS);
if (!names.every((name) => Object.hasOwn(PARSERS, name)) || !Number.isInteger(seconds) || !Number.isInteger(seed)) {
  console.error(
    `usage: npm run fuzz -- [PARSER...] [--seconds N] [--seed N]\nparsers: ${Object.keys(PARSERS).join(' ')}`,
  );
  process.exit(2);
}
mkdirSync(FOLDER, { recursive: true });
for (const name of names) {
  if (flags.replay) await (await PARSERS[name]()).read(readFileSync(flags.replay));
  else await (flags.child ? fuzz : supervise)(name);
}

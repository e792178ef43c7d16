// The lab on 100 million references, against Dinero IV. DINERO names its binary, built with 64-bit addresses.
import { appendFileSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { sharedFile } from '../../conformance/shared.ts';
import { coresmith, type Figure, measure, SCRATCH } from '../measure.ts';

/** Of cc1, which has a million references. */
const COPIES = 100;
const RUNS = { runs: 3 };
const TWENTY_TLBS = [16, 32, 64, 128, 256].flatMap((entries) =>
  [`ways=${entries}`, `ways=${entries},policy=fifo`, 'ways=4', 'ways=4,split=false'].map(
    (shape) => `tlb:entries=${entries},${shape}`,
  ),
);

const splitLevel = (size: string, block: string, ways: number) =>
  ['i', 'd'].map((side) => `-l1-${side}size ${size} -l1-${side}bsize ${block} -l1-${side}assoc ${ways}`).join(' ');

/** The same hardware, as we spell it and as Dinero does. */
const TLB = { design: 'tlb:entries=32', flags: splitLevel('128k', '4k', 32) };
const CACHE = { design: 'cache:entries=256,ways=2', flags: splitLevel('8k', '32', 2) };
const TWO_LEVELS = {
  design: `${CACHE.design}+cache:entries=4096,ways=4,split=false`,
  flags: `${CACHE.flags} -l2-usize 128k -l2-ubsize 32 -l2-uassoc 4`,
};

function makeTraces(copies: number) {
  const din = join(SCRATCH, `${copies}.din`);
  const native = join(SCRATCH, `${copies}.cst`);
  const text = gunzipSync(readFileSync(sharedFile('corpus/traces/cc1.din.gz')));
  for (let copy = 0; copy < copies; copy++) appendFileSync(din, text);
  measure(coresmith('trace', din, '-o', native));
  return { din, native };
}

function study(trace: string, designs: string[], ...flags: string[]) {
  const specs = designs.flatMap((design) => ['--design', design]);
  const run = measure(coresmith('study', trace, ...specs, ...flags, '--json'), RUNS);
  const [{ misses, levels = [{ misses }] }] = (
    JSON.parse(run.stdout) as { results: { misses: number; levels?: { misses: number }[] }[] }
  ).results;
  return { ...run, firstLevelMisses: levels[0].misses };
}

function dinero(binary: string, flags: string, din: string) {
  const run = measure(['sh', '-c', `exec "$0" -informat d ${flags} < "$1"`, binary, din], RUNS);
  const [fetches, data] = Array.from(run.stdout.matchAll(/Demand Misses\s+(\d+)/g), ([, misses]) => Number(misses));
  return { ...run, firstLevelMisses: fetches + data };
}

function* speedOver(peer: ReturnType<typeof dinero>, own: ReturnType<typeof study>, name: string, atLeast: number) {
  if (own.firstLevelMisses !== peer.firstLevelMisses)
    throw new Error(`${name}: ${own.firstLevelMisses} misses, and Dinero IV counts ${peer.firstLevelMisses}`);
  yield { name: `${name}, speed over Dinero IV`, value: peer.seconds / own.seconds, unit: 'x', atLeast };
  yield { name: '  the same by processor time, of both threads', value: peer.cpuSeconds / own.cpuSeconds, unit: 'x' };
}

export function* figures(): Iterable<Figure> {
  // Long enough for the same way of reading as the whole.
  const short = makeTraces(COPIES / 4);
  const long = makeTraces(COPIES);
  const one = { din: study(long.din, [TLB.design]), native: study(long.native, [TLB.design]) };
  for (const format of ['din', 'native'] as const) {
    const { seconds, peakMegabytes } = one[format];
    const growth = peakMegabytes / study(short[format], [TLB.design]).peakMegabytes;
    yield { name: `${format}: one TLB, million references a second`, value: COPIES / seconds, unit: 'M/s' };
    yield { name: `${format}: peak memory`, value: peakMegabytes, unit: 'MB', atMost: 300 };
    yield { name: `${format}: peak memory against a quarter of the trace`, value: growth, unit: 'x', atMost: 1.2 };
  }
  const twenty = study(long.native, TWENTY_TLBS).seconds / one.native.seconds;
  yield { name: "native: twenty TLBs' time over one's", value: twenty, unit: 'x', atMost: 2.5 };
  const report = study(long.native, [], '--report', join(SCRATCH, 'report.html')).seconds;
  const plain = study(long.native, []).seconds;
  yield { name: "native: a report's time over a plain study's", value: report / plain, unit: 'x', atMost: 2 };

  const binary = process.env.DINERO;
  if (binary) {
    const peer = dinero(binary, TLB.flags, long.din);
    yield* speedOver(peer, one.din, 'din: one TLB', 5);
    yield* speedOver(peer, one.native, 'native: one TLB', 10);
    for (const [name, { design, flags }, atLeast] of [
      ['din: a two-way cache', CACHE, 4],
      ['din: two levels of cache', TWO_LEVELS, 3],
    ] as const)
      yield* speedOver(dinero(binary, flags, long.din), study(long.din, [design]), name, atLeast);
  } else console.log("  Not measured: the speeds over Dinero IV. Set DINERO to that program's path.");
  for (const file of [...Object.values(short), ...Object.values(long)]) rmSync(file);
}

// One TLB on 100 million references, against Dinero IV where DINERO names its binary, and otherwise against mawk.
import { appendFileSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { sharedFile } from '../../conformance/shared.ts';
import { coresmith, type Figure, measure, SCRATCH } from '../measure.ts';

/** Of cc1, which has a million references. */
const COPIES = 100;
const DINERO_SECONDS_PER_MAWK_SECOND = 3.2;
const RUNS = { runs: 3 };
const ONE_DESIGN = ['tlb:entries=32'];
const TWENTY_DESIGNS = [16, 32, 64, 128, 256].flatMap((entries) =>
  [`ways=${entries}`, `ways=${entries},policy=fifo`, 'ways=4', 'ways=4,split=false'].map(
    (shape) => `tlb:entries=${entries},${shape}`,
  ),
);
const DINERO_TLB = '-informat d -l1-isize 128k -l1-ibsize 4k -l1-iassoc 32 -l1-dsize 128k -l1-dbsize 4k -l1-dassoc 32';

function makeTraces(copies: number) {
  const din = join(SCRATCH, `${copies}.din`);
  const native = join(SCRATCH, `${copies}.cst`);
  const text = gunzipSync(readFileSync(sharedFile('corpus/traces/cc1.din.gz')));
  for (let copy = 0; copy < copies; copy++) appendFileSync(din, text);
  measure(coresmith('trace', din, '-o', native));
  return { din, native };
}

function study(trace: string, designs: string[]) {
  const run = measure(coresmith('study', trace, ...designs.flatMap((design) => ['--design', design]), '--json'), RUNS);
  const [{ lookups, misses }] = (JSON.parse(run.stdout) as { results: { lookups: number; misses: number }[] }).results;
  return { ...run, lookups, misses };
}

function dineroSeconds(din: string): { seconds: number; peer: string } {
  const binary = process.env.DINERO;
  if (binary)
    return { ...measure(['sh', '-c', `exec "$0" ${DINERO_TLB} < "$1"`, binary, din], RUNS), peer: 'Dinero IV' };
  const { seconds } = measure(['mawk', 'END { print NR }', din], RUNS);
  return { seconds: seconds * DINERO_SECONDS_PER_MAWK_SECOND, peer: `${DINERO_SECONDS_PER_MAWK_SECOND} x mawk's time` };
}

export function* figures(): Iterable<Figure> {
  const short = makeTraces(COPIES / 10);
  const long = makeTraces(COPIES);
  const { seconds, peer } = dineroSeconds(long.din);
  const runs = { din: study(long.din, ONE_DESIGN), native: study(long.native, ONE_DESIGN) };
  if (
    runs.din.lookups < COPIES * 1e6 ||
    runs.din.lookups !== runs.native.lookups ||
    runs.din.misses !== runs.native.misses
  ) {
    throw new Error('the din and native traces did not both give the counts of the whole trace');
  }
  for (const [format, atLeast] of [
    ['din', 2],
    ['native', 8],
  ] as const) {
    const one = runs[format];
    const growth = one.peakMegabytes / study(short[format], ONE_DESIGN).peakMegabytes;
    const twenty = study(long[format], TWENTY_DESIGNS).seconds / one.seconds;
    yield { name: `${format}: one TLB, speed against ${peer}`, value: seconds / one.seconds, unit: 'x', atLeast };
    yield {
      name: `${format}: one TLB, million references a second`,
      value: one.lookups / one.seconds / 1e6,
      unit: 'M/s',
    };
    yield { name: `${format}: twenty TLBs, time against one`, value: twenty, unit: 'x', atMost: 5 };
    yield { name: `${format}: peak memory`, value: one.peakMegabytes, unit: 'MB', atMost: 300 };
    yield { name: `${format}: peak memory against a trace a tenth as long`, value: growth, unit: 'x', atMost: 1.2 };
  }
  for (const file of [...Object.values(short), ...Object.values(long)]) rmSync(file);
}

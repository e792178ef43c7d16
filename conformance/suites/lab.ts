// The lab gives Dinero IV's counts, and no safe design gives a wrong answer on any corpus trace.
import { deepStrictEqual, ok } from 'node:assert';
import { readFileSync } from 'node:fs';
import { openSource } from '../../src/cli/inputs/sources.ts';
import { type CountOptions, countInput } from '../../src/lab/count.ts';
import { levelsOf, total } from '../../src/lab/result.ts';
import { missesAt } from '../../src/report/input-tables.ts';
import { groupBy } from '../../src/sweep/groups.ts';
import { interleave } from '../../src/trace/interleave.ts';
import type { ReferenceSource } from '../../src/trace/references.ts';
import { SAFE_DESIGNS } from '../../test/support/lab.ts';
import { sharedFile } from '../shared.ts';
import type { Case } from '../suite.ts';

type Row = Record<string, string>;

const open = (trace: string) => openSource(sharedFile(`corpus/traces/${trace}`), { onWarning() {} });

function specOf({ kind, organisation, entries, ways, block_bytes, policy }: Row): string {
  const block = `${kind === 'tlb' ? 'page' : 'line'}=${block_bytes}`;
  return `${kind}:entries=${entries},ways=${ways},${block},policy=${policy},split=${organisation === 'split'}`;
}

function* dineroCases(trace: string, rows: Row[]): Iterable<Case> {
  const options: CountOptions = { designs: rows.map(specOf), analyses: ['miss-curve'] };
  let pass: ReturnType<typeof countInput> | undefined;
  for (const [at, row] of rows.entries()) {
    yield {
      name: `${trace} ${specOf(row)}`,
      async run() {
        pass ??= open(trace).then((source) => countInput(source, options));
        const { designs, summary } = await pass;
        const byKind = (column: string) => ({
          fetch: +row[`i_${column}`],
          read: +row[`r_${column}`],
          write: +row[`w_${column}`],
        });
        deepStrictEqual([designs[at].lookups, designs[at].misses], [byKind('lookups'), byKind('misses')]);
        if (row.policy !== 'lru' || row.ways !== row.entries || row.block_bytes !== '4096') return;
        const curves = summary.analyses.missCurves?.filter(
          ({ side }) => (side === 'both') === (row.organisation !== 'split'),
        );
        deepStrictEqual(
          curves?.reduce((sum, curve) => sum + missesAt(curve, +row.entries), 0),
          +row.total_misses,
        );
      },
    };
  }
}

function* hierarchyCases(): Iterable<Case> {
  const text = readFileSync(sharedFile('corpus/traces/dinero-hierarchies.tsv'), 'utf8');
  const rows = text
    .trim()
    .split(/\r?\n/)
    .slice(1)
    .map((line) => line.split('\t'));
  for (const [trace, ofTrace] of groupBy(rows, ([name]) => name)) {
    let pass: ReturnType<typeof countInput> | undefined;
    for (const [at, [, design, ...expected]] of ofTrace.entries()) {
      yield {
        name: `${trace} ${design}`,
        async run() {
          pass ??= open(trace).then((source) => countInput(source, { designs: ofTrace.map(([, spec]) => spec) }));
          const levels = levelsOf((await pass).designs[at]);
          const column = (key: 'lookups' | 'misses') => levels.map((level) => total(level[key])).join(' ');
          deepStrictEqual([column('lookups'), column('misses')], expected);
        },
      };
    }
  }
}

async function wrongDesigns(source: ReferenceSource, specs: readonly string[]): Promise<string[]> {
  const { designs } = await countInput(source, { designs: specs });
  return designs.filter(({ violations }) => violations.length > 0).map(({ design }) => design);
}

export function* cases(): Iterable<Case> {
  const [header, ...lines] = readFileSync(sharedFile('corpus/traces/dinero-misses.csv'), 'utf8').trim().split(/\r?\n/);
  const rows = lines.map(
    (line): Row => Object.fromEntries(line.split(',').map((cell, at) => [header.split(',')[at], cell])),
  );
  const traces = groupBy(rows, (row) => row.trace);
  for (const [trace, ofTrace] of traces) {
    yield* dineroCases(trace, ofTrace);
    yield {
      name: `${trace} has no violation in a safe design`,
      run: async () => deepStrictEqual(await wrongDesigns(await open(trace), SAFE_DESIGNS), []),
    };
  }
  yield* hierarchyCases();
  for (const as of ['tasks', 'cores'] as const) {
    yield {
      name: `all traces as ${as} have no violation in a safe design`,
      async run() {
        const source = interleave(await Promise.all([...traces.keys()].map(open)), { as, quantum: 500 });
        deepStrictEqual(await wrongDesigns(source, SAFE_DESIGNS), []);
      },
    };
  }
  yield {
    name: 'the published S-bit misses snoops on the shared stack data of threads4',
    run: async () => ok((await wrongDesigns(await open('threads4.lackey.gz'), ['ssp:stack=all'])).length === 1),
  };
}

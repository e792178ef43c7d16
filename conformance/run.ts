// npm run conformance [-- SUITE[:CASE]...]: checks the product, in-process, against the reference material.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { SHARED } from './shared.ts';
import type { Suite } from './suite.ts';

/** `SAMPLE_EVERY=5` takes every fifth case of the long suites. */
const SAMPLE_EVERY = Number(process.env.SAMPLE_EVERY ?? 1);
const LONG_SUITE = 1000;

interface Share {
  suite: string;
  filter: string;
  index: number;
  count: number;
}

interface Tally {
  passed: number;
  failures: string[];
}

async function runShare({ suite, filter, index, count }: Share): Promise<Tally> {
  const tally: Tally = { passed: 0, failures: [] };
  const module = (await import(`./suites/${suite}.ts`)) as Suite;
  const all = [...(await module.cases())].filter(({ name }) => name.includes(filter));
  const cases = all.filter((_, position) => all.length < LONG_SUITE || position % SAMPLE_EVERY === 0);
  for (const { name, run } of cases.filter((_, position) => position % count === index)) {
    try {
      await run();
      tally.passed++;
    } catch (error) {
      tally.failures.push(`${name}: ${error instanceof Error ? error.message : error}`.slice(0, 600));
    }
  }
  return tally;
}

async function runInChild(share: Share): Promise<Tally> {
  const child = fork(process.argv[1], ['--share', JSON.stringify(share)]);
  let tally: Tally = { passed: 0, failures: ['the process died'] };
  child.on('message', (message: Tally) => {
    tally = message;
  });
  await once(child, 'close');
  return tally;
}

async function main(requests: string[]): Promise<number> {
  if (!existsSync(SHARED)) {
    console.error(`The reference material is not in ${SHARED}. Set CORESMITH_SHARED to its folder.`);
    return 2;
  }
  const suites = readdirSync('conformance/suites').map((file) => file.replace(/\.ts$/, ''));
  const count = Math.min(availableParallelism(), 8);
  let passed = 0;
  let failed = 0;
  for (const request of requests.length > 0 ? requests : suites) {
    const [suite, filter = ''] = request.split(':');
    if (!suites.includes(suite)) {
      console.error(`No suite is called ${suite}. There are: ${suites.join(', ')}.`);
      return 2;
    }
    const started = Date.now();
    const shares = Array.from({ length: count }, (_, index) => runInChild({ suite, filter, index, count }));
    const tallies = await Promise.all(shares);
    const failures = tallies.flatMap((tally) => tally.failures);
    const good = tallies.reduce((sum, tally) => sum + tally.passed, 0);
    for (const failure of failures.slice(0, 40)) console.log(`  FAIL ${failure}`);
    const seconds = ((Date.now() - started) / 1000).toFixed(1);
    console.log(`${suite.padEnd(28)} ${good} of ${good + failures.length} in ${seconds} s`);
    passed += good;
    failed += failures.length;
  }
  console.log(`conformance: ${passed} passed, ${failed} failed`);
  return failed === 0 ? 0 : 1;
}

if (process.argv[2] === '--share') {
  process.send?.(await runShare(JSON.parse(process.argv[3]) as Share), () => process.exit());
} else {
  process.exitCode = await main(process.argv.slice(2));
}

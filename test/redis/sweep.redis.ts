import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { Redis } from 'ioredis';
import { expect, onTestFinished, test } from 'vitest';
import { COMMAND, coresmith, scratch } from '../support/cli.ts';
import { Background, freePort, REDIS_READY, startRedis } from '../support/processes.ts';
import { dinTrace, sweepResult } from '../support/sweeps.ts';

/** A design that holds its job for as long as a file exists, so that a test can strike in the middle of one. */
const GATE = `import { existsSync } from 'node:fs';
export default {
  name: 'gate', title: 'waits', family: 'tlb', parameters: {},
  build: () => ({
    stream: { blockBytes: 4096, fold: 'all' },
    run() { while (existsSync('hold')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20); },
  }),
};`;

const FILES = {
  'a.din': dinTrace(4000, 12),
  'b.din': dinTrace(3000, 40, 2),
  'gate.mjs': GATE,
  // Two jobs for each input, of which the second is held.
  'plan.yaml': 'inputs: [a.din, b.din]\ndesigns: [sam, "tlb:entries=8", gate, "tlb:entries=16"]\ngroup: 2',
};

async function cluster(files: Record<string, string> = {}, ...redisOptions: string[]) {
  const cwd = scratch({ ...FILES, ...files });
  const port = await freePort();
  const common = ['--redis', `redis://127.0.0.1:${port}`, '--plugin', 'gate.mjs'];
  function owned(process: Background): Background {
    onTestFinished(async () => void (await process.stop()));
    return process;
  }
  const start = (...args: string[]) => owned(new Background([process.execPath, COMMAND, ...args, ...common], cwd));
  return {
    cwd,
    port,
    redis: () => owned(startRedis(port, cwd, ...redisOptions)).says(REDIS_READY),
    worker: (...args: string[]) => start('worker', ...args),
    sweep: (plan = 'plan', ...args: string[]) => start('sweep', `${plan}.yaml`, ...args),
    hold: () => writeFileSync(join(cwd, 'hold'), ''),
    release: () => rmSync(join(cwd, 'hold')),
    expectLocalResults(plan = 'plan') {
      coresmith(`sweep ${plan}.yaml --plugin gate.mjs --store local-store -o local --jobs 1`.split(' '), { cwd });
      expect(sweepResult(cwd, 'local').results.length).toBeGreaterThan(0);
      for (const name of ['results.json', 'results.csv'])
        expect(readFileSync(join(cwd, `${plan}-results`, name), 'utf8')).toBe(
          readFileSync(join(cwd, 'local', name), 'utf8'),
        );
    },
  };
}

test('a worker that is killed in a job loses nothing', async () => {
  const { redis, worker, sweep, hold, release, expectLocalResults } = await cluster();
  await redis();
  hold();
  const [doomed, coordinator] = [worker(), sweep()];
  await doomed.says('started', 2);
  await doomed.stop();
  release();
  const heir = worker();
  expect(await coordinator.ended).toBe(0);
  expect(heir.output.match(/finished/g)).toHaveLength(3);
  expectLocalResults();
  expect(await heir.stop('SIGTERM')).toBe(0);
});

test('a coordinator that is killed and started again has no job done twice', async () => {
  const { redis, worker, sweep, hold, release, expectLocalResults } = await cluster();
  await redis();
  hold();
  const [only, first] = [worker(), sweep()];
  await only.says('started', 2);
  await first.stop();
  release();
  await only.says('finished', 4);
  expect(await sweep().ended).toBe(0);
  expect(only.output.match(/started/g)).toHaveLength(4);
  expectLocalResults();
});

test("a sweep finds its results among another's, and leaves nothing of its own", async () => {
  const other = 'inputs: [a.din, b.din]\ndesigns: [{ design: tlb, entries: [2, 4, 32] }]\ngroup: 1';
  const { cwd, port, redis, worker, sweep, expectLocalResults } = await cluster({ 'other.yaml': other });
  await redis();
  const before = readdirSync(cwd);
  for (const plan of ['plan', 'other']) await (await sweep(plan).says('waiting for a worker')).stop('SIGINT');
  expect(readdirSync(cwd)).toEqual(before);
  await (await worker().says('finished', 10)).stop('SIGTERM');
  for (const plan of ['plan', 'other']) expect(await sweep(plan).ended).toBe(0);
  expectLocalResults();
  const client = new Redis(port, '127.0.0.1');
  expect((await client.keys('*').finally(() => client.disconnect())).filter((key) => /:\w{64}/.test(key))).toEqual([]);
});

test.each([
  ['its list of jobs', 'wait'],
  ["the jobs' data", '?'.repeat(64)],
])('a sweep ends though Redis evicts %s', async (_, pattern) => {
  const { port, redis, worker, sweep, expectLocalResults } = await cluster();
  await redis();
  const coordinator = await sweep().says('waiting for a worker');
  const client = new Redis(port, '127.0.0.1');
  await client.del(await client.keys(`bull:*:${pattern}`)).finally(() => client.disconnect());
  worker();
  expect(await coordinator.ended).toBe(0);
  expectLocalResults();
});

test('sweeps that are stopped, resumed and mixed, while workers die, all end with local results', async () => {
  const plans = ['first', 'second', 'third'];
  const grid = (inputs: string, entries: string) =>
    `inputs: [${inputs}]\ndesigns: [gate, { design: tlb, entries: [${entries}] }]\ngroup: 1`;
  // They share some jobs, and the first two a store.
  const files = {
    'first.yaml': grid('a.din, b.din', '2, 4, 8'),
    'second.yaml': grid('b.din', '4, 8, 16, 32'),
    'third.yaml': grid('b.din, a.din', '8, 64'),
  };
  const step = fc.record({
    plan: fc.constantFrom(...plans),
    signal: fc.constantFrom('SIGINT', 'SIGKILL'),
    worker: fc.constantFrom('start', 'kill', 'leave'),
    isHeld: fc.boolean(),
    pauseMs: fc.integer({ min: 0, max: 1500 }),
  });
  const property = fc.asyncProperty(fc.array(step, { minLength: 7, maxLength: 7 }), async (steps) => {
    const { cwd, redis, worker, sweep, hold, expectLocalResults } = await cluster(files);
    const server = await redis();
    const release = () => rmSync(join(cwd, 'hold'), { force: true });
    const start = (plan: string) => sweep(plan, '--store', plan === 'third' ? 'own-store' : 'shared-store');
    const running = new Map(plans.map((plan) => [plan, start(plan)]));
    hold();
    const workers = [await worker('--jobs', '2').says('started')];
    // A job that four workers die on fails, as it should.
    let killsLeft = 3;
    for (const { plan, signal, worker: action, isHeld, pauseMs } of steps) {
      if (action === 'start' && workers.length < 2) workers.push(worker());
      if (action === 'kill' && killsLeft-- > 0) await workers.shift()?.stop();
      const coordinator = running.get(plan);
      await coordinator?.stop(signal);
      if (!running.delete(plan)) running.set(plan, start(plan));
      (isHeld ? hold : release)();
      await sleep(pauseMs);
    }
    release();
    workers.push(worker());
    const last = plans.map((plan) => running.get(plan) ?? start(plan));
    for (const coordinator of last)
      expect([await coordinator.ended, coordinator.output]).toEqual([0, expect.any(String)]);
    for (const process of [...workers, server]) await process.stop();
    for (const plan of plans) expectLocalResults(plan);
  });
  await fc.assert(property, { seed: Number(process.env.SEED ?? 13), numRuns: 2, endOnFailure: true });
});

test.each([
  ['empty', []],
  ['with its data', ['--appendonly', 'yes', '--appendfsync', 'always']],
])('Redis may be killed and come back %s', async (_, options) => {
  const { redis, worker, sweep, hold, release, expectLocalResults } = await cluster({}, ...options);
  const server = await redis();
  hold();
  const [busy, coordinator] = [worker('--jobs', '3'), sweep()];
  await busy.says('started', 4);
  await server.stop();
  await coordinator.says('lost Redis');
  release();
  await redis();
  expect(await coordinator.ended).toBe(0);
  expect(busy.output + coordinator.output).not.toMatch(/^\s+at /m);
  expectLocalResults();
});

test('a search through workers finds what a local one does', async () => {
  const { cwd, port, redis, worker } = await cluster();
  await redis();
  worker();
  const args = 'search a.din b.din --goal energy --design sam --budget 70 --plugin gate.mjs --json'.split(' ');
  const remote = coresmith([...args, '--redis', `redis://127.0.0.1:${port}`], { cwd });
  expect([remote.status, remote.stdout]).toEqual([0, coresmith([...args, '--store', 'local'], { cwd }).stdout]);
});

test('one bad input fails its own rows only', async () => {
  const { cwd, redis, worker, sweep, expectLocalResults } = await cluster({ 'a.din': `${FILES['a.din']}7 zz\n` });
  await redis();
  const coordinator = await sweep().says('waiting for a worker');
  worker();
  expect(await coordinator.ended).toBe(2);
  expect(sweepResult(cwd).failures).toMatchObject([{ input: 'a.din', error: expect.stringContaining('a.din:4001') }]);
  expectLocalResults();
});

test("a worker's copy of an input is checked by its hash, and must lie in the shared folder", async () => {
  const outside = join(scratch(FILES), 'a.din');
  const { cwd, redis, worker, sweep } = await cluster({
    'plan.yaml': `inputs: [a.din, b.din, ${outside}]\ndesigns: [tlb]`,
  });
  await redis();
  worker('--shared', scratch({ ...FILES, 'a.din': dinTrace(4000, 13) }));
  expect(await sweep().ended).toBe(2);
  expect(sweepResult(cwd)).toMatchObject({
    results: [{ input: 'b.din' }],
    failures: [
      { error: expect.stringContaining('its hash differs') },
      { error: expect.stringContaining("outside the worker's") },
    ],
  });
});

test('a Redis that has stopped gives a message', async () => {
  const { port, redis, worker, sweep } = await cluster();
  await (await redis()).stop();
  for (const process of [sweep(), worker()]) {
    expect(await process.ended).toBe(2);
    expect(process.output).toBe(
      `coresmith: cannot reach Redis at 127.0.0.1:${port}: nothing listens there; start redis-server\n`,
    );
  }
});

test('so does a server that never answers', async () => {
  const silent = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => void silent.close());
  await once(silent, 'listening');
  const url = `redis://127.0.0.1:${(silent.address() as AddressInfo).port}`;
  const { status, stderr } = coresmith(['sweep', 'plan.yaml', '--redis', url, '--plugin', 'gate.mjs'], {
    cwd: scratch(FILES),
  });
  expect([status, stderr]).toEqual([2, expect.stringContaining('no answer in 4 seconds')]);
});

test('a wrong password is reported, and not shown', async () => {
  const { cwd, port, redis } = await cluster({}, '--requirepass', 'right');
  await redis();
  const { status, stderr } = coresmith(['worker', '--redis', `redis://:mistyped@127.0.0.1:${port}`], { cwd });
  expect([status, stderr]).toEqual([2, expect.stringContaining('WRONGPASS')]);
  expect(stderr).not.toContain('mistyped');
});

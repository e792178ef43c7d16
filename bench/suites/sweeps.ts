// One plan through a real Redis with one worker and with two, and on one thread and two. It needs two idle cores.
import { appendFileSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { sharedFile } from '../../conformance/shared.ts';
import { Background, freePort, REDIS_READY, startRedis } from '../../test/support/processes.ts';
import { coresmith, type Figure, measure, SCRATCH } from '../measure.ts';

/** Of cc1, which has a million references. Starting and writing the report take two seconds, however many work. */
const COPIES = 60;
const PLAN = `inputs: [cc1.cst]
designs:
  - design: tlb
    entries: { from: 8, to: 1024, times: 2 }
    ways: [1, 2, 4, 8]
    page: [1K, 4K, 16K]
    policy: [lru, fifo]
group: 16
`;

function makePlan(): string {
  const text = gunzipSync(readFileSync(sharedFile('corpus/traces/cc1.din.gz')));
  for (let copy = 0; copy < COPIES; copy++) appendFileSync(join(SCRATCH, 'cc1.din'), text);
  measure(coresmith('trace', join(SCRATCH, 'cc1.din'), '-o', join(SCRATCH, 'cc1.cst')));
  writeFileSync(join(SCRATCH, 'plan.yaml'), PLAN);
  return join(SCRATCH, 'plan.yaml');
}

export async function* figures(): AsyncGenerator<Figure> {
  const plan = makePlan();
  const fresh = () => mkdtempSync(join(SCRATCH, 'sweep-'));
  const seconds = (store: string, ...flags: string[]) =>
    measure(coresmith('sweep', plan, '--store', store, '-o', fresh(), ...flags)).seconds;

  const store = fresh();
  const oneThread = seconds(store, '--jobs', '1');
  yield { name: 'two threads against one', value: oneThread / seconds(fresh(), '--jobs', '2'), unit: 'x' };
  yield { name: 'the same sweep again, from the store', value: oneThread / seconds(store), unit: 'x' };

  const port = await freePort();
  const redis = ['--redis', `redis://127.0.0.1:${port}`];
  const processes = [startRedis(port, SCRATCH)];
  try {
    await processes[0].says(REDIS_READY);
    const times: number[] = [];
    for (let workers = 1; workers <= 2; workers++) {
      processes.push(new Background(coresmith('worker', ...redis), SCRATCH));
      await processes[workers].says('waiting for jobs');
      times.push(seconds(fresh(), ...redis));
    }
    yield { name: 'one worker through Redis, against one thread', value: oneThread / times[0], unit: 'x' };
    yield { name: 'two workers against one', value: times[0] / times[1], unit: 'x', atLeast: 1.6 };
  } finally {
    await Promise.all(processes.map((process) => process.stop()));
  }
}

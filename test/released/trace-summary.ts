import { createHash } from 'node:crypto';
import type { ReferenceSource } from '../../src/index.ts';

/** Every field of every reference, and every event in its place, however they are cut into batches. */
export async function summarise(source: ReferenceSource) {
  const hash = createHash('sha256');
  const events: Record<string, number> = {};
  let references = 0;
  await source.play({
    references({ length, addressLow, addressHigh, access, pc, task }) {
      references += length;
      for (let at = 0; at < length; at++)
        hash.update(`${addressHigh[at]} ${addressLow[at]} ${access[at]} ${pc[at]} ${task[at]}\n`);
    },
    event(event) {
      events[event.type] = (events[event.type] ?? 0) + 1;
      hash.update(JSON.stringify(event));
    },
  });
  return { references, events, sha256: hash.digest('hex') };
}

import { KeyTable, NO_KEY } from '../key-table.ts';
import type { RegionEntropy } from '../result.ts';
import { CODE } from '../streams/rows.ts';
import { type Analysis, DATA, MOST_KEYS, PAGE_BYTES, REGIONS_AND_DATA, regionOf } from './analysis.ts';

const SAMPLE = 1 << 18;
/** Stands for the pages before the first. */
const START = -2;

async function deflatedBytes(words: Int32Array<ArrayBuffer>): Promise<number> {
  const deflated = new Blob([words]).stream().pipeThrough(new CompressionStream('deflate-raw'));
  return (await new Response(deflated).arrayBuffer()).byteLength;
}

/** The sum of n log2 n over a table's counts. */
function weight(table: KeyTable): number {
  let sum = 0;
  for (let key = 0; key < table.size; key++) sum += table.count(key) * Math.log2(table.count(key));
  return sum;
}

/** One sequence of pages. Counting each page with the two before it is enough for every order. */
class Sequence {
  private lookups = 0;
  private isTruncated = false;
  private readonly triples = new KeyTable(MOST_KEYS);
  private older = START;
  private old = START;
  private readonly sample = new Int32Array(SAMPLE);
  private sampled = 0;

  add(page: number, count: number): void {
    const { triples, old } = this;
    this.lookups += count;
    this.isTruncated ||= page === NO_KEY || triples.overflowed;
    if (this.isTruncated) return;
    triples.add(page, old, this.older);
    if (count > 1) triples.add(page, page, old);
    if (count > 2) triples.add(page, page, page, count - 2);
    this.older = count > 1 ? page : old;
    this.old = page;
    if (this.sampled === SAMPLE) return;
    const end = Math.min(SAMPLE, this.sampled + count);
    this.sample.fill(page, this.sampled, end);
    this.sampled = end;
  }

  async result(region: RegionEntropy['region'], pages: KeyTable, isWide: boolean): Promise<RegionEntropy> {
    const { lookups, sampled, sample } = this;
    const width = isWide ? 2 : 1;
    const words = new Int32Array(sampled * width).map((_, at) =>
      pages.word(sample[Math.floor(at / width)], at % width ? 1 : 0),
    );
    const compressedShare = sampled === 0 ? 0 : (await deflatedBytes(words)) / words.byteLength;
    const truncated = this.isTruncated || this.triples.overflowed;
    return { region, lookups, bits: [this.bits(0), this.bits(1), this.bits(2)], compressedShare, sampled, truncated };
  }

  /** H(page | context) = H(page, context) - H(context), over the lookups that have a whole context. */
  private bits(order: number): number {
    const { triples } = this;
    const [joint, contexts] = [new KeyTable(MOST_KEYS), new KeyTable(MOST_KEYS)];
    let total = 0;
    for (let key = 0; key < triples.size; key++) {
      const [old, older] = [order > 0 ? triples.word(key, 1) : 0, order > 1 ? triples.word(key, 2) : 0];
      if (old === START || older === START) continue;
      joint.add(triples.word(key, 0), old, older, triples.count(key));
      contexts.add(0, old, older, triples.count(key));
      total += triples.count(key);
    }
    return Math.max(0, weight(contexts) - weight(joint)) / (total || 1);
  }
}

export const entropy: Analysis = (streams) => {
  const pages = new KeyTable(MOST_KEYS);
  const sequences = REGIONS_AND_DATA.map(() => new Sequence());
  streams.subscribe(
    { blockBytes: PAGE_BYTES, fold: 'sides', regions: true },
    {
      run(rows) {
        for (let row = 0; row < rows.length; row++) {
          const page = pages.add(rows.low[row], rows.high[row], rows.space);
          const region = regionOf(rows, row);
          sequences[region].add(page, rows.count[row]);
          if (region !== CODE) sequences[DATA].add(page, rows.count[row]);
        }
      },
    },
  );
  return async () => {
    const results: RegionEntropy[] = [];
    for (const [at, region] of REGIONS_AND_DATA.entries())
      results.push(await sequences[at].result(region, pages, streams.addressBits > 32));
    return { entropy: results };
  };
};

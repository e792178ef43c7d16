// Every corpus trace gives the counts that Dinero IV saw, and keeps them through each conversion.
import { deepStrictEqual } from 'node:assert';
import { readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { openSource } from '../../src/cli/inputs/sources.ts';
import { NativeWriter } from '../../src/trace/native/writer.ts';
import { openTrace } from '../../src/trace/open.ts';
import { KIND_MASK, type ReferenceSource, SIZE_SHIFT } from '../../src/trace/references.ts';
import { DineroWriter } from '../../src/trace/text/dinero-writer.ts';
import type { TraceWriter } from '../../src/trace/writer.ts';
import { sharedFile } from '../shared.ts';
import type { Case } from '../suite.ts';

type CreateWriter = (write: (bytes: Uint8Array) => void) => TraceWriter;

const open = (trace: string) => openSource(sharedFile(`corpus/traces/${trace}`), { onWarning() {} });

/** The references, and the look-ups of each kind in blocks of `blockBytes`. */
async function counts(source: ReferenceSource, blockBytes: number): Promise<number[]> {
  const lookups = [0, 0, 0];
  let references = 0;
  await source.play({
    references({ length, addressLow, access }) {
      references += length;
      for (let index = 0; index < length; index++) {
        const end = (addressLow[index] % blockBytes) + (access[index] >>> SIZE_SHIFT);
        lookups[access[index] & KIND_MASK] += Math.ceil(end / blockBytes);
      }
    },
    event() {},
  });
  return [references, ...lookups];
}

/** What a format keeps of a reference: masks of the low half and the access word, and whether the PC and task. */
interface Kept {
  low: number;
  access: number;
  context: boolean;
}

async function digest(source: ReferenceSource, kept: Kept): Promise<number[]> {
  const sums = [0, 0, 0, 0, 0];
  await source.play({
    references({ length, addressLow, addressHigh, access, pc, task }) {
      const columns = [addressLow.map((low) => low & kept.low), addressHigh, access.map((word) => word & kept.access)];
      for (const [index, column] of [...columns, ...(kept.context ? [pc, task] : [])].entries()) {
        sums[index] = crc32(column.subarray(0, length), sums[index]);
      }
    },
    event() {},
  });
  return sums;
}

async function converted(source: ReferenceSource, createWriter: CreateWriter): Promise<ReferenceSource> {
  const parts: Uint8Array[] = [];
  const writer = createWriter((bytes) => parts.push(bytes.slice()));
  await source.play(writer);
  writer.end();
  async function* chunks() {
    yield* parts;
  }
  return openTrace({ name: source.name, chunks: chunks() });
}

const CONVERSIONS: [string, CreateWriter, Kept][] = [
  ['native', (write) => new NativeWriter(write), { low: -1, access: -1, context: true }],
  [
    'xdin',
    (write) => new DineroWriter(write, true),
    { low: -1, access: KIND_MASK | (-1 << SIZE_SHIFT), context: false },
  ],
  ['din', (write) => new DineroWriter(write, false), { low: ~3, access: KIND_MASK, context: false }],
];

export function* cases(): Iterable<Case> {
  const [header, ...lines] = readFileSync(sharedFile('corpus/traces/dinero-misses.csv'), 'utf8').trim().split(/\r?\n/);
  const rows = lines.map((line) =>
    Object.fromEntries(line.split(',').map((cell, at) => [header.split(',')[at], cell])),
  );
  for (const [name, row] of new Map(rows.map((row) => [`${row.trace} in ${row.block_bytes}-byte blocks`, row]))) {
    const expected = [row.references, row.i_lookups, row.r_lookups, row.w_lookups].map(Number);
    yield {
      name,
      run: async () => deepStrictEqual(await counts(await open(row.trace), Number(row.block_bytes)), expected),
    };
  }
  yield {
    name: "threadsig.drmemtrace gives the counts of DynamoRIO's basic_counts",
    async run() {
      const warnings: string[] = [];
      const kinds = [0, 0, 0];
      const threads = new Set<number>();
      const folder = sharedFile('corpus/traces/threadsig.drmemtrace');
      await (await openSource(folder, { name: 'it', onWarning: (message) => warnings.push(message) })).play({
        references({ length, access, task }) {
          for (let index = 0; index < length; index++) {
            kinds[access[index] & KIND_MASK]++;
            if (index === 0 || task[index] !== task[index - 1]) threads.add(task[index]);
          }
        },
        event() {},
      });
      deepStrictEqual(
        [kinds, threads.size, warnings],
        [[12_050_661, 210_261, 2_607_283], 21, ['it: skipped 39 prefetches']],
      );
    },
  };
  for (const trace of new Set([
    ...rows.map((row) => row.trace),
    'simple-array.champsim.xz',
    'simple-array.champsim.gz',
  ])) {
    for (const [format, createWriter, kept] of CONVERSIONS) {
      yield {
        name: `${trace} through ${format}`,
        async run() {
          const copy = await converted(await open(trace), createWriter);
          deepStrictEqual(await digest(copy, kept), await digest(await open(trace), kept));
        },
      };
    }
  }
}

import { gunzipSync, gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { arrayCost, DEFAULT_DESIGNS, DESIGNS, openTrace, study } from '../../../src/index.ts';
import { shapeOfSpec } from '../../../src/lab/energy/spec.ts';
import { readSystem } from '../../../src/lab/levels/system-file.ts';
import { parseMemoryMap } from '../../../src/lab/regions/parse.ts';
import { readPlan } from '../../../src/sweep/plan.ts';
import { parseGoal } from '../../../src/sweep/search/goal-text.ts';
import { NativeWriter } from '../../../src/trace/native/writer.ts';
import { drFile, PACKED_BY } from '../../support/packed.ts';
import { example, type Parser, type Parsers, textOf } from '../parser.ts';

const DINERO = '2 400\n0 7ffc1000\n2 404\n1 7ffc1008\n4 0\n2 2408\n';
const TEXT_TRACES = [
  DINERO,
  'i 400 4\nr 7ffc00001000 8\nw 1008 2\n',
  '==1== Lackey, an example Valgrind tool\nI  00400000,3\n L 1ffefff000,8\n M 00601000,4\n',
  'r 1000\n00002004 W\n',
  '0x10: R 0x20 4\n0x14: W 0x28 8\n#eof\n',
  '1 0: W0.T9 <marker: version 7>\n2 1: W0.T9 ifetch 3 byte(s) @ 0x401000 c3 ret\n3 1: W0.T9 read 8 byte(s) @ 0x7ffc10 by PC 0x401000\n',
];
const ZSTD = Buffer.from('KLUv/QRYaQEAMiA0MDAKMCA3ZmZjMTAwMAoyIDQwNAoxIDdmZmMxMDA4CjQgMAoyIDI0MDgKMd+GPA==', 'base64');
const XZ = Buffer.from(
  '/Td6WFoAAATm1rRGAgAhAQwAAACPmEGc4AAsACVdABkIAu2Kk1AYyg0cTDLnaW3eQZvkIBiFDUUc2I1IrLgeWZwoAAAAAAAAYu6ga3/2UpAAAUEtGpc7jB+2830BAAAAAARZWg==',
  'base64',
);
const DR_FILE = drFile(7, [
  [28, 2, 9],
  [10, 4, 0x400],
  [0, 8, 0x7ffc10],
  [30, 2, 0x404],
  [1, 1, 0x600],
  [3, 1, 0x640],
]);
const CHAINED_PLAN = `version: 2
technology: standby
skip: 10
inputs: [{ file: a, measure: 5 }]
designs: [embedded, { design: sam+tlb, 1.heap: [8, 16], entries: [64] }]
`;
const MAP = `stack=7ff00000-80000000
64K=400000-800000
00400000-00452000 r-xp 00000000 08:02 173521 /usr/bin/program
00e03000-00e24000 rw-p 00000000 00:00 0 [heap]
KernelPageSize: 4 kB
`;

/** With this, every checksum holds, so that edits reach what lies behind them. */
const crc32 = () => 0;

function open(input: Uint8Array | string) {
  async function* chunks() {
    yield Buffer.from(input);
  }
  return openTrace({ name: 'trace', chunks: chunks() }, { crc32 });
}

const traceParser = (samples: Parser['samples']): Parser => ({
  samples,
  read: async (input) => study([await open(input)], { designs: ['tlb'] }),
});

async function nativeOf(text: string): Promise<Uint8Array> {
  const pieces: Uint8Array[] = [];
  const writer = new NativeWriter((bytes) => pieces.push(bytes.slice()), crc32);
  writer.event({ type: 'regions', regions: [{ kind: 'code', start: 0, end: 4096 }], origin: 'image' });
  writer.event({ type: 'page-sizes', ranges: [{ start: 0, end: 65536, pageBytes: 65536 }] });
  await (await open(text)).play(writer);
  writer.event({ type: 'tlb-write', slot: 1, address: 8192, task: 1 });
  writer.event({ type: 'clock', instructions: 3, cycles: 9 });
  writer.end();
  return Buffer.concat(pieces);
}

function champSimRecords(): Uint8Array {
  const record = Buffer.alloc(64);
  record.writeUInt32LE(0x401000, 0);
  record.writeUInt32LE(0x7ffc0010, 32);
  return Buffer.concat([record, record, record]);
}

/** Each parameter of each design, spelled out with its default. */
const designSpecs = () =>
  DESIGNS.flatMap(({ name, parameters }) =>
    Object.entries(parameters).flatMap(([key, { default: usual }]) =>
      usual === undefined ? [] : `${name}:${key}=${usual}`,
    ),
  );

export const labParsers: Parsers = {
  'text-trace': () => traceParser(TEXT_TRACES),
  'native-trace': async () => traceParser(await Promise.all(TEXT_TRACES.map(nativeOf))),
  'packed-trace': () =>
    traceParser([champSimRecords(), gzipSync(DINERO), ZSTD, XZ, PACKED_BY.lz4, PACKED_BY['zstd --long=31']]),
  'archived-trace': () =>
    traceParser([
      PACKED_BY['zip to a pipe'],
      PACKED_BY['zip from a pipe'],
      gunzipSync(PACKED_BY['tar -z --format=pax']).subarray(0, 3072),
      zipSync({ 'chunk.0000': DR_FILE.subarray(0, 60), 'chunk.0001': DR_FILE.subarray(60) }),
    ]),
  drmemtrace: () =>
    traceParser([
      DR_FILE,
      drFile(
        7,
        [
          [10, 2, 0x400],
          [17, 2, 0x0302],
        ],
        4,
      ),
    ]),
  design: () => ({
    samples: [
      ...DEFAULT_DESIGNS,
      ...designSpecs(),
      'tlb:entries=32,ways=4,page=4096,policy=fifo,split=true',
      'sam+tlb:entries=8+walker:l2=1+cache:write=through+cache:index=physical+memory',
      'embedded',
    ],
    read: async (input) => study([await open(DINERO)], { designs: [textOf(input)] }),
  }),
  system: () => ({ samples: [example('lab/system.yaml')], read: (input) => readSystem('system', textOf(input)) }),
  array: () => ({
    samples: ['cam:entries=32,tag-bits=20,data-bits=32', 'cache:entries=1024,ways=4,ports=2', 'sram:entries=64'],
    read: (input) => arrayCost(shapeOfSpec(textOf(input)), 45),
  }),
  map: () => ({
    samples: [MAP],
    read: async (input) => study([await open(DINERO)], { designs: ['sam'], map: parseMemoryMap('map', textOf(input)) }),
  }),
  goal: () => ({
    samples: ['energy-delay,slowdown<=1%,area=0.05mm2,access=800ps'],
    read: (input) => parseGoal(textOf(input)),
  }),
  plan: () => ({ samples: [example('sweep.yaml'), CHAINED_PLAN], read: (input) => readPlan('plan', input) }),
};

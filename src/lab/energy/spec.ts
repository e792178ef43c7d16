import { InputError } from '../../errors.ts';
import { choice, givenValues, type Parameters, specError, specName, whole } from '../spec.ts';
import { ARRAY_KINDS, CELLS, completeShape, type FullShape } from './shape.ts';

const PARAMETERS = {
  entries: whole(32, 'entries or lines in all', { max: 2 ** 24 }),
  ways: whole(4, 'entries in a set', { max: 2 ** 24 }),
  'tag-bits': whole(20, 'address bits compared', { min: 0, max: 128 }),
  'data-bits': whole(32, 'bits stored in an entry'),
  ports: whole(1, 'ports', { max: 16 }),
  'out-bits': whole(32, 'bits delivered by an access'),
  cell: choice([...CELLS], 'the transistors'),
  access: choice(['parallel', 'sequential'], 'whether every way is read beside the tags'),
} satisfies Parameters;

const USUAL_ENTRIES = { cam: 32, tlb: 128, sram: 512, cache: 1024 };

/** The array that a spec such as `cam:entries=32,tag-bits=20` describes. */
export function shapeOfSpec(spec: string): FullShape {
  const kind = ARRAY_KINDS.find((each) => each === specName(spec));
  if (!kind) throw new InputError(`unknown array "${specName(spec)}"; the arrays are: ${ARRAY_KINDS.join(', ')}`);
  const given = givenValues(spec, PARAMETERS);
  const { entries = USUAL_ENTRIES[kind], ports = 1, cell, access } = given;
  const ways = kind === 'cam' ? entries : kind === 'sram' ? 1 : (given.ways ?? Math.min(4, entries));
  const dataBits = given['data-bits'] ?? (kind === 'cache' ? 256 : 32);
  const outBits = given['out-bits'];
  if (entries % ways !== 0) throw specError(spec, PARAMETERS, `${entries} entries cannot be divided into ${ways} ways`);
  if (outBits !== undefined && outBits > dataBits) throw specError(spec, PARAMETERS, 'out-bits exceeds data-bits');
  const numberBits = kind === 'cache' ? 32 - Math.log2(dataBits / 8) : 20;
  const tagBits = given['tag-bits'] ?? Math.max(1, Math.ceil(numberBits - Math.log2(entries / ways)));
  const priced = kind === 'tlb' && ways === entries ? 'cam' : kind;
  return completeShape({ kind: priced, entries, ways, tagBits, dataBits, outBits, ports, cell, access });
}

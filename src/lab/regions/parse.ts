/** Regions and page sizes as users give them: in flags, in a map of our own, or in a copy of /proc/PID/maps or smaps. */
import { InputError } from '../../errors.ts';
import { parseSize } from '../../text/numbers.ts';
import type { Region, RegionKind } from '../../trace/references.ts';

export interface PageSizeRange {
  start: number;
  end: number;
  pageBytes: number;
}

export interface MemoryMap {
  regions: Region[];
  pageSizes: PageSizeRange[];
}

const KINDS: RegionKind[] = ['stack', 'global', 'heap', 'code', 'jvm', 'application'];
const MOST_RANGES = 20_000;
const RANGE = /(?:0x)?([\da-f]+)\s*-\s*(?:0x)?([\da-f]+)/.source;
const OWN_LINE = new RegExp(`^([^\\s=]+)(?:\\s*=\\s*|\\s+)${RANGE}$`, 'i');
const PROC_LINE = new RegExp(`^${RANGE}\\s+([r-][w-][x-])[ps]\\s+\\S+\\s+\\S+\\s+\\d+\\s*(.*)$`, 'i');
const KERNEL_PAGE_SIZE = /^KernelPageSize:\s*(\d+)\s*kB$/i;
const SMAPS_DETAIL = /^\w+:\s/;

/** `WHAT=START-END`, where WHAT is a kind of region or a page size, and the hex END is exclusive. */
export function parseRange(text: string, into: MemoryMap, fail: (cause: string) => Error): void {
  const [, what, first, last] = OWN_LINE.exec(text.trim()) ?? [];
  if (!what) throw fail('expected a kind or a page size and two hex addresses, such as stack=7ff00000-80000000');
  const [start, end] = [Number.parseInt(first, 16), Number.parseInt(last, 16)];
  if (end <= start) throw fail('the range must end above its start');
  const kind = KINDS.find((each) => each === what.toLowerCase());
  if (kind) return void into.regions.push({ kind, start, end });
  const pageBytes = parseSize(what) ?? Number.NaN;
  if (Number.isNaN(pageBytes)) throw fail(`"${what}" is neither a page size nor one of ${KINDS.join(', ')}`);
  if (pageBytes < 4096 || pageBytes > 2 ** 42 || !Number.isInteger(Math.log2(pageBytes))) {
    throw fail('a page size must be a power of two from 4K to 4096G');
  }
  if (start % pageBytes !== 0 || end % pageBytes !== 0) throw fail(`the range is not made of whole pages of ${what}`);
  into.pageSizes.push({ start, end, pageBytes });
}

interface Mapping {
  start: number;
  end: number;
  permissions: string;
  path: string;
}

/** The first file mapped is the program. Its data, and the unnamed mapping that follows it (bss), are the globals. */
function processRegions(mappings: Mapping[]): Region[] {
  const program = mappings.find(({ permissions, path }) => permissions.endsWith('x') && path.startsWith('/'))?.path;
  const isJava = mappings.some(({ path }) => path.includes('libjvm'));
  const isUnderValgrind = mappings.some(({ path }) => path.includes('/valgrind/'));
  const kindOf = ({ start, permissions, path }: Mapping, before?: Mapping): RegionKind | undefined => {
    // Under Valgrind these are its own, and the program's have no name.
    if (isUnderValgrind && path.startsWith('[')) return undefined;
    if (path.startsWith('[stack')) return 'stack';
    if (path === '[heap]') return 'heap';
    if (permissions.endsWith('x')) return !isJava ? 'code' : path === '' ? 'application' : 'jvm';
    const isBss = path === '' && before !== undefined && before.path === program && before.end === start;
    return path === program || isBss ? 'global' : undefined;
  };
  return mappings.flatMap((mapping, at) => {
    const kind = kindOf(mapping, mappings[at - 1]);
    return kind ? [{ kind, start: mapping.start, end: mapping.end }] : [];
  });
}

export function parseMemoryMap(name: string, text: string): MemoryMap {
  const map: MemoryMap = { regions: [], pageSizes: [] };
  const mappings: Mapping[] = [];
  for (const [index, whole] of text.split('\n').entries()) {
    const line = whole.trim();
    const [, start, end, permissions, path] = PROC_LINE.exec(line) ?? [];
    const [mapping, kilobytes] = [mappings.at(-1), Number(KERNEL_PAGE_SIZE.exec(line)?.[1])];
    if (start) mappings.push({ start: Number.parseInt(start, 16), end: Number.parseInt(end, 16), permissions, path });
    else if (mapping && kilobytes > 4) {
      const range = `${kilobytes}K=${mapping.start.toString(16)}-${mapping.end.toString(16)}`;
      parseRange(range, map, (cause) => InputError.at(name, index + 1, cause));
    } else if (line !== '' && !line.startsWith('#') && !(mappings.length > 0 && SMAPS_DETAIL.test(line))) {
      parseRange(line.replace(/#.*/, ''), map, (cause) => InputError.at(name, index + 1, cause));
    }
    if (mappings.length + map.regions.length + map.pageSizes.length > MOST_RANGES) {
      throw InputError.at(name, index + 1, `a map may have ${MOST_RANGES} ranges at most`);
    }
  }
  map.regions.push(...processRegions(mappings));
  if (map.regions.length + map.pageSizes.length === 0) throw new InputError(`${name} holds no region or page size`);
  return map;
}

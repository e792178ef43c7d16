// A hints file: what its user knows of an image. docs/disassembler.md describes it.
import { InputError } from '../errors.ts';
import type { Cpu } from '../isa/cpu.ts';
import type { Register } from '../isa/state.ts';
import { plainBlanks, plainWord } from '../text/blanks.ts';
import { decodeText } from '../text/decode.ts';
import { hex } from '../text/hex.ts';
import { numberedLines, quoted } from '../text/lines.ts';
import { isBareHex, mayBeBareHex, parseAddress } from '../text/numbers.ts';
import type { Areas } from './areas.ts';
import { DECLARATION_KEYWORDS, type Declarations, declarationReader, noDeclarations } from './c/declarations.ts';

const VERSION = 1;
const LONGEST_DECLARATION = 1 << 20;
const MAX_WARNINGS = 20;
const DATA_KINDS = ['bytes', 'words', 'longs', 'text', 'pointers', 'handlers'] as const;
export type DataKind = (typeof DATA_KINDS)[number];

/** Addresses count bytes here, whatever they count in the file. `fault` makes an error that names the hint's line. */
export interface Hints {
  names: Map<number, string>;
  comments: Map<number, string[]>;
  entries: { address: number; registers: Map<Register, number>; fault(cause: string): InputError }[];
  data: { start: number; end: number; kind: DataKind; fault(cause: string): InputError }[];
  declarations: Declarations;
  /** By the address of an indirect jump or call. */
  targets: Map<number, { targets: number[]; fault(cause: string): InputError }>;
  /** By the address of an instruction: whether the numbers in it are addresses. */
  operands: Map<number, { isAddress: boolean; fault(cause: string): InputError }>;
  /** What may not mean what its writer thinks. Each names its line. */
  warnings: string[];
}

/** The bytes of each item of a range of data. Text may have any length. */
export function itemSize({ cpu, pointerSize }: Areas, kind: DataKind): number {
  const sizes = { bytes: 1, words: 2, longs: 4, text: 1, pointers: pointerSize, handlers: pointerSize };
  return Math.max(sizes[kind], cpu.encoding.bytesPerAddress);
}

export function noHints(): Hints {
  return {
    names: new Map(),
    comments: new Map(),
    entries: [],
    data: [],
    targets: new Map(),
    operands: new Map(),
    declarations: noDeclarations(),
    warnings: [],
  };
}

/** A declaration in C goes on until its braces close. */
export function* hintsIn(text: string): Generator<[string, number]> {
  let [held, first, depth] = ['', 0, 0];
  for (const [line, lineNumber] of numberedLines(text)) {
    if (depth <= 0 && !/^\s*(type|variable)\s/i.test(line)) {
      yield [line, lineNumber];
      continue;
    }
    const own = line.replace(/(#|\/\/).*/, '');
    [held, first] = depth > 0 ? [`${held} ${own}`, first] : [own, lineNumber];
    depth = Math.max(depth, 0) + own.split('{').length - own.split('}').length;
    if (depth <= 0 || held.length > LONGEST_DECLARATION) yield [held, first];
  }
  if (depth > 0) yield [held, first];
}

export function parseHints(bytes: Uint8Array, fileName: string, cpu: Cpu): Hints {
  const hints = noHints();
  const named = new Map<string, number>();
  const declare = declarationReader(cpu, hints.declarations);
  const scale = cpu.encoding.bytesPerAddress;
  for (const [line, lineNumber] of hintsIn(decodeText(bytes))) {
    const fault = (cause: string) => InputError.at(fileName, lineNumber, cause);
    const warn = (cause: string) =>
      hints.warnings.length < MAX_WARNINGS && hints.warnings.push(`${fileName}:${lineNumber}: ${cause}`);
    function fail(cause: string): never {
      throw fault(cause);
    }
    function number(text = ''): number {
      const advice = isBareHex(text) ? `; for hex, write 0x${text.slice(0, 40)}` : '';
      const value = parseAddress(text) ?? fail(`expected a number such as 0x1f00, not ${quoted(text)}${advice}`);
      if (mayBeBareHex(text))
        warn(`${text} is read as decimal, which is ${hex(value)}; for the listing's ${text}, write 0x${text}`);
      return value;
    }
    function name(address: number, text: string): void {
      if (!/^[a-z_]\w*$/i.test(text)) fail(`${quoted(text)} is no name: use letters, digits and _`);
      if ((named.get(text) ?? address) !== address) fail(`${text} already names another address`);
      const earlier = hints.names.get(address) ?? text;
      if (earlier !== text) warn(`${text} replaces the name ${earlier}`);
      named.set(text, address);
      hints.names.set(address, text);
    }
    function register(text: string): Register {
      const found = cpu.state.registers.find((candidate) => candidate.name.toLowerCase() === text.toLowerCase());
      return found ?? fail(`the ${cpu.name} has no register ${quoted(text)}`);
    }

    const [keyword, place, ...rest] = plainWord(line.replace(/[#;].*/, ''))
      .replace(/^(?!comment).*/i, (hint) => hint.replace(/ ?([-=]) ?/g, '$1'))
      .split(/\s+/);
    const inC = DECLARATION_KEYWORDS.find((candidate) => candidate === keyword.toLowerCase());
    if (inC) {
      const text = plainBlanks(line).replace(/^\s*\S+|#.*/g, '');
      declare(inC, text.trim(), { fail, name, address: (word) => number(word) * scale });
      continue;
    }
    const kind = DATA_KINDS.find((candidate) => candidate === keyword.toLowerCase());
    const expect = (count: number, usage: string) =>
      place && rest.length === count ? undefined : fail(`expected "${usage}"`);
    switch (kind ? 'data' : keyword.toLowerCase()) {
      case '':
        break;
      case 'version':
        if (parseAddress(place ?? '') !== VERSION) fail(`this Coresmith reads hints of version ${VERSION} only`);
        break;
      case 'name':
        expect(1, 'name ADDRESS NAME');
        name(number(place) * scale, rest[0]);
        break;
      case 'comment': {
        const address = number(place) * scale;
        const text = plainBlanks(line)
          .replace(/^\s*\S+\s+\S+\s*/, '')
          .trimEnd();
        if (!hints.comments.has(address)) hints.comments.set(address, []);
        hints.comments.get(address)?.push(text);
        break;
      }
      case 'entry': {
        const address = number(place) * scale;
        const registers = new Map<Register, number>();
        for (const [left, right] of rest.map((word) => word.split('='))) {
          if (right === undefined) name(address, left);
          else registers.set(register(left), number(right));
        }
        hints.entries.push({ address, registers, fault });
        break;
      }
      case 'targets': {
        if (rest.length === 0) fail('expected "targets ADDRESS TARGET..."');
        const from = number(place) * scale;
        const { targets = [] } = hints.targets.get(from) ?? {};
        for (const word of rest) targets.push(number(word) * scale);
        hints.targets.set(from, { targets, fault });
        break;
      }
      case 'number':
      case 'address':
        expect(0, `${keyword} ADDRESS`);
        hints.operands.set(number(place) * scale, { isAddress: keyword.toLowerCase() === 'address', fault });
        break;
      case 'data': {
        const ends = (place ?? '').split('-');
        if (ends.length !== 2 || rest.length > 1) fail(`expected "${keyword} FIRST-LAST [NAME]"`);
        const [start, end] = [number(ends[0]) * scale, (number(ends[1]) + 1) * scale];
        if (end <= start) fail('the range ends before it starts');
        if (rest.length > 0) name(start, rest[0]);
        hints.data.push({ start, end, kind: kind as DataKind, fault });
        break;
      }
      default:
        fail(
          `unknown hint ${quoted(keyword)}; the hints are name, comment, entry, targets, number, address, ${[...DATA_KINDS, ...DECLARATION_KEYWORDS].join(', ')}`,
        );
    }
  }
  return hints;
}

// A hints file: what its user knows of an image. docs/disassembler.md describes it.
import { InputError } from '../errors.ts';
import type { Cpu } from '../isa/cpu.ts';
import type { Register } from '../isa/state.ts';
import { decodeText } from '../text/decode.ts';

const VERSION = '1';
const DATA_KINDS = ['bytes', 'words', 'longs', 'text', 'pointers', 'handlers'] as const;
export type DataKind = (typeof DATA_KINDS)[number];

/** Addresses count bytes here, whatever they count in the file. `fault` makes an error that names the hint's line. */
export interface Hints {
  names: Map<number, string>;
  comments: Map<number, string[]>;
  entries: { address: number; registers: Map<Register, number>; fault(cause: string): InputError }[];
  data: { start: number; end: number; kind: DataKind; fault(cause: string): InputError }[];
}

export function noHints(): Hints {
  return { names: new Map(), comments: new Map(), entries: [], data: [] };
}

/** Numbers may be written as in any of the assembly dialects. */
export function parseNumber(text: string): number | undefined {
  const digits = /^(?:0x|\$|h')([\da-f]+)$/i.exec(text)?.[1];
  const number = digits ? Number.parseInt(digits, 16) : /^\d+$/.test(text) ? Number(text) : Number.NaN;
  return number < 2 ** 32 ? number : undefined;
}

export function parseHints(bytes: Uint8Array, fileName: string, cpu: Cpu): Hints {
  const hints = noHints();
  const named = new Map<string, number>();
  const scale = cpu.encoding.bytesPerAddress;
  for (const [index, line] of decodeText(bytes).split('\n').entries()) {
    const fault = (cause: string) => InputError.at(fileName, index + 1, cause);
    const shown = (text: string) => JSON.stringify(text.slice(0, 40));
    function fail(cause: string): never {
      throw fault(cause);
    }
    const number = (text = '') => parseNumber(text) ?? fail(`expected a number such as 0x1f00, not ${shown(text)}`);
    function name(address: number, text: string): void {
      if (!/^[a-z_]\w*$/i.test(text)) fail(`${shown(text)} is no name: use letters, digits and _`);
      if ((named.get(text) ?? address) !== address) fail(`${text} already names another address`);
      named.set(text, address);
      hints.names.set(address, text);
    }
    function register(text: string): Register {
      const found = cpu.state.registers.find((candidate) => candidate.name.toLowerCase() === text.toLowerCase());
      return found ?? fail(`the ${cpu.name} has no register ${shown(text)}`);
    }

    const [keyword, place, ...rest] = line
      .replace(/[#;].*/, '')
      .trim()
      .split(/\s+/);
    const kind = DATA_KINDS.find((candidate) => candidate === keyword.toLowerCase());
    const expect = (count: number, usage: string) =>
      place && rest.length === count ? undefined : fail(`expected "${usage}"`);
    switch (kind ? 'data' : keyword.toLowerCase()) {
      case '':
        break;
      case 'version':
        if (place !== VERSION) fail(`this Coresmith reads hints of version ${VERSION} only`);
        break;
      case 'name':
        expect(1, 'name ADDRESS NAME');
        name(number(place) * scale, rest[0]);
        break;
      case 'comment': {
        const address = number(place) * scale;
        const text = line.replace(/^\s*\S+\s+\S+\s*/, '').trimEnd();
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
        fail(`unknown hint ${shown(keyword)}; the hints are name, comment, entry, ${DATA_KINDS.join(', ')}`);
    }
  }
  return hints;
}

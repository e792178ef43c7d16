// Commands on a range of memory.
import { InputError } from '../../errors.ts';
import { describeAddress } from '../../program/describe.ts';
import { hex } from '../../text/hex.ts';
import { matchesIn, readBytes } from '../inspect.ts';
import { type Context, countOf, filesOf, type MonitorCommand, printAll } from './command.ts';

const MOST_BYTES = 16 << 20;
const MOST_SHOWN = 100;

function rangeOf(context: Context, text: string, last: string) {
  const [, place, count, rest] = /^([^,]+),([^,]+),(.+)$/.exec(text) ?? [];
  if (!rest) throw new InputError(`expected ADDRESS, BYTES, ${last}`);
  const address = context.session.locate(place.trim(), 'data', context.frame);
  return {
    address,
    bytes: readBytes(context.target.machine, address, countOf(context, count, 1, MOST_BYTES)),
    rest: rest.trim(),
  };
}

function patternOf(text: string): (number | undefined)[] {
  if (/^".+"$/.test(text)) return [...new TextEncoder().encode(text.slice(1, -1))];
  const digits = text.replace(/0x|[\s,]/gi, '');
  if (!/^([\da-f]{2}|\?\?)+$/i.test(digits)) throw new InputError('expected "text", or bytes in hex such as 5e ?? 01');
  return (digits.match(/../g) ?? []).map((pair) => (pair === '??' ? undefined : Number.parseInt(pair, 16)));
}

function find(context: Context, text: string): undefined {
  const { address, bytes, rest } = rangeOf(context, text, 'PATTERN');
  const pattern = patternOf(rest);
  const { bytesPerAddress } = context.target.machine.cpu.encoding;
  let count = 0;
  for (const at of matchesIn(bytes, pattern))
    if (++count <= MOST_SHOWN)
      context.host.print(bytesPerAddress === 1 ? describeAddress(context.target, address + at) : hex(address + at));
  context.host.print(`${count} found${count > MOST_SHOWN ? `; the first ${MOST_SHOWN} are shown` : ''}`);
}

export const rangeCommands: MonitorCommand[] = [
  {
    names: ['find'],
    usage: 'ADDRESS, BYTES, PATTERN',
    summary: 'search memory for "text", or for hex bytes with ?? for any',
    yieldsAbbreviations: true,
    run: find,
  },
  {
    names: ['dump'],
    usage: 'ADDRESS, BYTES, FILE',
    summary: 'write memory to a raw file',
    yieldsAbbreviations: true,
    run(context, text) {
      const { bytes, rest: path } = rangeOf(context, text, 'FILE');
      filesOf(context, path).write(path, bytes);
      return printAll(context, [`wrote ${bytes.length} bytes to ${path}`]);
    },
  },
];

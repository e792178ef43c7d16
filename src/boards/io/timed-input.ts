import { InputError } from '../../errors.ts';
import { plainBlanks } from '../../text/blanks.ts';
import { decodeText } from '../../text/decode.ts';
import { numberedLines, quoted } from '../../text/lines.ts';
import { parseDuration, parseInteger, parseNumber, parseVoltage } from '../../text/numbers.ts';
import type { Board } from '../core/board.ts';
import type { BoardInput, TimedInput } from '../core/messages.ts';

const VERSION = 1;
const MAX_BYTES = 32 * 1024 * 1024;
const MAX_CYCLES = 1e25;
const ESCAPES: Record<string, number> = { n: 10, r: 13, t: 9, e: 27, 0: 0, '\\': 92, '"': 34 };

/** Reads lines of `TIME NAME VALUE`, for a board's pins, analogue inputs and serial ports. */
export function readTimedInput(name: string, content: Uint8Array | string, board: Board): TimedInput[] {
  if (content.length > MAX_BYTES) throw new InputError(`${name} is larger than the limit of ${MAX_BYTES >> 20} MiB`);
  const text = typeof content === 'string' ? content : decodeText(content);
  const devices = [...board.devices].filter(([, device]) => device.parseInput).map(([device]) => device);
  const names = { pins: board.pinNames, analogue: board.analogueNames, ports: board.serialPorts, devices };
  const inputs = Object.values(names).flatMap((list) => list.map((input) => input.toLowerCase()));
  const script: TimedInput[] = [];
  // Not rounded, so that relative times do not drift.
  let time = 0;
  for (const [line, number] of numberedLines(text)) {
    const [when, target, rest] = fieldsOf(line, inputs);
    if (when === '' || when.startsWith('#')) continue;
    try {
      if (/^version:?$/i.test(when)) {
        if (parseInteger(target) !== VERSION) throw new InputError(`this release reads version ${VERSION}`);
        continue;
      }
      time = (when.startsWith('+') ? time : 0) + cyclesOf(when, board.spec.clock);
      script.push({ cycle: Math.round(time), input: inputOf(target, rest, names, board) });
    } catch (error) {
      throw error instanceof InputError ? InputError.at(name, number, error.message) : error;
    }
  }
  return script;
}

/** A line's time, name and value. A unit may stand apart from its number, unless an input has its name. */
function fieldsOf(line: string, inputs: readonly string[]): string[] {
  const split = (text: string) => (/^(\S*)\s*(.*)$/s.exec(text) as string[]).slice(1);
  // Within quotes, an odd blank is data.
  const [when, afterTime] = split(line.replace(/^[^"]*/, plainBlanks).trim());
  const [word, rest] = split(afterTime);
  const isUnit =
    /^\D{1,4}$/.test(word) && parseDuration(`1${word}`) !== undefined && !inputs.includes(word.toLowerCase());
  return isUnit ? [when + word, ...split(rest)] : [when, word, rest];
}

function cyclesOf(text: string, clockHz: number): number {
  const cycles = parseNumber(text) ?? parseDuration(text, clockHz);
  if (cycles !== undefined && cycles >= 0 && cycles < MAX_CYCLES) return cycles;
  throw new InputError(`expected a time, such as 2000 (cycles), 1.5ms or +10us, not ${quoted(text)}`);
}

function inputOf(
  target: string,
  rest: string,
  names: Record<'pins' | 'analogue' | 'ports' | 'devices', string[]>,
  board: Board,
): BoardInput {
  const among = (list: string[]) => list.find((name) => name.toLowerCase() === target.toLowerCase());
  const [pin, analogue, port] = [among(names.pins), among(names.analogue), among(names.ports)];
  if (port) return { type: 'serial', port, bytes: bytesOf(rest) };
  const value = rest.split('#', 1)[0].trim();
  const device = among(names.devices);
  if (device) return { type: 'device', name: device, data: board.devices.get(device)?.parseInput?.(value) };
  if (pin && (value === '0' || value === '1')) return { type: 'pin', name: pin, level: Number(value) };
  if (analogue) {
    const volts = parseVoltage(value);
    if (volts === undefined)
      throw new InputError(`expected a voltage for ${analogue}, such as 2.5V, not ${quoted(value)}`);
    return { type: 'analogue', name: analogue, volts };
  }
  if (pin) throw new InputError(`expected 0 or 1 for ${pin}, not ${quoted(value)}`);
  if (target.toLowerCase() === 'reset' && value === '') return { type: 'reset' };
  const known = [...Object.values(names).flat(), 'reset'].join(', ');
  throw new InputError(`the board has no input ${quoted(target)}; it has ${known}`);
}

function bytesOf(text: string): number[] {
  const bytes: number[] = [];
  const encoder = new TextEncoder();
  const piece = /\\x([\da-fA-F]{2})|\\(.)|([^"\\]+)/y;
  let end = 1;
  piece.lastIndex = end;
  for (let match = piece.exec(text); match; match = piece.exec(text)) {
    const [, code, escaped, plain] = match;
    if (escaped && ESCAPES[escaped] === undefined) throw new InputError(`unknown escape \\${escaped}`);
    if (plain) for (const byte of encoder.encode(plain)) bytes.push(byte);
    else bytes.push(code ? Number.parseInt(code, 16) : ESCAPES[escaped]);
    end = piece.lastIndex;
  }
  if (text.startsWith('"') && /^"\s*(#|$)/.test(text.slice(end))) return bytes;
  throw new InputError('expected text in double quotes, such as "help\\r" or "\\x02\\xff"');
}

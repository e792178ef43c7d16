import type { Board } from '../../boards/core/board.ts';
import { InputError } from '../../errors.ts';
import { hex, hexDigits } from '../../text/hex.ts';
import { type Context, type MonitorCommand, printAll } from './command.ts';

const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', e: '\x1b', s: ' ' };

function boardOf({ target }: Context): Board {
  if (!target.board) throw new InputError('this program is hosted, so it has no devices; see --board');
  return target.board;
}

function registerLines(board: Board, filter: string): string[] {
  const matches = (text: string) => text.toLowerCase().includes(filter.toLowerCase());
  const registers = board.registers.filter(({ name, device }) => matches(name) || matches(device ?? ''));
  if (registers.length === 0) throw new InputError(`no device or register has "${filter}" in its name`);
  const width = Math.max(...registers.map(({ name }) => name.length));
  return registers.map(({ name, address, size, flags = [], peek }) => {
    const value = peek();
    const set = flags.filter((flag, bit) => flag && (value >>> bit) & 1).reverse();
    return `${hex(address)}  ${name.padEnd(width)}  ${hexDigits(value, 2 * size).padEnd(4)}  ${set.join(' ')}`.trimEnd();
  });
}

function bytesOfText(text: string): number[] {
  return [...text.matchAll(/\\x([\da-f]{2})|\\(.)|./giu)].flatMap(([character, digits, escaped]) =>
    digits ? Number.parseInt(digits, 16) : [...new TextEncoder().encode(ESCAPES[escaped] ?? escaped ?? character)],
  );
}

export const deviceCommands: MonitorCommand[] = [
  {
    names: ['io', 'devices'],
    usage: '[NAME]',
    summary: 'show device registers, without disturbing them',
    run: (context, filter) => printAll(context, registerLines(boardOf(context), filter)),
  },
  {
    names: ['send'],
    usage: 'TEXT',
    summary: 'type on the serial console, with \\r, \\n, \\s for a space, or \\xHH',
    run(context, text) {
      boardOf(context);
      context.session.input({ type: 'serial', bytes: bytesOfText(text) });
    },
  },
  {
    names: ['pin', 'pins'],
    usage: '[NAME [= LEVEL]]',
    summary: 'show pins, or drive one: 0, 1, or volts for an analogue input',
    run(context, text) {
      const board = boardOf(context);
      const [name, level] = text.split(/[\s=]+/);
      const isAnalogue = (pin: string) => board.analogueNames.includes(pin);
      const state = (pin: string) => `${pin}=${isAnalogue(pin) ? `${board.volts(pin)}V` : board.pinLevel(pin)}`;
      if (level === undefined)
        return printAll(context, [(name ? [name] : [...board.pinNames, ...board.analogueNames]).map(state).join(' ')]);
      if (!(isAnalogue(name) ? /^-?\d+(\.\d+)?V?$/i : /^[01]$/).test(level))
        throw new InputError(`expected ${isAnalogue(name) ? 'volts' : '0 or 1'} at "${level}"`);
      const value = Number.parseFloat(level);
      context.session.input(
        isAnalogue(name) ? { type: 'analogue', name, volts: value } : { type: 'pin', name, level: value },
      );
    },
  },
  {
    names: ['reset'],
    summary: "pull the board's reset pin",
    run(context) {
      boardOf(context);
      context.session.input({ type: 'reset' });
    },
  },
];

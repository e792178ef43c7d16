import { InputError } from '../../errors.ts';
import type { RegisterView } from '../../isa/index.ts';
import { describeAddress } from '../../program/describe.ts';
import { hex, hexDigits } from '../../text/hex.ts';
import { describeData, describeInterrupt, registerText, sourceLineOf } from '../describe.ts';
import { ACCESS_SIZES, parseExpression } from '../expression.ts';
import { bytesOfNumber, findRegister, peekBytes, readBytes } from '../inspect.ts';
import { disassemble } from '../listing.ts';
import { parseAddress, parseLocation } from '../locations.ts';
import { commaParts, countOf, type MonitorCommand, printAll, type Session } from './command.ts';

const ROW_BYTES = 16;
const REGISTERS_IN_ROW = 4;
const SOURCE_CONTEXT = 5;
const MOST_FRAMES = 64;

function* registerLines({ target: { machine } }: Session): Iterable<string> {
  const { cpu, core } = machine;
  const width = Math.max(...cpu.registers.map(({ name }) => name.length));
  const cell = (view: RegisterView) => `${view.name.padStart(width)} ${registerText(view, view.read(core)).padEnd(8)}`;
  const plain = cpu.registers.filter(({ flags }) => !flags).map(cell);
  for (let at = 0; at < plain.length; at += REGISTERS_IN_ROW)
    yield plain
      .slice(at, at + REGISTERS_IN_ROW)
      .join('  ')
      .trimEnd();
  for (const view of cpu.registers) {
    const flags = view.flags?.flatMap((flag, bit) => (flag ? `${flag}=${(view.read(core) >>> bit) & 1}` : []));
    if (flags) yield `${cell(view)}  ${flags.reverse().join(' ')}`;
  }
  yield `${machine.instructions} instructions, ${machine.cycles} cycles`;
}

function* dumpLines(session: Session, text: string): Iterable<string> {
  const { machine } = session.target;
  const [place, count = ''] = commaParts(text);
  const address = parseAddress(session.target, place);
  readBytes(machine, address, 1);
  const bytes = peekBytes(machine, address, countOf(session, count, 4 * ROW_BYTES, 0x10000));
  for (let at = 0; at < bytes.length; at += ROW_BYTES) {
    const row = [...bytes.subarray(at, at + ROW_BYTES)];
    const digits = row.map((byte) => hexDigits(byte, 2)).join(' ');
    const letters = row.map((byte) => (byte >= 32 && byte < 127 ? String.fromCharCode(byte) : '.')).join('');
    yield `${hex(address + at, Math.ceil(machine.cpu.addressBits / 4))}  ${digits.padEnd(3 * ROW_BYTES)} ${letters}`;
  }
}

function* sourceLines({ target, host }: Session, text: string): Iterable<string> {
  const row = sourceLineOf(target, parseLocation(target, text || '$pc'));
  if (!row) throw new InputError('there is no line information here');
  const lines = host.readSource(row.file);
  if (!lines) throw new InputError(`the source file ${row.file} cannot be read`);
  const here = sourceLineOf(target, target.machine.core.pc);
  for (
    let line = Math.max(row.line - SOURCE_CONTEXT, 1);
    line <= Math.min(row.line + SOURCE_CONTEXT, lines.length);
    line++
  ) {
    const mark = here?.file === row.file && here.line === line ? '=>' : '  ';
    yield `${mark} ${`${line}`.padStart(4)}  ${lines[line - 1]}`.trimEnd();
  }
}

function assign({ target, debug }: Session, text: string): undefined {
  const [, name, valueText] = /^([^=]+)=(.*)$/.exec(text) ?? [];
  if (!name) throw new InputError('expected NAME = VALUE, such as "pc = main" or "byte[0x100] = 5"');
  const value = parseExpression(target, valueText).evaluate();
  const checkFits = (bits: number) => {
    if (value >= 2 ** bits || value < -(2 ** (bits - 1))) throw new InputError(`${value} does not fit in ${bits} bits`);
  };
  const [, width, place] = /^(\w+)\s*\[(.*)\]\s*$/.exec(name) ?? [];
  const size = ACCESS_SIZES.get(width);
  const register = findRegister(target.machine.cpu, name.trim().replace(/^\$/, ''));
  if (size) {
    checkFits(8 * size);
    debug.writeMemory(parseAddress(target, place), bytesOfNumber(target.machine.cpu, value, size));
  } else if (register) {
    checkFits(register.bits);
    debug.writeRegister(register, value);
  } else {
    throw new InputError(`"${name.trim()}" is no register or flag; memory is byte[...], word[...] or long[...]`);
  }
}

export const lookingCommands: MonitorCommand[] = [
  {
    names: ['registers', 'r', 'regs'],
    summary: 'show the registers',
    run: (session) => printAll(session, registerLines(session)),
  },
  {
    names: ['print', 'p'],
    usage: 'EXPRESSION',
    summary: 'work out a value',
    run(session, text) {
      const value = parseExpression(session.target, text).evaluate();
      const fits = value >= -(2 ** 31) && value < 2 ** 32;
      return printAll(session, [fits ? `${value}  ${describeData(session.target, value >>> 0)}` : `${value}`]);
    },
  },
  {
    names: ['set'],
    usage: 'NAME = VALUE',
    summary: 'change a register, a flag, or byte[A], word[A] or long[A]',
    run: assign,
  },
  {
    names: ['memory', 'x', 'm'],
    usage: 'ADDRESS[, BYTES]',
    summary: 'show memory',
    run: (session, text) => printAll(session, dumpLines(session, text)),
  },
  {
    names: ['disassemble', 'dis'],
    usage: '[PLACE][, N]',
    summary: 'show instructions',
    run(session, text) {
      const { target } = session;
      const [place, count = ''] = commaParts(text);
      const rows = disassemble(target, parseLocation(target, place || '$pc'), countOf(session, count, 10, 10_000));
      if (rows.length === 0) throw new InputError('there is no memory there');
      const line = ({ address, text }: (typeof rows)[number]) =>
        `${address === target.machine.core.pc ? '=>' : '  '} ${describeAddress(target, address)}: ${text}`;
      return printAll(session, rows.map(line));
    },
  },
  {
    names: ['list', 'l'],
    usage: '[PLACE]',
    summary: 'show source',
    run: (session, text) => printAll(session, sourceLines(session, text)),
  },
  {
    names: ['backtrace', 'bt', 'where'],
    summary: 'show the calls and interrupts that have not returned',
    *run({ debug, target, host }) {
      const frames = [{ from: target.machine.core.pc, vector: undefined }, ...(yield* debug.callStack())];
      for (const [index, { from, vector }] of frames.slice(0, MOST_FRAMES).entries()) {
        const row = sourceLineOf(target, from);
        const notes =
          (row ? ` at ${row.file}:${row.line}` : '') +
          (vector === undefined ? '' : ` ${describeInterrupt(target, vector)}`);
        host.print(`#${index} ${describeAddress(target, from)}${notes}`);
      }
      if (frames.length > MOST_FRAMES) host.print(`and ${frames.length - MOST_FRAMES} more`);
    },
  },
];

import { InputError } from '../../errors.ts';
import { describeAddress } from '../../program/describe.ts';
import { hex, hexDigits } from '../../text/hex.ts';
import type { RegisterValue } from '../answers.ts';
import { registerText, sourceLineOf } from '../describe.ts';
import { peekBytes, readBytes } from '../inspect.ts';
import { disassemble } from '../listing.ts';
import { type Context, commaParts, countOf, type MonitorCommand, printAll } from './command.ts';
import { frameLine } from './variables.ts';

const ROW_BYTES = 16;
const REGISTERS_IN_ROW = 4;
const SOURCE_CONTEXT = 5;
const MOST_FRAMES = 64;

function* registerLines({ session, frame }: Context): Iterable<string> {
  const registers = session.registers(frame);
  const width = Math.max(...registers.map(({ name }) => name.length));
  const cell = (register: RegisterValue) =>
    `${register.name.padStart(width)} ${registerText(register, register.value).padEnd(8)}`;
  const plain = registers.filter(({ flags }) => !flags).map(cell);
  for (let at = 0; at < plain.length; at += REGISTERS_IN_ROW)
    yield plain
      .slice(at, at + REGISTERS_IN_ROW)
      .join('  ')
      .trimEnd();
  for (const register of registers) {
    const flags = register.flags?.flatMap((flag, bit) => (flag ? `${flag}=${(register.value >>> bit) & 1}` : []));
    if (flags) yield `${cell(register)}  ${flags.reverse().join(' ')}`;
  }
  const { instructions, cycles } = session.status();
  yield `${instructions} instructions, ${cycles} cycles`;
}

function* dumpLines(context: Context, text: string): Iterable<string> {
  const { machine } = context.target;
  const [place, count = ''] = commaParts(text);
  const address = context.session.locate(place, 'data', context.frame);
  readBytes(machine, address, 1);
  const bytes = peekBytes(machine, address, countOf(context, count, 4 * ROW_BYTES, 0x10000));
  for (let at = 0; at < bytes.length; at += ROW_BYTES) {
    const row = [...bytes.subarray(at, at + ROW_BYTES)];
    const digits = row.map((byte) => hexDigits(byte, 2)).join(' ');
    const letters = row.map((byte) => (byte >= 32 && byte < 127 ? String.fromCharCode(byte) : '.')).join('');
    yield `${hex(address + at, Math.ceil(machine.cpu.addressBits / 4))}  ${digits.padEnd(3 * ROW_BYTES)} ${letters}`;
  }
}

function* sourceLines({ session, target, host, frame }: Context, text: string): Iterable<string> {
  const here = frame > 0 ? session.knownFrames(frame + 1)?.[frame].place : session.status().place;
  const row = text ? sourceLineOf(target, session.locate(text, 'code', frame)) : here;
  if (!row) throw new InputError('there is no line information here');
  const lines = host.readSource(row.file);
  if (!lines) throw new InputError(`the source file ${row.file} cannot be read`);
  for (
    let line = Math.max(row.line - SOURCE_CONTEXT, 1);
    line <= Math.min(row.line + SOURCE_CONTEXT, lines.length);
    line++
  ) {
    const mark = here?.file === row.file && here.line === line ? '=>' : '  ';
    yield `${mark} ${`${line}`.padStart(4)}  ${lines[line - 1]}`.trimEnd();
  }
}

function assign({ session, frame }: Context, text: string): undefined {
  const [, name, value] = /^(?:var(?:iable)?\s+(?=[^\s=]))?([^=]+)=(.*)$/.exec(text) ?? [];
  if (!name) throw new InputError('expected NAME = VALUE, such as "pc = main" or "byte[0x100] = 5"');
  session.assign(name, value, frame);
}

export const lookingCommands: MonitorCommand[] = [
  {
    names: ['registers', 'r', 'regs'],
    summary: 'show the registers',
    run: (context) => printAll(context, registerLines(context)),
  },
  {
    names: ['print', 'p'],
    usage: '[/x] EXPRESSION',
    summary: 'work out a value',
    run(context, text) {
      const [, inHex, expression] = /^(\/x\s)?(.*)$/s.exec(text) ?? [];
      return printAll(context, [
        context.session.variables(context.frame).inspect(expression, { inHex: Boolean(inHex) }).value,
      ]);
    },
  },
  {
    names: ['set'],
    usage: 'NAME = VALUE',
    summary: 'change a variable, a register, a flag, or byte[A], word[A] or long[A]',
    run: assign,
  },
  {
    names: ['memory', 'x', 'm'],
    usage: 'ADDRESS[, BYTES]',
    summary: 'show memory',
    run: (context, text) => printAll(context, dumpLines(context, text)),
  },
  {
    names: ['disassemble', 'dis'],
    usage: '[PLACE][, N]',
    summary: 'show instructions',
    run(context, text) {
      const { target } = context;
      const [place, count = ''] = commaParts(text);
      const rows = disassemble(
        target,
        context.session.locate(place || '$pc', 'code', context.frame),
        countOf(context, count, 10, 10_000),
      );
      if (rows.length === 0) throw new InputError('there is no memory there');
      const line = ({ address, text }: (typeof rows)[number]) =>
        `${address === target.machine.core.pc ? '=>' : '  '} ${describeAddress(target, address)}: ${text}`;
      return printAll(context, rows.map(line));
    },
  },
  {
    names: ['list', 'l'],
    usage: '[PLACE]',
    summary: 'show source',
    run: (context, text) => printAll(context, sourceLines(context, text)),
  },
  {
    names: ['backtrace', 'bt', 'where'],
    summary: 'show the calls and interrupts that have not returned',
    *run(context) {
      const { session, host } = context;
      const { frames, count } = yield* session.frames(MOST_FRAMES);
      printAll(
        context,
        frames.map((frame, index) => frameLine(context, frame, index)),
      );
      if (count > frames.length) host.print(`and ${count - frames.length} more`);
    },
  },
];

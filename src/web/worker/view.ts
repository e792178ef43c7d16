import type { Board } from '../../boards/core/board.ts';
import type { SampleStream } from '../../boards/io/stream.ts';
import { describeTrap, placeOf, sourceLineOf } from '../../debug/describe.ts';
import type { Transcript } from '../../debug/history/transcript.ts';
import { numberOfBytes, peekBytes } from '../../debug/inspect.ts';
import { disassemble, instructionsBefore } from '../../debug/listing.ts';
import type { Session } from '../../debug/session.ts';
import type { Target } from '../../program/start.ts';
import { hexDigits } from '../../text/hex.ts';
import type { View, Wants } from '../views.ts';

const SHOWN = {
  instructions: 40,
  instructionsBefore: 8,
  memory: 256,
  stackWords: 24,
  frames: 64,
  console: 1 << 18,
};

export interface Viewed {
  session: Session;
  transcript: Transcript;
  stream?: SampleStream;
  warnings: string[];
}

function codeView(target: Target, address: number): View['code'] {
  return [
    ...instructionsBefore(target, address, SHOWN.instructionsBefore),
    ...disassemble(target, address, SHOWN.instructions),
  ].map((row) => {
    const line = sourceLineOf(target, row.address);
    const startsLine = line?.address === row.address * target.machine.cpu.encoding.bytesPerAddress;
    return { ...row, place: startsLine ? placeOf(target, row.address) : undefined };
  });
}

function stackView(session: Session): View['stack'] {
  const { target } = session;
  const { machine } = target;
  const { cpu, core } = machine;
  const frames = session.knownFrames(SHOWN.frames)?.map(({ address, text, place, interrupt }) => ({
    address,
    place,
    text: interrupt ? `${text} ${interrupt}` : text,
  }));
  const pointer =
    cpu.registers.find(({ name }) => name.toLowerCase() === 'sp')?.read(core) ??
    (cpu.stackPointer && core.get(cpu.stackPointer));
  const size = cpu.addressBits > 16 ? 4 : cpu.addressBits > 12 ? 2 : 1;
  const words: NonNullable<View['stack']>['words'] = [];
  for (let index = 0; pointer !== undefined && index < SHOWN.stackWords; index++) {
    const address = ((pointer >>> 0) + index * size) % 2 ** cpu.addressBits;
    const bytes = peekBytes(machine, address, size);
    if (bytes.length < size) break;
    const value = numberOfBytes(cpu, bytes);
    words.push({
      address,
      value: hexDigits(value, 2 * size),
      symbol: value > 0xff ? target.program.symbols.describe(value) : undefined,
    });
  }
  return { frames, words };
}

function deviceViews(board: Board | undefined): View['devices'] {
  return [...(board?.devices ?? [])].flatMap(([name, device]) =>
    device.view ? { name, view: device.view(), report: device.report?.()?.text } : [],
  );
}

export function viewOf({ session, transcript, warnings }: Viewed, wants: Wants): View {
  const { target } = session;
  const { board, machine } = target;
  const to = transcript.console.position;
  const from = wants.consoleFrom > to || to - wants.consoleFrom > SHOWN.console ? 0 : wants.consoleFrom;
  const view: View = {
    ...session.status(),
    registers: session.registers().map(({ value }) => value),
    traps: session.traps.map((trap) => ({
      id: trap.id,
      text: describeTrap(target, trap),
      ...(trap.kind === 'break' && { address: trap.address, place: trap.place }),
    })),
    console: { from, to, bytes: Uint8Array.from(transcript.console.since(Math.max(from, to - SHOWN.console))) },
    warnings,
    devices: deviceViews(board),
  };
  const shows = (...panels: string[]) => panels.some((panel) => wants.panels.includes(panel));
  if (shows('Disassembly')) view.code = codeView(target, wants.codeAt ?? view.pc);
  if (shows('Stack')) view.stack = stackView(session);
  if (shows('Memory')) {
    const address = wants.memoryAt;
    view.memory = {
      address,
      bytes: Array.from({ length: SHOWN.memory }, (_, at) => machine.memory.peek(address + at)),
    };
  }
  if (board && shows('Devices'))
    view.io = board.registers.map(({ device, name, address, size, flags, peek }) => ({
      device,
      name,
      address,
      size,
      flags,
      value: peek(),
    }));
  if (board && shows('Pins', 'Display', 'Brick'))
    view.pins = {
      levels: board.pinNames.map((name) => board.pinLevel(name)),
      volts: board.analogueNames.map((name) => board.volts(name)),
    };
  return view;
}

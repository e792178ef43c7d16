import type { Board } from '../../boards/core/board.ts';
import type { BoardOutput } from '../../boards/core/messages.ts';
import type { SampleOutput, SampleStream, StreamView } from '../../boards/io/stream.ts';
import { describeTrap, placeOf, sourceLineOf } from '../../debug/describe.ts';
import type { Transcript } from '../../debug/history/transcript.ts';
import { numberOfBytes, peekBytes } from '../../debug/inspect.ts';
import { disassemble, instructionsBefore } from '../../debug/listing.ts';
import type { Session } from '../../debug/session.ts';
import type { Target } from '../../program/start.ts';
import { hexDigits } from '../../text/hex.ts';
import type { View, Wants, Wave } from '../views.ts';

const SHOWN = {
  instructions: 40,
  instructionsBefore: 8,
  memory: 256,
  stackWords: 24,
  frames: 64,
  samples: 256,
  waves: 24,
  edges: 10,
  console: 1 << 16,
};
const WAVE_COLUMNS = 1000;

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

/** A line for each pin and interrupt that has changed, drawn back from its level now. */
function waves(events: readonly BoardOutput[], from: number, span: number): Wave[] {
  const lines = new Map<string, Wave & { level: number }>();
  for (const event of events) {
    if (event.type !== 'pin' && (event.type !== 'interrupt' || event.change === 'taken')) continue;
    const name = event.type === 'pin' ? event.name : `${event.name} request`;
    const level = event.type === 'pin' ? event.level : Number(event.change === 'raised');
    const line = lines.get(name) ?? { name, first: 1 - level, level: 1 - level, edges: [] };
    lines.set(name, line);
    if (level === line.level) continue;
    line.level = level;
    if (event.cycle <= from) line.first = level;
    else if (event.cycle - (line.edges.at(-4) ?? -Infinity) < span / WAVE_COLUMNS)
      line.edges.splice(-2, 2, event.cycle);
    else line.edges.push(event.cycle);
  }
  return [...lines.values()].slice(0, SHOWN.waves).sort((a, b) => a.name.localeCompare(b.name));
}

function pinsView(board: Board, events: readonly BoardOutput[], wantedSpan?: number): View['pins'] {
  const { cycles } = board.machine;
  const recent = events.filter(({ type }) => type === 'pin').at(-SHOWN.edges)?.cycle ?? 0;
  const seconds = Math.max(cycles - recent, 100) / board.spec.clock;
  const decade = 10 ** Math.floor(Math.log10(seconds));
  const span = wantedSpan ?? ([1, 2, 5].find((round) => round * decade >= seconds) ?? 10) * decade * board.spec.clock;
  return {
    levels: board.pinNames.map((name) => board.pinLevel(name)),
    volts: board.analogueNames.map((name) => board.volts(name)),
    waves: waves(events, cycles - span, span),
    span,
  };
}

function signalView(
  { rate, samples }: SampleStream,
  devices: View['devices'],
  events: readonly BoardOutput[],
): View['signal'] {
  const { position } = devices.map(({ view }) => view as StreamView).find(({ kind }) => kind === 'stream') ?? {
    position: 0,
  };
  const first = Math.max(position - SHOWN.samples, 0);
  const answers = events.flatMap((event) =>
    event.type === 'device' && (event.data as SampleOutput).kind === 'sample' ? (event.data as SampleOutput).value : [],
  );
  const input = Array.from({ length: Math.min(SHOWN.samples, samples.length - first) }, (_, at) => samples[first + at]);
  return { rate, first, input, output: answers.slice(Math.max(answers.length - (position - first), 0)) };
}

function deviceViews(board: Board | undefined): View['devices'] {
  return [...(board?.devices ?? [])].flatMap(([name, device]) =>
    device.view ? { name, view: device.view(), report: device.report?.()?.text } : [],
  );
}

export function viewOf({ session, transcript, stream, warnings }: Viewed, wants: Wants): View {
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
  if (board && shows('Pins', 'Display'))
    view.pins = pinsView(board, shows('Pins') ? transcript.events.since(0) : [], wants.waveCycles);
  if (stream && shows('Signal')) view.signal = signalView(stream, view.devices, transcript.events.since(0));
  return view;
}

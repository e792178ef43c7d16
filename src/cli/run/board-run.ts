// Runs a board with its serial ports joined to the host, at full speed or at the chip's.
import type { Board } from '../../boards/core/board.ts';
import { VcdWriter } from '../../boards/io/vcd.ts';
import { LiveRun, type Outside, type Runner } from '../../debug/live-run.ts';
import type { Stop } from '../../engine/stop.ts';
import { InputError } from '../../errors.ts';
import { OutputFile } from '../host/files.ts';
import { printWarning } from '../terminal/messages.ts';
import type { NetworkFlags } from './network.ts';
import { type LinkEvents, type SerialLink, SerialLinks, TcpLink, TerminalLink } from './serial.ts';

export interface BoardRunOptions extends NetworkFlags {
  maxCycles?: number;
  realtime?: boolean;
  /** Each is `[NAME=]PORT` or `NAME=-`. */
  serial?: string[];
  vcd?: string;
  /** Each is a list of names, with commas between. */
  signals?: string[];
  /** Standard input held a file, so the terminal has none. */
  noStdin?: boolean;
}

/** The TCP port of each serial port that is joined to the host, or `-` for the terminal. */
function planLinks(board: Board, requests: readonly string[]): Map<string, string> {
  const plan = new Map<string, string>();
  for (const request of requests) {
    const [, port = board.console, end] = /^(?:(.+)=)?(-|\d{1,5})$/.exec(request) ?? [];
    if (end === undefined || Number(end) > 65535)
      throw new InputError(`--serial ${request}: expected a TCP port, NAME=PORT, or NAME=- for the terminal`);
    board.check({ type: 'serial', port, bytes: [] });
    plan.set(port as string, end);
  }
  const terminals = [...plan.values()].filter((end) => end === '-').length;
  if (terminals > 1) throw new InputError('only one serial port can be the terminal');
  if (terminals === 0 && board.console !== undefined && !plan.has(board.console)) plan.set(board.console, '-');
  return plan;
}

/** Ends as `paused` if the user interrupts it. */
export async function runBoard(board: Board, runner: Runner<Stop>, options: BoardRunOptions): Promise<Stop> {
  const plan = planLinks(board, options.serial ?? []);
  const file = options.vcd === undefined ? undefined : new OutputFile(options.vcd);
  const signals = options.signals?.flatMap((list) => list.split(','));
  const vcd = file && new VcdWriter(board, (text) => file.write(text), signals);
  const stop = await runLinked(board, runner, plan, options);
  vcd?.close();
  file?.commit();
  return stop;
}

async function runLinked(
  board: Board,
  runner: Runner<Stop>,
  plan: Map<string, string>,
  { maxCycles, realtime, noStdin, pcap, forward, cable }: BoardRunOptions,
): Promise<Stop> {
  let abandon = () => {};
  // A link may be waiting for its first client, or for a slow one.
  const interrupted = new Promise<Stop>((resolve) => {
    abandon = () => resolve({ reason: 'paused' });
  });
  const events: LinkEvents = {
    wake: () => live.wake(),
    interrupt() {
      live.pause();
      abandon();
    },
  };
  const link = ([port, end]: [string, string]): SerialLink =>
    end === '-' ? new TerminalLink(port, events, !noStdin) : new TcpLink(port, Number(end), events);
  const network =
    (pcap ?? forward ?? cable) === undefined
      ? undefined
      : new (await import('./network.ts')).Network(board, { pcap, forward, cable }, events.wake);
  const links = new SerialLinks(board, [...plan].map(link));
  const outside: Outside = {
    get mayWake() {
      return links.mayWake;
    },
    deliver: () => [links.deliver(), network?.deliver()].includes(true),
    flush() {
      network?.flush();
      return links.flush();
    },
    turn: () => links.turn(),
  };
  const live = new LiveRun(board.machine, runner, outside);
  if (realtime) live.setSpeed(board.spec.clock);
  const loose = new Set<string>();
  board.listen((output) => {
    if (output.type !== 'serial' || links.collect(output.port, output.byte) || loose.has(output.port)) return;
    loose.add(output.port);
    printWarning(`the program sends on ${output.port}, which is not connected; add --serial ${output.port}=-`);
  });
  process.on('SIGINT', events.interrupt).on('SIGTERM', events.interrupt);
  let stop: Stop | undefined;
  try {
    const ready = Promise.all([links.ready(), network?.ready()]);
    stop = await Promise.race([interrupted, ready.then(() => live.run(maxCycles, board.spec.clock))]);
    return stop;
  } finally {
    process.off('SIGINT', events.interrupt).off('SIGTERM', events.interrupt);
    links.close();
    network?.close(stop !== undefined);
  }
}

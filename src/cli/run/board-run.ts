// Runs a board with its serial ports joined to the host, at full speed or at the chip's.
import { setImmediate } from 'node:timers/promises';
import type { Board } from '../../boards/core/board.ts';
import { VcdWriter } from '../../boards/io/vcd.ts';
import type { Machine } from '../../engine/machine.ts';
import type { Stop } from '../../engine/stop.ts';
import { InputError } from '../../errors.ts';
import { OutputFile } from '../host/files.ts';
import { printWarning } from '../terminal/messages.ts';
import { type LinkEvents, type SerialLink, SerialLinks, TcpLink, TerminalLink } from './serial.ts';

export interface BoardRunOptions {
  maxCycles?: number;
  realtime?: boolean;
  /** Each is `[NAME=]PORT` or `NAME=-`. */
  serial?: string[];
  vcd?: string;
  /** Standard input held a file, so the terminal has none. */
  noStdin?: boolean;
  /** Runs the machine, for something that watches it. */
  runner?: Pick<Machine, 'run'>;
}

/** The host is served about this often. */
const SLICE_MS = 10;
const SMALLEST_SLICE_CYCLES = 1000;
/** A paced run that falls further behind than this does not hurry to catch up. */
const MAX_LAG_MS = 250;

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
export async function runBoard(board: Board, options: BoardRunOptions): Promise<Stop> {
  const plan = planLinks(board, options.serial ?? []);
  const file = options.vcd === undefined ? undefined : new OutputFile(options.vcd);
  const vcd = file && new VcdWriter(board, (text) => file.write(text));
  const stop = await new BoardRun(board, plan, options).toEnd();
  vcd?.close();
  file?.commit();
  return stop;
}

class BoardRun implements LinkEvents {
  wake = () => {};
  private readonly links: SerialLinks;
  private readonly interrupted: Promise<Stop>;
  private onInterrupt = () => {};
  private isInterrupted = false;
  private sliceCycles = SMALLEST_SLICE_CYCLES * 64;
  /** The host's time of cycle 0, in milliseconds. */
  private epoch = 0;

  constructor(
    private readonly board: Board,
    plan: Map<string, string>,
    private readonly options: BoardRunOptions,
  ) {
    const link = ([port, end]: [string, string]): SerialLink =>
      end === '-' ? new TerminalLink(port, this, !options.noStdin) : new TcpLink(port, Number(end), this);
    this.links = new SerialLinks(board, [...plan].map(link));
    this.interrupted = new Promise((resolve) => {
      this.onInterrupt = () => resolve({ reason: 'paused' });
    });
    const loose = new Set<string>();
    board.listen((output) => {
      if (output.type !== 'serial' || this.links.collect(output.port, output.byte) || loose.has(output.port)) return;
      loose.add(output.port);
      printWarning(`the program sends on ${output.port}, which is not connected; add --serial ${output.port}=-`);
    });
  }

  readonly interrupt = () => {
    this.isInterrupted = true;
    this.onInterrupt();
  };

  async toEnd(): Promise<Stop> {
    process.on('SIGINT', this.interrupt).on('SIGTERM', this.interrupt);
    try {
      return await Promise.race([this.interrupted, this.loop()]);
    } finally {
      process.off('SIGINT', this.interrupt).off('SIGTERM', this.interrupt);
      this.links.close();
    }
  }

  private async loop(): Promise<Stop> {
    const { board, links } = this;
    const { machine } = board;
    const { maxCycles = Infinity, realtime = false } = this.options;
    await links.ready();
    this.epoch = performance.now() - this.millisecondsOf(machine.cycles);
    for (let isIdle = false; !this.isInterrupted; ) {
      const inputs = links.receive();
      for (const input of inputs) board.input(input);
      if (isIdle && inputs.length === 0) {
        if (!links.mayWake || !(await this.awaitInput(maxCycles - machine.cycles))) return { reason: 'asleep' };
        continue;
      }
      machine.expectsInput = realtime && links.mayWake;
      const stop = this.runSlice(maxCycles);
      await links.flush();
      isIdle = stop.reason === 'asleep';
      if (!isIdle && (stop.reason !== 'limit' || machine.cycles >= maxCycles)) return stop;
      await (realtime ? this.pace() : setImmediate());
    }
    return { reason: 'paused' };
  }

  /** False if none comes in the time that the real chip would take for `cycles`. */
  private awaitInput(cycles: number): Promise<boolean> {
    const milliseconds = this.millisecondsOf(cycles);
    return new Promise((resolve) => {
      const timer = milliseconds < 2 ** 31 ? setTimeout(resolve, milliseconds, false).unref() : undefined;
      this.wake = () => {
        clearTimeout(timer);
        resolve(true);
      };
    });
  }

  private runSlice(maxCycles: number): Stop {
    const { machine, spec } = this.board;
    const cycles = this.options.realtime ? Math.ceil((spec.clock * SLICE_MS) / 1000) : this.sliceCycles;
    const start = performance.now();
    const stop = (this.options.runner ?? machine).run({ until: Math.min(machine.cycles + cycles, maxCycles) });
    const isQuick = performance.now() - start < SLICE_MS;
    // Capped, as a sleeping chip may wake up busy.
    this.sliceCycles = isQuick ? Math.min(cycles * 2, 2 ** 25) : Math.max(cycles >> 1, SMALLEST_SLICE_CYCLES);
    return stop;
  }

  private pace(): Promise<void> {
    const lead = this.epoch + this.millisecondsOf(this.board.machine.cycles) - performance.now();
    if (lead < -MAX_LAG_MS) this.epoch -= lead;
    return lead > 0 ? new Promise((resolve) => setTimeout(resolve, lead)) : setImmediate();
  }

  private millisecondsOf(cycles: number): number {
    return (cycles * 1000) / this.board.spec.clock;
  }
}

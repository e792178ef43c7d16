import { AssemblyError } from '../../assembler/source/diagnostics.ts';
import type { BoardInput } from '../../boards/core/messages.ts';
import { Debugger } from '../../debug/debugger.ts';
import { describeHalt } from '../../debug/describe.ts';
import type { Halt } from '../../debug/halt.ts';
import { decodeSnapshot } from '../../debug/history/snapshot-file.ts';
import { Transcript } from '../../debug/history/transcript.ts';
import { codeOfLine, parseAddress, parseLocation } from '../../debug/locations.ts';
import { Monitor } from '../../debug/monitor/monitor.ts';
import { complete, drive, type Task } from '../../debug/task.ts';
import type { Trap } from '../../debug/traps.ts';
import { InputError } from '../../errors.ts';
import { describeAddress } from '../../program/describe.ts';
import type { Target } from '../../program/start.ts';
import { fileOf, type LinePlace, type Project } from '../project.ts';
import type { Build, MachineFacts, Motion, Outcome, Problem, View, Wants } from '../views.ts';
import { explainLine, lineCodes } from './explain.ts';
import { openProject } from './open.ts';
import { frequencyResponse } from './response.ts';
import { sleep, turn } from './turn.ts';
import { type Viewed, viewOf } from './view.ts';

const PACE_MS = 20;
/** A paced run that falls further behind than this does not hurry to catch up. */
const MAX_LAG_MS = 250;
const MOST_MONITOR_LINES = 2000;

const MOTIONS: Record<Motion, (debug: Debugger) => Task<Halt>> = {
  step: (debug) => debug.step(),
  over: (debug) => debug.stepOver(),
  out: (debug) => debug.stepOut(),
  back: (debug) => debug.stepBack(),
  reverse: (debug) => debug.reverse(),
};

function factsOf(target: Target): MachineFacts {
  const { machine, board, program } = target;
  const { cpu } = machine;
  const data = program.image.sections.find(
    ({ allocated, writable, executable, size }) => allocated && writable && !executable && size > 0,
  );
  return {
    cpu: cpu.name,
    board: board && {
      name: board.spec.name,
      clock: board.spec.clock,
      pins: board.pinNames,
      analogue: board.analogueNames,
      hasConsole: board.console !== undefined,
    },
    hasFields: cpu.source.vendorDialect === 'motorola',
    addressDigits: Math.ceil(cpu.addressBits / 4),
    registers: cpu.registers.map(({ name, bits, flags }) => ({ name, bits, flags })),
    code: lineCodes(target),
    dataAddress: data?.address ?? machine.memory.map.areas.find(({ kind }) => kind === 'ram')?.start ?? 0,
  };
}

/** The machine and its debugger, in a worker. One task runs at a time, and a new one pauses the last. */
export class Session {
  private open?: Viewed & { project: Project; lineTraps: Map<Trap, LinePlace> };
  private queue: Promise<unknown> = Promise.resolve();
  private tasks = 0;
  private isRunning = false;
  private cyclesPerSecond = Infinity;

  build(project: Project): Promise<Build> {
    return this.exclusively(async () => {
      const problems: Problem[] = [];
      this.open = undefined;
      try {
        const { target, stream } = await openProject(project, { onWarning: (warning) => problems.push(warning) });
        const transcript = new Transcript();
        const debug = new Debugger(target, { transcript });
        const warnings: string[] = [];
        target.machine.onWarning = (message, address) =>
          warnings.push(`${message}, at ${describeAddress(target, address)}`);
        complete(debug.callStack());
        this.open = { debug, transcript, stream, warnings, project, lineTraps: new Map() };
        this.setBreakpoints(project.breakpoints);
        return { problems, facts: factsOf(target) };
      } catch (error) {
        if (error instanceof AssemblyError) return { problems: [...error.diagnostics] };
        if (error instanceof InputError) return { problems: [{ severity: 'error', message: error.message }] };
        throw error;
      }
    });
  }

  view(wants: Wants): View | undefined {
    if (!this.open) return undefined;
    const view = viewOf(this.open, wants);
    const places = new Map([...this.open.lineTraps].map(([{ id }, place]) => [id, place]));
    return { ...view, traps: view.traps.map((trap) => ({ ...trap, place: places.get(trap.id) })) };
  }

  explain(place: LinePlace) {
    return this.open ? explainLine(this.open.debug.target, place) : [];
  }

  locate(text: string, what: 'code' | 'data'): number {
    return (what === 'code' ? parseLocation : parseAddress)(this.debug.target, text);
  }

  setBreakpoints(places: LinePlace[]): void {
    if (!this.open) return;
    const { debug, lineTraps } = this.open;
    const { bytesPerAddress } = debug.machine.cpu.encoding;
    const unplaced = new Map(places.map((place) => [`${place.file}:${place.line}`, place]));
    for (const [trap, { file, line }] of lineTraps) {
      if (unplaced.delete(`${file}:${line}`)) continue;
      debug.traps.remove(trap);
      lineTraps.delete(trap);
    }
    for (const place of unplaced.values()) {
      const row = codeOfLine(debug.target, place.file, place.line);
      if (row) lineTraps.set(debug.traps.addBreakpoint(row.address / bytesPerAddress), place);
    }
  }

  setSpeed(cyclesPerSecond: number): void {
    this.cyclesPerSecond = cyclesPerSecond;
    if (this.isRunning) this.debug.pause();
  }

  /** Runs until something stops it. A chip that sleeps for good waits for input. */
  run(): Promise<Outcome> {
    return this.exclusively(async (isWanted) => {
      const { debug } = this;
      const { machine } = debug;
      this.isRunning = true;
      try {
        for (let due = performance.now(); isWanted(); ) {
          const { cyclesPerSecond } = this;
          const before = machine.cycles;
          machine.expectsInput = cyclesPerSecond < Infinity && debug.target.board !== undefined;
          const halt = await this.drive(debug.resume(before + Math.ceil((cyclesPerSecond * PACE_MS) / 1000)), isWanted);
          if (!['limit', 'paused', 'asleep'].includes(halt.reason)) return this.outcome(halt);
          due = Math.max(due, performance.now() - MAX_LAG_MS) + (1000 * (machine.cycles - before)) / cyclesPerSecond;
          do await sleep(halt.reason === 'asleep' ? PACE_MS : Math.min(due - performance.now(), PACE_MS));
          while (performance.now() < due && isWanted() && cyclesPerSecond === this.cyclesPerSecond);
        }
        return this.outcome({ reason: 'paused' });
      } finally {
        this.isRunning = false;
        machine.expectsInput = false;
      }
    });
  }

  pause(): Promise<void> {
    return this.exclusively(async () => {});
  }

  move(motion: Motion): Promise<Outcome> {
    // A step back that was cut short would end wherever its replay had got to.
    return this.exclusively(async (isWanted) =>
      this.outcome(await this.drive(MOTIONS[motion](this.debug), () => motion === 'back' || isWanted())),
    );
  }

  goTo(cycle: number): Promise<Outcome> {
    return this.exclusively(async (isWanted) =>
      this.outcome(await this.drive(this.debug.goTo({ until: cycle }), isWanted)),
    );
  }

  /** A running machine takes it at once, and runs on. */
  async input(input: BoardInput): Promise<void> {
    if (!this.isRunning) await this.queue;
    this.debug.input(input);
  }

  /** Runs a line of the monitor. Files that it writes come back, for the browser to save. */
  command(line: string) {
    return this.exclusively(async (isWanted) => {
      const lines: string[] = [];
      const downloads: { name: string; data: Uint8Array | string }[] = [];
      const monitor = this.monitor(
        (text) => lines.length < MOST_MONITOR_LINES && lines.push(text),
        (name, data) => downloads.push({ name, data }),
      );
      await this.drive(monitor.execute(line), isWanted);
      return { lines, downloads };
    });
  }

  complete(line: string) {
    return this.monitor(
      () => {},
      () => {},
    ).complete(line);
  }

  restore(name: string, file: Uint8Array): Promise<void> {
    return this.exclusively(async () => this.debug.timeline.load(decodeSnapshot(this.debug.target, name, file)));
  }

  async response() {
    return this.open?.stream ? frequencyResponse(this.open.project, this.open.stream.rate) : [];
  }

  private get debug(): Debugger {
    if (!this.open) throw new InputError('the program has errors');
    return this.open.debug;
  }

  private monitor(print: (line: string) => void, write: (name: string, data: Uint8Array | string) => void): Monitor {
    const read = (): never => {
      throw new InputError('to restore a snapshot, drop it on the page');
    };
    const readSource = (file: string) => {
      const content = this.open && fileOf(this.open.project, file);
      return typeof content === 'string' ? content.split('\n') : undefined;
    };
    return new Monitor(this.debug, { print, readSource, files: { read, write } });
  }

  private drive<T>(task: Task<T>, isWanted: () => boolean): Promise<T> {
    return drive(task, async () => {
      await turn();
      if (!isWanted()) this.debug.pause();
    });
  }

  private outcome(halt: Halt): Outcome {
    return { reason: halt.reason, text: describeHalt(this.debug.target, halt) };
  }

  private exclusively<T>(task: (isWanted: () => boolean) => Promise<T>): Promise<T> {
    const number = ++this.tasks;
    const result = this.queue.then(() => task(() => number === this.tasks));
    this.queue = result.catch(() => {});
    return result;
  }
}

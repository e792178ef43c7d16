import type { BoardInput } from '../../boards/core/messages.ts';
import { describeHalt } from '../../debug/describe.ts';
import type { Halt } from '../../debug/halt.ts';
import { SnapshotMismatch } from '../../debug/history/snapshot-file.ts';
import { LiveRun } from '../../debug/live-run.ts';
import { Monitor } from '../../debug/monitor/monitor.ts';
import { Session } from '../../debug/session.ts';
import { complete, drive, type Task } from '../../debug/task.ts';
import { InputError } from '../../errors.ts';
import { explainLine, lineCodes } from '../../language/explain.ts';
import { describeAddress } from '../../program/describe.ts';
import type { Target } from '../../program/start.ts';
import { type LinePlace, type Project, textOf } from '../project.ts';
import type { Build, MachineFacts, Motion, Outcome, View, Wants } from '../views.ts';
import { takeNames } from './annotate.ts';
import { breakLine, setLineBreakpoints } from './break-lines.ts';
import { type InspectionWants, inspect, variableValue } from './inspection.ts';
import { HeldPins } from './instruments/held-pins.ts';
import { Instruments } from './instruments/instruments.ts';
import { Recording } from './instruments/recording.ts';
import { KeptTraps } from './kept-traps.ts';
import { openProjectProgram, playProjectSamples } from './open.ts';
import { turn } from './turn.ts';
import { type Viewed, viewOf } from './view.ts';

const MOST_MONITOR_LINES = 200_000;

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
    isCompiled: program.debugInfo.length > 0,
    hasSymbols: program.image.symbols.length > 0,
    addressDigits: Math.ceil(cpu.addressBits / 4),
    registers: cpu.registers.map(({ name, bits, flags }) => ({ name, bits, flags })),
    code: program.debugInfo.length > 0 ? [] : lineCodes(codeOf(target)),
    dataAddress: data?.address ?? machine.memory.map.areas.find(({ kind }) => kind === 'ram')?.start ?? 0,
  };
}

/** The page's session, in a worker. One task runs at a time, and a new one pauses the last. */
export class PageMachine {
  readonly instruments = new Instruments(() => this.open);
  private open?: Viewed & { project: Project; traps: KeptTraps; transcript: Recording; pins: HeldPins };
  private queue: Promise<unknown> = Promise.resolve();
  private tasks = 0;
  private live?: LiveRun<Halt>;
  private cyclesPerSecond = Infinity;

  build(project: Project): Promise<Build> {
    return this.exclusively(async () => {
      this.open = undefined;
      const { result: target, diagnostics: problems } = await openProjectProgram(project);
      if (!target) return { problems };
      try {
        const stream = playProjectSamples(target, project);
        const transcript = new Recording();
        const session = new Session(target, { transcript });
        if (target.board) transcript.attach(target.board);
        const warnings: string[] = [];
        target.machine.events.warning.add((message, address) =>
          warnings.push(`${message}, at ${describeAddress(target, address)}`),
        );
        complete(session.frames());
        setLineBreakpoints(session, project);
        if (project.samples !== undefined && !stream)
          warnings.push(`${project.samples} is not played, as this machine takes no samples`);
        for (const message of target.program.debugInfoProblems) warnings.push(message);
        const traps = new KeptTraps(session);
        this.open = { session, transcript, stream, warnings, project, traps, pins: new HeldPins(session) };
        const unsetTraps = traps.restore(project.traps ?? [], this.monitor());
        return { problems, facts: factsOf(target), unsetTraps };
      } catch (error) {
        if (error instanceof InputError) return { problems: [{ severity: 'error', message: error.message }] };
        throw error;
      }
    });
  }

  view(wants: Wants): View | undefined {
    return this.open && viewOf(this.open, wants);
  }

  explain(place: LinePlace) {
    return this.open ? explainLine(codeOf(this.open.session.target), place) : [];
  }

  locate(text: string, what: 'code' | 'data'): number {
    return this.session.locate(text, what);
  }

  locateObject(text: string, frame: number) {
    return this.session.locateObject(text, frame);
  }

  /** Takes a project that runs as the open one does. Gives the warnings of its hints, or nothing if they have an error. */
  async annotate(project: Project): Promise<string[] | undefined> {
    if (!this.open) await this.queue;
    const { open } = this;
    if (!open) return [];
    const hasHints = open.project.hints !== undefined || project.hints !== undefined;
    open.project = project;
    setLineBreakpoints(open.session, project);
    return hasHints ? takeNames(open.session, project) : [];
  }

  breakLines(project: Project): (number | undefined)[] {
    const { open } = this;
    return project.breakpoints.map((place) => (open ? breakLine(open.session, project, place) : place.line));
  }

  inspect(wants: InspectionWants) {
    return this.open && inspect(this.open.session, wants);
  }

  valueAt(expression: string, frame: number, inHex: boolean) {
    return this.open && variableValue(this.open.session, expression, frame, inHex);
  }

  assign(place: string, value: string, frame: number): Promise<void> {
    return this.exclusively(async () => this.session.assign(place, value, frame));
  }

  setSpeed(cyclesPerSecond: number): void {
    this.cyclesPerSecond = cyclesPerSecond;
    this.live?.setSpeed(cyclesPerSecond);
  }

  /** Runs until something stops it. A chip that sleeps for good waits for input. */
  run(): Promise<Outcome> {
    return this.exclusively(async (isWanted) => {
      const { session } = this;
      const { machine, board } = session.target;
      const pins = this.open?.pins;
      const runner = {
        resume(until: number) {
          const release = pins?.nextRelease ?? Infinity;
          return session.move({ kind: 'continue', until: Math.min(until, release), sleepsThrough: release < Infinity });
        },
        pause: () => session.pause(),
      };
      this.live = new LiveRun(machine, runner, {
        mayWake: board !== undefined,
        turn,
        deliver: () => pins?.release() ?? false,
      });
      this.live.setSpeed(this.cyclesPerSecond);
      if (!isWanted()) this.live.pause();
      try {
        return this.outcome(await this.live.run());
      } finally {
        this.live = undefined;
      }
    });
  }

  pause(): Promise<void> {
    return this.exclusively(async () => {});
  }

  move(kind: Motion): Promise<Outcome> {
    // A step back that was cut short would end wherever its replay had got to.
    return this.exclusively(async (isWanted) =>
      this.outcome(await this.drive(this.session.move({ kind }), () => kind.endsWith('back') || isWanted())),
    );
  }

  goTo(cycle: number): Promise<Outcome> {
    return this.exclusively(async (isWanted) =>
      this.outcome(await this.drive(this.session.move({ kind: 'seek', until: cycle }), isWanted)),
    );
  }

  /** A running machine takes it at once, and runs on. A pin first keeps its last input for `heldCycles`. */
  async input(input: BoardInput, heldCycles?: number): Promise<void> {
    if (!this.live) await this.queue;
    const { session } = this;
    this.open?.pins.input(input, heldCycles);
    // The stretch that is under way might run past the release.
    if (this.live && heldCycles) session.pause();
    this.live?.wake();
  }

  /** Runs a line of the monitor. Files that it writes come back, for the browser to save. */
  command(line: string) {
    return this.exclusively(async (isWanted) => {
      const lines: string[] = [];
      const downloads: { name: string; data: Uint8Array | string }[] = [];
      const { machine } = this.session.target;
      const [before, cycles, pc] = [this.session.traps, machine.cycles, machine.core.pc];
      let printed = 0;
      const monitor = this.monitor(
        (text) => ++printed <= MOST_MONITOR_LINES && lines.push(text),
        (name, data) => downloads.push({ name, data }),
      );
      await this.drive(monitor.execute(line), isWanted);
      if (printed > lines.length) lines.push(`(${printed - lines.length} more lines are not shown)`);
      const traps = this.open?.traps.changesBy(line, before) ?? { added: [], deleted: [], deletedPlaces: [] };
      return { lines, downloads, traps, hasMoved: machine.cycles !== cycles || machine.core.pc !== pc };
    });
  }

  complete(line: string) {
    return this.monitor().complete(line);
  }

  snapshot() {
    return this.exclusively(async () => ({
      cycles: this.session.target.machine.cycles,
      bytes: this.session.snapshot(),
    }));
  }

  /** Gives the reason, if the snapshot is sound but does not fit this machine. */
  restore(name: string, file: Uint8Array): Promise<string | undefined> {
    return this.exclusively(async () => {
      if (!this.open) return 'the program does not run yet';
      try {
        this.session.restore(name, file);
        this.open.transcript.startAnew(this.session.target.machine.cycles);
        this.open.pins.clear();
      } catch (error) {
        if (error instanceof SnapshotMismatch) return error.message;
        throw error;
      }
    });
  }

  private get session(): Session {
    if (!this.open) throw new InputError('the program has errors');
    return this.open.session;
  }

  private monitor(
    print: (line: string) => void = () => {},
    write: (name: string, data: Uint8Array | string) => void = () => {},
  ): Monitor {
    const read = (): never => {
      throw new InputError('to restore a snapshot, drop it on the page');
    };
    const readSource = (file: string) => this.open && textOf(this.open.project, file)?.split('\n');
    return new Monitor(this.session, { print, readSource, files: { read, write } });
  }

  private drive<T>(task: Task<T>, isWanted: () => boolean): Promise<T> {
    return drive(task, async () => {
      await turn();
      if (!isWanted()) this.session.pause();
    });
  }

  private outcome(halt: Halt): Outcome {
    return { reason: halt.reason, text: describeHalt(this.session.target, halt) };
  }

  private exclusively<T>(task: (isWanted: () => boolean) => Promise<T>): Promise<T> {
    const number = ++this.tasks;
    this.live?.pause();
    const result = this.queue.then(() => task(() => number === this.tasks));
    this.queue = result.catch(() => {});
    return result;
  }
}

function codeOf({ machine, program, process }: Target) {
  return { cpu: machine.cpu, image: program.image, isHosted: process !== undefined };
}

import type { Machine, MachineState, RunLimits } from '../../engine/machine.ts';
import type { Stop } from '../../engine/stop.ts';
import type { Target } from '../../program/start.ts';
import { CallStack, type SavedCalls } from '../call-stack.ts';
import { Checkpoints } from './checkpoints.ts';
import { Journal } from './journal.ts';
import { blankPage, copyPages, dirtyPages, type PageCopies, putPage } from './ram-pages.ts';
import { RecordedSystem } from './recorded-system.ts';
import type { Transcript } from './transcript.ts';

/** A point between two instructions. Cycles alone tell any two apart. */
export interface Moment {
  readonly cycles: number;
  readonly instructions: number;
}

export interface Snapshot {
  state: MachineState;
  /** Pages that are not here are as at power-up. */
  pages: PageCopies;
  /** The length and checksum of a file that was typed on a board's console, and so is in `state`. */
  typed?: [length: number, checksum: number];
}

export interface HistoryOptions {
  /** The most that history takes, beyond one copy of the memory that the program uses. */
  historyBytes?: number;
  /** Milliseconds of running between checkpoints, which is about what a step back takes. */
  checkpointMs?: number;
  /** Is kept in step with the run. */
  transcript?: Transcript;
}

/** Something done to the machine from outside. */
interface Change {
  cycle: number;
  bytes: number;
  apply(): void;
}

interface Note {
  changes: number;
  hostCalls: number;
  output?: [number, number];
  /** Absent if calls were not being followed. */
  stack?: SavedCalls;
}

export const DEFAULT_HISTORY_BYTES = 256 * 1024 * 1024;
const CHECKPOINT_MS = 12;
const MAX_CHECKPOINTS = 400;
/** A program that writes much runs longer between checkpoints: several times as long as copying its pages takes. */
const RUN_MS_PER_PAGE = 0.01;
/** The share of running time that may go on getting new memory. Past it, a checkpoint takes another's. */
const GROWTH_SHARE = 0.1;
const REPLAY_PATIENCE = 2;
const CHANGE_BYTES = 160;

/** Runs a machine so that any earlier moment can be had again: from a checkpoint, with all that came from outside. */
export class Timeline {
  readonly calls: CallStack;
  /** The latest moment that the run has reached. */
  end: Moment = { cycles: 0, instructions: 0 };
  /** What is running now has run before, so its output is not news. */
  isReplaying = false;
  private readonly machine: Machine;
  private readonly checkpoints: Checkpoints<Note>;
  private readonly changes = new Journal<Change>(({ bytes }) => bytes + CHANGE_BYTES);
  private readonly system?: RecordedSystem;
  private msSinceCheckpoint = 0;
  private pagesLastCopied = 0;
  private growthDebtMs = 0;

  constructor(
    { machine, process, board }: Target,
    private readonly options: HistoryOptions = {},
  ) {
    this.machine = machine;
    this.calls = new CallStack(machine);
    const { transcript } = options;
    if (transcript)
      board?.listen((output) => {
        if (output.type === 'serial' && output.port === board.console) transcript.console.record(output.byte);
        else transcript.events.record(output);
      });
    if (process) {
      this.system = new RecordedSystem(process.system, transcript?.console);
      process.system = this.system;
      machine.parts.set('open files', this.system);
    }
    this.checkpoints = new Checkpoints(machine);
    this.begin();
  }

  get now(): Moment {
    return { cycles: this.machine.cycles, instructions: this.machine.instructions };
  }

  /** The earliest moment that history still holds. */
  get start(): Moment {
    const { cycles, instructions } = this.checkpoints.list[0].state;
    return { cycles, instructions };
  }

  get bytes(): number {
    return this.checkpoints.bytes + this.journalBytes;
  }

  /** Runs one slice, and records or replays it. A stop for `limit` need not mean that one of `limits` was reached. */
  advance({ until = Infinity, untilInstruction = Infinity, resume }: RunLimits): Stop {
    const { machine } = this;
    const isPast = machine.cycles < this.end.cycles;
    const recordedStop = isPast ? (this.changes.upcoming?.cycle ?? this.end.cycles) : Infinity;
    const started = performance.now();
    const { expectsInput } = machine;
    this.isReplaying = isPast;
    // In the past, a sleep lasts as long as it did.
    machine.expectsInput ||= isPast;
    const stop = machine.run({ until: Math.min(until, recordedStop), untilInstruction, resume });
    machine.expectsInput = expectsInput;
    // A watchpoint ends the run before due events happen, and a replay that passes here must find the same state.
    if (!machine.ending) machine.clock.ringDue();
    const ms = performance.now() - started;
    this.repeatChanges();
    if (!isPast) this.end = this.now;
    this.msSinceCheckpoint = this.checkpoints.follow() ? 0 : this.msSinceCheckpoint + ms;
    this.checkpointIfDue();
    return stop;
  }

  /** Does something to the machine, now and in every replay. Done in the past, it abandons what followed. */
  change(apply: () => void, bytes = 0): void {
    const { machine } = this;
    this.abandonFuture();
    // The change may be the cure.
    if (machine.ending?.reason === 'fault') machine.ending = undefined;
    const applyAndSettle = () => {
      apply();
      machine.clock.ringDue();
    };
    applyAndSettle();
    this.changes.append({ cycle: machine.cycles, bytes, apply: applyAndSettle });
  }

  /** Lets the machine run outside history, and gives what brings it back. Done in the past, it abandons what followed. */
  detour(): () => void {
    const { checkpoints, changes, machine } = this;
    this.abandonFuture();
    const { state, note } = checkpoints.list[checkpoints.current];
    const isHeld =
      state.cycles === machine.cycles && note.changes === changes.position && state.ending === machine.ending;
    if (!isHeld || (this.calls.isFollowing && !note.stack)) this.checkpoint(checkpoints.list.length >= MAX_CHECKPOINTS);
    return () => {
      this.restore(checkpoints.current);
      this.abandonFuture();
    };
  }

  /** Goes to the checkpoint from which `goal` is reached soonest, unless running on from here is sooner. */
  approach({ until = Infinity, untilInstruction = Infinity }: RunLimits): void {
    const { checkpoints, machine } = this;
    // Several moments can share a count of instructions, and the first is meant.
    const isBefore = ({ cycles, instructions }: Moment) => cycles <= until && instructions < untilInstruction;
    const isUsable = (note: Note) => !this.calls.isFollowing || note.stack !== undefined;
    const index = checkpoints.list.findLastIndex(({ state, note }) => isBefore(state) && isUsable(note));
    if (index > checkpoints.current || !isBefore(machine) || machine.ending) this.restore(Math.max(index, 0));
  }

  rewind(): void {
    this.restore(0);
  }

  /** Starts to follow calls, from the last checkpoint that knows its stack. The caller runs forward again. */
  rewindToFollowCalls(): void {
    const { list, current } = this.checkpoints;
    this.calls.follow(true);
    const index = list.findLastIndex(({ note }, at) => at <= current && note.stack !== undefined);
    this.restore(Math.max(index, 0));
  }

  snapshot(): Snapshot {
    return { state: this.machine.captureState(), pages: copyPages(this.machine.memory, this.checkpoints.pagesInUse()) };
  }

  /** Puts the machine in a saved state, where history starts anew. */
  load({ state, pages }: Snapshot): void {
    const { memory } = this.machine;
    for (const page of new Set([...this.checkpoints.pagesInUse(), ...pages.keys()]))
      putPage(memory, page, pages.get(page) ?? blankPage(memory, page));
    this.machine.restoreState(state);
    this.changes.forgetUpcoming();
    this.system?.diverge();
    this.system?.closeFiles();
    this.checkpoints.clear();
    if (this.options.transcript) this.options.transcript.positions = [0, 0];
    this.options.transcript?.forgetUpcoming();
    this.calls.restore();
    this.begin();
  }

  private abandonFuture(): void {
    this.changes.forgetUpcoming();
    this.system?.diverge();
    this.options.transcript?.forgetUpcoming();
    this.checkpoints.forgetLater();
    this.end = this.now;
  }

  private get journalBytes(): number {
    return this.changes.bytes + (this.system?.journal.bytes ?? 0);
  }

  private begin(): void {
    this.end = this.now;
    this.checkpoint();
    this.forgetBeforeStart();
  }

  private restore(index: number): void {
    const { note } = this.checkpoints.restore(index);
    this.changes.position = note.changes;
    if (this.system) this.system.journal.position = note.hostCalls;
    if (this.options.transcript && note.output) this.options.transcript.positions = note.output;
    this.calls.restore(note.stack);
    this.msSinceCheckpoint = 0;
    this.repeatChanges();
  }

  private repeatChanges(): void {
    const { changes, machine } = this;
    this.isReplaying = true;
    for (; changes.upcoming && changes.upcoming.cycle <= machine.cycles; changes.position++) changes.upcoming.apply();
    this.isReplaying = false;
  }

  private checkpointIfDue(): void {
    const { checkpoints, machine } = this;
    const { historyBytes = DEFAULT_HISTORY_BYTES, checkpointMs } = this.options;
    const interval = checkpointMs ?? Math.max(CHECKPOINT_MS, this.pagesLastCopied * RUN_MS_PER_PAGE);
    // A replay between two checkpoints that are close enough is not held up for a third.
    const patience = machine.cycles < this.end.cycles ? REPLAY_PATIENCE : 1;
    const isDue = this.msSinceCheckpoint >= interval * patience || this.journalBytes > historyBytes / 2;
    if (!isDue || machine.ending || checkpoints.list[checkpoints.current].state.cycles === machine.cycles) return;
    this.pagesLastCopied = dirtyPages(machine.memory).length;
    const started = performance.now();
    this.growthDebtMs = Math.max(this.growthDebtMs - this.msSinceCheckpoint * GROWTH_SHARE, 0);
    this.checkpoint(this.growthDebtMs > 0);
    while (this.journalBytes > historyBytes / 4 && checkpoints.dropOldest()) this.forgetBeforeStart();
    // The last quarter is left for the journal to grow in until the next checkpoint.
    while (checkpoints.list.length > MAX_CHECKPOINTS || this.bytes > historyBytes * 0.75) {
      if (!checkpoints.thin() && !checkpoints.dropOldest()) break;
      this.forgetBeforeStart();
    }
    if (this.growthDebtMs === 0) this.growthDebtMs = performance.now() - started;
  }

  private checkpoint(inPlaceOfAnother = false): void {
    const { calls, changes, system } = this;
    const stack = calls.isFollowing ? calls.save() : undefined;
    const output = this.options.transcript?.positions;
    this.checkpoints.take(
      { changes: changes.position, hostCalls: system?.journal.position ?? 0, stack, output },
      inPlaceOfAnother,
    );
    this.msSinceCheckpoint = 0;
  }

  private forgetBeforeStart(): void {
    const { changes, hostCalls } = this.checkpoints.list[0].note;
    this.changes.forgetBefore(changes);
    this.system?.journal.forgetBefore(hostCalls);
  }
}

import type { BoardOutput } from '../../boards/core/messages.ts';
import { Listeners } from '../../engine/listeners.ts';

const MAX_CONSOLE_BYTES = 1024 * 1024;
const MAX_EVENTS = 100_000;

/** The latest things that a run gave out, as far as its present moment. A replay only moves along them. */
export class Tape<Entry> {
  /** How many there have been at the machine's present moment. */
  position = 0;
  readonly recorded = new Listeners<[]>();
  private forgotten = 0;
  private entries: Entry[] = [];

  constructor(private readonly kept: number) {}

  record(entry: Entry): void {
    this.recorded.emit();
    if (this.position++ < this.forgotten + this.entries.length) return;
    if (this.entries.push(entry) < 2 * this.kept) return;
    this.entries = this.entries.slice(this.kept);
    this.forgotten += this.kept;
  }

  /** Those from a position on that are still held. */
  since(position: number): Entry[] {
    return this.entries.slice(Math.max(position - this.forgotten, 0), Math.max(this.position - this.forgotten, 0));
  }

  forgetUpcoming(): void {
    this.forgotten = Math.min(this.forgotten, this.position);
    this.entries.length = this.position - this.forgotten;
  }
}

/** What a run has shown the world. Going back takes it back. */
export class Transcript {
  /** A board's console, or a hosted program's standard output and error. */
  readonly console = new Tape<number>(MAX_CONSOLE_BYTES);
  /** All else that a board gave out. */
  readonly events = new Tape<BoardOutput>(MAX_EVENTS);

  get positions(): [number, number] {
    return [this.console.position, this.events.position];
  }

  set positions([console, events]: [number, number]) {
    this.console.position = console;
    this.events.position = events;
  }

  forgetUpcoming(): void {
    this.console.forgetUpcoming();
    this.events.forgetUpcoming();
  }
}

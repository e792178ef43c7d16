import type { Alarm, Clock } from '../../engine/clock.ts';
import { BOARD_EVENT, type Claim } from './layout.ts';

/** Makes a board's events on the machine's clock, and knows whose each is. Ties go to the one that was made first. */
export class Scheduler {
  private readonly named: Claim[] = [];
  private due?: number = undefined;

  constructor(private readonly clock: Clock) {}

  /** During an event, the cycle that it was scheduled for. */
  get now(): number {
    return this.due ?? this.clock.now;
  }

  /** The owner and name of each event on the clock, by its position. */
  get claims(): Claim[] {
    return this.clock.settings.map((_, index) => this.named[index] ?? BOARD_EVENT.unnamed);
  }

  add(claim: Claim, happen: (due: number) => void): Alarm {
    return this.addUntimed(claim, (due) => {
      this.due = due;
      try {
        happen(due);
      } finally {
        this.due = undefined;
      }
    });
  }

  /** During this one, `now` is the machine's own cycle. */
  addUntimed(claim: Claim, happen: (due: number) => void): Alarm {
    this.named[this.clock.settings.length] = claim;
    return this.clock.alarm(happen);
  }

  /** Gives a user's device the events that it has just made on the clock itself. */
  claimUnnamed(owner: string): void {
    for (const index of this.clock.settings.keys()) this.named[index] ??= [owner, ''];
  }
}

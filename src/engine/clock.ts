/** An event on the clock. It happens at the first instruction boundary at or after its cycle. */
export class Alarm {
  /** Infinity while it is not set. */
  at = Number.POSITIVE_INFINITY;

  constructor(
    private readonly clock: Clock,
    /** `due` is the cycle that it was set for, which may be a little before `clock.now`. */
    readonly ring: (due: number) => void,
  ) {}

  set(cycle: number): void {
    if (cycle === this.at) return;
    this.at = cycle;
    this.clock.moved(this);
  }

  cancel(): void {
    this.set(Number.POSITIVE_INFINITY);
  }
}

export class Clock {
  /** When the first event is due. */
  next = Number.POSITIVE_INFINITY;
  private readonly alarms: Alarm[] = [];
  private first?: Alarm;
  private cycle = 0;
  private wasRead = false;

  /** Cycles since power-up. During an instruction, the cycle that it started on. */
  get now(): number {
    this.wasRead = true;
    return this.cycle;
  }

  set now(cycle: number) {
    this.cycle = cycle;
  }

  /** Calls `action`, and says whether it looked at the time. */
  isReadBy(action: () => unknown): boolean {
    this.wasRead = false;
    action();
    return this.wasRead;
  }

  /** Make events while building the machine, always in the same order: snapshots know them by position. */
  alarm(ring: (due: number) => void): Alarm {
    const alarm = new Alarm(this, ring);
    this.alarms.push(alarm);
    return alarm;
  }

  /** Runs the events that are due, earliest first. */
  ringDue(): void {
    while (this.first && this.next <= this.now) {
      const { first, next } = this;
      first.cancel();
      first.ring(next);
    }
  }

  /** Most changes need no search of the other events. */
  moved(alarm: Alarm): void {
    if (alarm.at < this.next) {
      this.first = alarm;
      this.next = alarm.at;
    } else if (alarm === this.first || alarm.at === this.next) this.update();
  }

  update(): void {
    const { alarms } = this;
    let first: Alarm | undefined;
    let next = Number.POSITIVE_INFINITY;
    for (let index = 0; index < alarms.length; index++) {
      if (alarms[index].at >= next) continue;
      first = alarms[index];
      next = first.at;
    }
    this.first = first;
    this.next = next;
  }

  get settings(): number[] {
    return this.alarms.map(({ at }) => at);
  }

  set settings(cycles: number[]) {
    for (const [index, alarm] of this.alarms.entries()) alarm.at = cycles[index];
    this.update();
  }
}

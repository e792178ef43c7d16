import type { Machine, Part } from '../../engine/machine.ts';
import type { InterruptRequest } from '../../isa/cpu.ts';

/** A level: it requests until its device lowers it. */
export interface InterruptLine {
  readonly name: string;
  readonly vector: number;
  readonly isRaised: boolean;
  set(isRaised: boolean): void;
}

export interface InterruptController {
  /** What a raised line asks of the processor; nothing while it is masked. The highest level wins, then the lowest `vector` of the lines. */
  request(line: InterruptLine): InterruptRequest | undefined;
  taken?(line: InterruptLine): void;
  /** Takes the place of the line's vector in breaking ties. */
  order?(line: InterruptLine): number;
}

/** For a controller that answers requests with transfers, and for the devices that make those requests. */
export interface Transfers {
  /** Says how a line's device withdraws its request once a transfer has answered it. */
  onServed(line: InterruptLine, withdraw: () => void): void;
  served(line: InterruptLine): void;
  /** `takes` is asked about each raised line, and keeps it from the processor. Call `rankAgain` when its answers change. */
  divert(takes: (line: InterruptLine) => boolean): void;
  rankAgain(): void;
  /** A raised line that has this vector. */
  raised(vector: number | undefined): InterruptLine | undefined;
}

type Change = 'raised' | 'lowered' | 'taken';

const NO_CONTROLLER: InterruptController = { request: ({ vector }) => ({ vector, level: 1 }) };

/** Sets each line by its bit of `mask`. */
export function setLines(lines: readonly InterruptLine[], mask: number): void {
  for (let bit = 0; bit < lines.length; bit++) lines[bit].set(((mask >> bit) & 1) === 1);
}

class Line implements InterruptLine {
  constructor(
    private readonly all: Interrupts,
    private readonly index: number,
    readonly name: string,
    readonly vector: number,
  ) {}

  get isRaised(): boolean {
    return this.all.state.raised.includes(this.index);
  }

  set(isRaised: boolean): void {
    this.all.set(this.index, isRaised);
  }
}

/** The request lines of a board, and the choice among them. */
export class Interrupts implements Part {
  /** Indexes into `lines`. */
  state = { raised: [] as number[], presented: -1 };
  readonly lines: InterruptLine[] = [];
  controller = NO_CONTROLLER;
  readonly transfers: Transfers = {
    onServed: (line, withdraw) => this.withdrawals.set(line, withdraw),
    served: (line) => this.withdrawals.get(line)?.(),
    divert: (takes) => {
      this.isDiverted = takes;
    },
    rankAgain: () => this.update(),
    raised: (vector) => this.state.raised.map((index) => this.lines[index]).find((line) => line.vector === vector),
  };
  private readonly withdrawals = new Map<InterruptLine, () => void>();
  private isDiverted?: (line: InterruptLine) => boolean = undefined;
  private readonly listeners: { onTaken?(): void; onChange?(isRaised: boolean): void }[] = [];

  constructor(
    private readonly machine: Machine,
    private readonly announce: (line: InterruptLine, change: Change) => void,
  ) {
    machine.events.interrupt.add(() => this.taken());
  }

  add(name: string, vector: number, onTaken?: () => void, onChange?: (isRaised: boolean) => void): InterruptLine {
    const line = new Line(this, this.lines.length, name, vector);
    this.lines.push(line);
    this.listeners.push({ onTaken, onChange });
    return line;
  }

  set(index: number, raise: boolean): void {
    const { raised } = this.state;
    let at = 0;
    while (at < raised.length && raised[at] !== index) at++;
    if (raise === at < raised.length) return;
    if (raise) raised.push(index);
    else if (at === raised.length - 1) raised.pop();
    else raised.splice(at, 1);
    this.announce(this.lines[index], raise ? 'raised' : 'lowered');
    this.update();
    this.listeners[index].onChange?.(raise);
  }

  update(): void {
    const { state, lines } = this;
    let best: InterruptRequest | undefined;
    state.presented = -1;
    for (const index of state.raised) {
      if (this.isDiverted?.(lines[index])) continue;
      const request = this.controller.request(lines[index]);
      if (!request) continue;
      if (best) {
        const { presented } = state;
        const lead = rank(request) - rank(best) || this.orderOf(presented) - this.orderOf(index) || presented - index;
        if (lead < 0) continue;
      }
      best = request;
      state.presented = index;
    }
    this.machine.presentInterrupt(best);
  }

  private orderOf(index: number): number {
    return this.controller.order?.(this.lines[index]) ?? this.lines[index].vector;
  }

  private taken(): void {
    const index = this.state.presented;
    if (index < 0) return;
    this.announce(this.lines[index], 'taken');
    this.controller.taken?.(this.lines[index]);
    this.listeners[index].onTaken?.();
  }
}

function rank({ level, nonMaskable }: InterruptRequest): number {
  return nonMaskable ? Number.MAX_SAFE_INTEGER : level;
}

import type { Machine, Part } from '../engine/machine.ts';
import type { InterruptRequest } from '../isa/cpu.ts';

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

type Change = 'raised' | 'lowered' | 'taken';

const NO_CONTROLLER: InterruptController = { request: ({ vector }) => ({ vector, level: 1 }) };

/** The request lines of a board, and the choice among them. */
export class Interrupts implements Part {
  /** Indexes into `lines`. */
  state = { raised: [] as number[], presented: -1 };
  readonly lines: InterruptLine[] = [];
  controller = NO_CONTROLLER;
  private readonly onTaken: ((() => void) | undefined)[] = [];

  constructor(
    private readonly machine: Machine,
    private readonly announce: (line: InterruptLine, change: Change) => void,
  ) {
    machine.onInterrupt = () => this.taken();
  }

  add(name: string, vector: number, onTaken?: () => void): InterruptLine {
    const index = this.lines.length;
    const isRaised = () => this.state.raised.includes(index);
    const line: InterruptLine = {
      name,
      vector,
      get isRaised() {
        return isRaised();
      },
      set: (raise) => {
        if (raise === isRaised()) return;
        const { raised } = this.state;
        if (raise) raised.push(index);
        else raised.splice(raised.indexOf(index), 1);
        this.announce(line, raise ? 'raised' : 'lowered');
        this.update();
      },
    };
    this.lines.push(line);
    this.onTaken.push(onTaken);
    return line;
  }

  update(): void {
    const { state, lines } = this;
    const order = (index: number) => this.controller.order?.(lines[index]) ?? lines[index].vector;
    let best: InterruptRequest | undefined;
    state.presented = -1;
    for (const index of state.raised) {
      const request = this.controller.request(lines[index]);
      if (!request) continue;
      if (best) {
        const lead = rank(request) - rank(best) || order(state.presented) - order(index) || state.presented - index;
        if (lead < 0) continue;
      }
      best = request;
      state.presented = index;
    }
    this.machine.presentInterrupt(best);
  }

  private taken(): void {
    const index = this.state.presented;
    if (index < 0) return;
    this.announce(this.lines[index], 'taken');
    this.controller.taken?.(this.lines[index]);
    this.onTaken[index]?.();
  }
}

function rank({ level, nonMaskable }: InterruptRequest): number {
  return nonMaskable ? Number.MAX_SAFE_INTEGER : level;
}

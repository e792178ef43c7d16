import type { Ledger } from '../ledger.ts';
import type { Rows } from '../streams/rows.ts';

const FIELDS = 4;
const VALID = 3;

/** The last translation of each port of a TLB. What is latched in one cycle can be reused from the next. */
export class Latches {
  /** For each port: the page's halves, the frame, and whether it is valid. */
  private readonly held: Int32Array;
  private readonly next: Int32Array;
  private hasChanged = false;

  constructor(
    readonly ports: number,
    private readonly name: string,
    private readonly ledger: Ledger,
  ) {
    this.held = new Int32Array(ports * FIELDS);
    this.next = new Int32Array(ports * FIELDS);
  }

  holds(rows: Rows, row: number): boolean {
    const { held } = this;
    for (let at = 0; at < held.length; at += FIELDS) {
      if (held[at] !== rows.low[row] || held[at + 1] !== rows.high[row] || held[at + VALID] === 0) continue;
      if (held[at + 2] !== rows.frame[row]) this.ledger.violation('stale-translation', this.name, rows, row);
      return true;
    }
    return false;
  }

  latch(port: number, rows: Rows, row: number): void {
    const { next } = this;
    const at = port * FIELDS;
    next[at] = rows.low[row];
    next[at + 1] = rows.high[row];
    next[at + 2] = rows.frame[row];
    next[at + VALID] = 1;
    this.hasChanged = true;
  }

  endCycle(): void {
    if (this.hasChanged) this.held.set(this.next);
    this.hasChanged = false;
  }

  clear(): void {
    this.held.fill(0);
    this.next.fill(0);
  }
}

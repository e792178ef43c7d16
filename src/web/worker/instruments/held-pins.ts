import type { BoardInput } from '../../../boards/core/messages.ts';
import type { Session } from '../../../debug/session.ts';

/** Lets a button go only once it has been down for long enough, by the machine's clock, for firmware to see it. */
export class HeldPins {
  private readonly drivenAt = new Map<string, number>();
  private readonly releases = new Map<string, { cycle: number; input: BoardInput }>();

  constructor(private readonly session: Session) {}

  /** An input for a pin waits until the pin's last one is `heldCycles` old. */
  input(input: BoardInput, heldCycles = 0): void {
    const { cycles } = this.session.target.machine;
    if (input.type === 'pin') {
      const cycle = Math.min(this.drivenAt.get(input.name) ?? 0, cycles) + heldCycles;
      this.releases.delete(input.name);
      if (cycle > cycles) return void this.releases.set(input.name, { cycle, input });
      this.drivenAt.set(input.name, cycles);
    }
    this.session.input(input);
  }

  /** Never in the past, where input would discard what followed. */
  get nextRelease(): number {
    if (this.releases.size === 0) return Infinity;
    const first = Math.min(...[...this.releases.values()].map(({ cycle }) => cycle));
    return Math.max(first, this.session.status().history.end);
  }

  /** Says whether any was due. */
  release(): boolean {
    const { cycles } = this.session.target.machine;
    if (this.nextRelease > cycles) return false;
    const due = [...this.releases.values()].filter(({ cycle }) => cycle <= cycles);
    for (const { input } of due) this.input(input);
    return true;
  }

  clear(): void {
    this.releases.clear();
  }
}

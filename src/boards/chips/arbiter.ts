import type { Services } from '../core/services.ts';

export interface Hold {
  /** The processor was asleep already when it lost the bus. */
  wasAsleep: boolean;
}

/** Keeps the processor and DMA off the bus, between instructions, while BREQ is low or the bus must wait. */
export class Arbiter {
  /** Told when a hold begins or ends. */
  readonly listeners = new Set<() => void>();
  private readonly pins;
  private readonly decision;

  constructor(
    private readonly context: Services,
    private readonly own: () => { hold?: Hold },
    private readonly rules: { heedsRequest(): boolean; mustWait(): boolean },
  ) {
    this.pins = {
      request: context.pin('BREQ', { idle: 1, onChange: () => this.update() }),
      acknowledge: context.pin('BACK', { idle: 1 }),
    };
    this.decision = context.event('arbitration', () => this.decide());
  }

  update(): void {
    if (this.isWanted || this.own().hold) this.decision.set(this.context.now);
    else this.pins.acknowledge.drive(undefined);
  }

  private get isRequested(): boolean {
    return this.pins.request.level === 0 && this.rules.heedsRequest();
  }

  private get isWanted(): boolean {
    return this.isRequested || this.rules.mustWait();
  }

  private decide(): void {
    const { processor } = this.context;
    const state = this.own();
    if (this.isWanted) {
      state.hold ??= { wasAsleep: processor.isAsleep };
      processor.core.sleep();
    } else if (state.hold) {
      processor.isAsleep = state.hold.wasAsleep;
      state.hold = undefined;
    }
    this.pins.acknowledge.drive(this.isRequested ? 0 : undefined);
    for (const listener of this.listeners) listener();
  }
}

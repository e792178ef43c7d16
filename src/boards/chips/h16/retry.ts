import { accessFault } from '../../../cpus/h16/exceptions.ts';
import { BMR, BMR_BITS, SIGNAL } from '../../../cpus/h16/registers.ts';
import type { Services } from '../../core/services.ts';

const MOST_RETRIES = 3;

export interface RetryState {
  /** The bus cycles in a row that have found BRTRY low. */
  failedCycles: number;
  isStackingBusError: boolean;
}

/** BRTRY, as the processor samples it: at its next fetch, and then once in each bus cycle while the pin stays low. */
export class Retry {
  readonly pin;
  private readonly sample;

  constructor(
    private readonly context: Services,
    private readonly own: () => RetryState,
    private readonly statesAt: (address: number) => number,
  ) {
    this.sample = context.event('bus retry', () => this.fail());
    this.pin = context.pin('BRTRY', { idle: 1, onChange: (level) => this.changed(level) });
  }

  private changed(level: number): void {
    Object.assign(this.own(), { failedCycles: 0, isStackingBusError: false });
    this.sample.set(level === 0 ? this.context.now : Infinity);
  }

  private fail(): void {
    const { core, isAsleep } = this.context.processor;
    if (isAsleep) return;
    const state = this.own();
    if (state.isStackingBusError) {
      core.sleep();
      core.warn('BRTRY is still low while the bus error is stacked');
      core.signal(SIGNAL.doubleBusError);
      return;
    }
    const states = this.statesAt(core.pc);
    this.sample.set(this.context.now + states);
    if (core.get(BMR) & BMR_BITS.BRTE && ++state.failedCycles <= MOST_RETRIES) {
      core.addCycles(states);
      return;
    }
    state.isStackingBusError = true;
    accessFault(core, { kind: 'fetch', address: core.pc, isAccessLevel: false, isOnChipRam: false }, core.pc);
  }
}

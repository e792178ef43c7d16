import type { Part } from '../../../engine/machine.ts';
import type { InterruptController, InterruptLine } from '../../core/interrupts.ts';
import type { Services } from '../../core/services.ts';

interface Settings {
  /** Whether SLEEP now means software standby. */
  isSelected(): boolean;
  /** Whether a request ends software standby. */
  wakes(line: InterruptLine): boolean;
  /** Cycles until the oscillator is steady again. */
  settlingCycles(): number;
}

/** Software standby, and hardware standby by the pin STBY. Both reset the timers, serial ports and converter. */
export class Power implements Part {
  state = { mode: 'on' as 'on' | 'software' | 'hardware' };
  /** Call it when the controller's answers change. */
  readonly rankAgain: () => void;

  constructor(
    private readonly context: Services,
    private readonly settings: Settings,
    controller: InterruptController,
  ) {
    context.keep(`power of ${context.name}`, this);
    const isHeard = (line: InterruptLine) =>
      this.state.mode === 'on' || (this.state.mode === 'software' && settings.wakes(line));
    this.rankAgain = context.controlInterrupts({
      request: (line) => (isHeard(line) ? controller.request(line) : undefined),
      taken: (line) => {
        this.wake();
        controller.taken?.(line);
      },
    });
    context.pin('STBY', {
      idle: 1,
      onChange: (level) => (level ? context.resetChip('the end of hardware standby') : this.enter('hardware')),
    });
  }

  reset(): void {
    this.state = { mode: 'on' };
  }

  signal(name: string): void {
    if (name === 'sleep' && this.settings.isSelected()) this.enter('software');
  }

  private enter(mode: 'software' | 'hardware'): void {
    this.state.mode = mode;
    this.context.processor.isAsleep = true;
    this.context.resetForStandby();
    this.rankAgain();
  }

  private wake(): void {
    if (this.state.mode === 'on') return;
    this.state.mode = 'on';
    this.context.processor.core.addCycles(this.settings.settlingCycles());
    this.rankAgain();
  }
}

/** By STS2 to STS0, in bits 6 to 4 of SYSCR. */
export const settlingCycles = (syscr: number) => 8192 << Math.min((syscr >> 4) & 7, 4);

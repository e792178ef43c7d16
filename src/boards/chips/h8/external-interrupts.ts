import type { Part } from '../../../engine/machine.ts';
import { type InterruptLine, setLines } from '../../core/interrupts.ts';
import type { PulseInput } from '../../core/ports.ts';
import type { Services } from '../../core/services.ts';
import type { Pin } from '../../io/pins.ts';

function initialState() {
  /** The masks have a bit for each IRQ. `flags` holds the requests that were latched. */
  return { enabled: 0, onEdge: 0, flags: 0, seen: 0, nmiOnRise: false };
}

export const NMI_INPUT = { input: 'pulse', about: 'Requests an NMI, as the pin does' } as const;

interface Settings {
  nmiVector: number;
  irqVector: number;
  /** That of IRQ1, if it does not follow IRQ0's. */
  irq1Vector?: number;
  irqPins: string[];
  /** There is a status register, whose flags latch even while disabled and hold a low level too. */
  hasFlags?: boolean;
}

/** The NMI and IRQ pins, which every H8 interrupt controller has. They rest high. */
export class ExternalInterrupts implements Part {
  state = initialState();
  readonly nmi: InterruptLine;
  private readonly lines: InterruptLine[];
  private readonly pins: Pin[];

  constructor(
    context: Services<{ nmi: PulseInput }>,
    private readonly settings: Settings,
  ) {
    const { nmiVector, irqVector, irq1Vector = irqVector + 1, irqPins } = settings;
    context.keep(`pins of ${context.name}`, this);
    this.nmi = context.interrupt('NMI', nmiVector, () => this.nmi.set(false));
    context.ports.nmi.listen(() => this.nmi.set(true));
    context.pin('NMI', { idle: 1, onChange: (level) => (level === 1) === this.state.nmiOnRise && this.nmi.set(true) });
    this.lines = irqPins.map((_, n) =>
      context.interrupt(`IRQ${n}`, n === 0 ? irqVector : irq1Vector + n - 1, () =>
        this.set({ flags: this.state.flags & ~(1 << n) }),
      ),
    );
    this.pins = irqPins.map((name, n) =>
      context.pin(name, { idle: 1, onChange: (level) => this.set({ flags: this.state.flags | (level ? 0 : 1 << n) }) }),
    );
  }

  reset(): void {
    this.set(initialState());
  }

  set(changes: Partial<ReturnType<typeof initialState>>): void {
    const state = Object.assign(this.state, changes);
    const low = this.pins.reduce((mask, { level }, n) => mask | (level ? 0 : 1 << n), 0) & ~state.onEdge;
    state.flags = this.settings.hasFlags ? state.flags | low : state.flags & state.onEdge & state.enabled;
    setLines(this.lines, (state.flags | low) & state.enabled);
  }
}

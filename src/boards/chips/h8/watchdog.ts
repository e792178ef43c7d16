import type { Device, IoRegister } from '../../core/device.ts';
import type { InterruptLine } from '../../core/interrupts.ts';
import { type OptionValues, option } from '../../core/options.ts';
import type { Ports, PortTable } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import { Counter, OVERFLOW } from './counter.ts';
import { vector } from './options.ts';

const DIVIDERS = [2, 32, 64, 128, 256, 512, 2048, 4096];
const TCSR = { OVF: 0x80, watches: 0x40, TME: 0x20, resets: 0x08 };
/** The high byte of a word that is written says which register its low byte is for. */
const KEY = { control: 0xa5, count: 0x5a };

const OPTIONS = {
  vector: vector('The overflow, when it is an interval timer'),
  action: option.choice('What it does when it runs out; "choice" leaves that to bit 3 of TCSR', [
    'reset',
    'nmi',
    'choice',
  ]),
  resetStatus: option.withDefault(option.boolean('It has RSTCSR'), false),
};

const PORTS = {
  nmi: { output: 'pulse', about: 'It runs out, and is set to interrupt' },
  reset: { output: 'pulse', about: 'It runs out, and is about to reset the chip' },
} as const satisfies PortTable;

class Watchdog implements Device {
  state = { tcsr: 0, hasReset: false };
  readonly registers: IoRegister[];
  private readonly counter: Counter;
  private readonly request: InterruptLine;

  constructor(
    private readonly context: Services<Ports<typeof PORTS>>,
    private readonly options: OptionValues<typeof OPTIONS>,
  ) {
    const counter = new Counter(context, context.name, 0xff, this);
    this.counter = counter;
    this.request = context.interrupt('WOVI', options.vector);
    const reserved = options.action === 'choice' ? 0x10 : 0x18;
    const peek = () => (((counter.flags & OVERFLOW ? TCSR.OVF : 0) | this.state.tcsr | reserved) << 8) | counter.count;
    const read = (mask: number) => {
      if (mask & 0xff00) counter.readFlags();
      return peek();
    };
    const write = (value: number, mask: number) => mask === 0xffff && this.write(value >> 8, value & 0xff);
    const bits = `OVF WT/IT TME - ${options.action === 'choice' ? 'RST/NMI' : '-'} CKS2 CKS1 CKS0 - - - - - - - -`;
    const steadyUntil = (mask: number) => (mask & 0xff ? counter.nextTick : counter.nextFlag);
    this.registers = [{ name: 'WDT', offset: 0, size: 2, bits, peek, read, write, steadyUntil }];
    if (!options.resetStatus) return;
    this.registers.push({
      name: 'RSTCSR',
      offset: 2,
      size: 2,
      bits: 'WRST - - - - - - -',
      peek: () => (this.state.hasReset ? 0xffbf : 0xff3f),
      write: (value, mask) => {
        if (mask === 0xffff && value === KEY.control << 8) this.state.hasReset = false;
      },
    });
  }

  reset(): void {
    const { state, counter } = this;
    this.state = {
      tcsr: 0,
      hasReset: this.resetsChip && (state.tcsr & TCSR.watches) !== 0 && (counter.state.flags & OVERFLOW) !== 0,
    };
    counter.reset();
  }

  happened(events: number): void {
    if (!(events & OVERFLOW) || !(this.state.tcsr & TCSR.watches)) return;
    const { context } = this;
    context.ports[this.resetsChip ? 'reset' : 'nmi'].pulse();
    if (this.resetsChip) context.resetChip('the watchdog');
  }

  refresh(): number {
    const watches = (this.state.tcsr & TCSR.watches) !== 0;
    const hasOverflowed = (this.counter.state.flags & OVERFLOW) !== 0;
    this.request.set(hasOverflowed && !watches);
    return watches || !hasOverflowed ? OVERFLOW : 0;
  }

  private get resetsChip(): boolean {
    const { action } = this.options;
    return action === 'reset' || (action === 'choice' && (this.state.tcsr & TCSR.resets) !== 0);
  }

  private write(key: number, value: number): void {
    const { counter } = this;
    if (key === KEY.count && this.state.tcsr & TCSR.TME) counter.change((state) => (state.count = value));
    if (key !== KEY.control) return;
    counter.change((state) => {
      this.state.tcsr = value & ~TCSR.OVF;
      state.divider = value & TCSR.TME ? DIVIDERS[value & 7] : 0;
      if (!(value & TCSR.TME)) state.count = 0;
    });
    counter.clearFlags(value & TCSR.OVF ? 0 : OVERFLOW);
  }
}

export const watchdog = defineBuiltIn({
  summary: 'The watchdog of an H8, which is also an interval timer',
  options: OPTIONS,
  stopsInStandby: true,
  ports: PORTS,
  create: (context, options) => new Watchdog(context, options),
});

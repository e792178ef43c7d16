import type { ClockEvent, Device, IoRegister } from '../../core/device.ts';
import { type OptionValues, option } from '../../core/options.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { Pin } from '../../io/pins.ts';

const TCR = { OE: 0x80, OS: 0x40, reserved: 0x38 };
const DIVIDERS = [2, 8, 32, 128, 256, 1024, 2048, 4096];
const PERIOD = 250;

const OPTIONS = { pin: option.text('PW') };

/** The count was 0 on the prescaler's tick `origin`. `written` becomes the duty when the next period starts. */
const initialState = () => ({ tcr: 0, duty: 0xff, written: 0xff, origin: 0 });

class Pwm implements Device {
  state = initialState();
  readonly registers: IoRegister[];
  private readonly pin: Pin;
  private readonly edge: ClockEvent;

  constructor(
    private readonly context: Services,
    { pin }: OptionValues<typeof OPTIONS>,
  ) {
    this.pin = context.pin(pin);
    this.edge = context.event('edge', () => {
      if (this.count === 0) this.state.duty = this.state.written;
      this.update();
    });
    const name = context.name.toUpperCase();
    const writeControl = (value: number) => {
      const { count } = this;
      this.state.tcr = value & ~TCR.reserved;
      this.setCount(count);
    };
    const writeDuty = (value: number) => {
      this.state.written = value;
      this.update();
    };
    this.registers = [
      {
        name: `${name}TCR`,
        offset: 0,
        bits: 'OE OS - - - CKS2 CKS1 CKS0',
        peek: () => this.state.tcr | TCR.reserved,
        write: writeControl,
      },
      { name: `${name}DTR`, offset: 1, peek: () => this.state.duty, write: writeDuty },
      { name: `${name}TCNT`, offset: 2, peek: () => this.count, write: (value) => this.setCount(value) },
    ];
  }

  reset(): void {
    this.state = initialState();
    this.update();
  }

  private get tick(): number {
    return Math.floor(this.context.now / DIVIDERS[this.state.tcr & 7]);
  }

  private get count(): number {
    return this.state.tcr & TCR.OE ? Math.max(this.tick - this.state.origin, 0) % PERIOD : 0;
  }

  private setCount(count: number): void {
    this.state.origin = this.tick - count;
    this.update();
  }

  private update(): void {
    const { state, count } = this;
    const { tcr, duty, written } = state;
    if (!(tcr & TCR.OE)) {
      state.duty = written;
      this.pin.drive(undefined);
      this.edge.cancel();
      return;
    }
    const isHigh = duty >= PERIOD || (count >= 1 && count <= duty);
    this.pin.drive(Number(isHigh !== ((tcr & TCR.OS) !== 0)));
    const hasEdges = duty > 0 && duty < PERIOD;
    const nextEdge = !hasEdges ? Infinity : count === 0 ? 1 : isHigh ? duty + 1 : PERIOD + 1;
    const next = Math.min(nextEdge, written === duty ? Infinity : PERIOD);
    this.edge.set((this.tick + next - count) * DIVIDERS[tcr & 7]);
  }
}

export const pwm = defineBuiltIn({
  summary: 'A PWM timer of an H8/300 or H8/500, with 250 steps. Its registers are named after it',
  options: OPTIONS,
  stopsInStandby: true,
  create: (context, options) => new Pwm(context, options),
});

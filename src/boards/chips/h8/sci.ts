import type { ClockEvent, Device, IoRegister } from '../../core/device.ts';
import type { InterruptLine } from '../../core/interrupts.ts';
import { type OptionValues, option } from '../../core/options.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { SerialLine } from '../../io/serial.ts';
import { clearSeen, forceClear, noteRead } from './flags.ts';
import { suffix, vector } from './options.ts';

const SMR = { synchronous: 0x80, sevenBits: 0x40, parity: 0x20, twoStops: 0x08, multiprocessor: 0x04 };
const SCR = { TIE: 0x80, RIE: 0x40, TE: 0x20, RE: 0x10, TEIE: 0x04, externalClock: 0x02 };
const SSR = { TDRE: 0x80, RDRF: 0x40, ORER: 0x20, errors: 0x38, clearable: 0xf8, TEND: 0x04, MPBT: 0x01 };

const OPTIONS = {
  vector: vector('ERI. RXI, TXI and TEI follow'),
  basic: option.withDefault(option.boolean("The H8/532's kind, without TEND and multiprocessor bits"), false),
  overrun: option.withDefault(option.boolean('Input does not wait for RDR to be read, and may be lost'), false),
  infrared: option.withDefault(option.boolean('Both ends also receive what they themselves send'), false),
  suffix,
};

const IDLE = -1;

function initialState() {
  const registers = { smr: 0, brr: 0xff, scr: 0, tdr: 0xff, rdr: 0 };
  return { ...registers, flags: SSR.TDRE | SSR.TEND, seen: 0, sending: IDLE, isReceiving: false };
}

class Sci implements Device {
  state = initialState();
  readonly registers: IoRegister[];
  private readonly line: SerialLine;
  private readonly sent: ClockEvent;
  private readonly received: ClockEvent;
  private readonly requests: InterruptLine[];

  constructor(
    private readonly context: Services,
    private readonly options: OptionValues<typeof OPTIONS>,
  ) {
    const { vector, basic, suffix } = options;
    this.line = context.serial(() => this.update());
    this.line.canWake = () => (this.state.scr & SCR.RE) !== 0 && (this.state.scr & SCR.RIE) !== 0;
    this.sent = context.event('sent', () => this.finishSending());
    this.received = context.event('received', () => this.finishReceiving());
    this.requests = ['ERI', 'RXI', 'TXI', 'TEI']
      .slice(0, basic ? 3 : 4)
      .map((name, index) => context.interrupt(name + suffix, vector + index));
    for (const [index, flags] of [SSR.RDRF, SSR.TDRE | SSR.TEND].entries())
      context.transfers.onServed(this.requests[index + 1], () => {
        forceClear(this.state, flags);
        this.update();
      });
    const plain = (key: 'smr' | 'brr' | 'scr' | 'tdr', reserved = 0) => ({
      peek: () => this.state[key] | (basic ? reserved : 0),
      write: (value: number) => {
        this.state[key] = value & ~(basic ? reserved : 0);
        this.update();
      },
    });
    const status = () => this.state.flags | (basic ? 0x07 : 0);
    const registers: Omit<IoRegister, 'offset'>[] = [
      { name: 'SMR', bits: `C/A CHR PE O/E STOP ${basic ? '-' : 'MP'} CKS1 CKS0`, ...plain('smr', 0x04) },
      { name: 'BRR', ...plain('brr') },
      { name: 'SCR', bits: `TIE RIE TE RE ${basic ? '- -' : 'MPIE TEIE'} CKE1 CKE0`, ...plain('scr', 0x0c) },
      { name: 'TDR', ...plain('tdr') },
      {
        name: 'SSR',
        bits: `TDRE RDRF ORER FER PER ${basic ? '- - -' : 'TEND MPB MPBT'}`,
        peek: status,
        read: () => {
          noteRead(this.state, SSR.clearable);
          return status();
        },
        steadyUntil: () => Infinity,
        write: (value) => this.writeStatus(value),
      },
      { name: 'RDR', peek: () => this.state.rdr },
    ];
    this.registers = registers.map((register, offset) => ({ ...register, name: register.name + suffix, offset }));
  }

  reset(): void {
    this.state = initialState();
  }

  private get frameCycles(): number {
    const { smr, brr, scr } = this.state;
    if (scr & SCR.externalClock) this.context.unmodelled('an external clock');
    const scale = 4 ** (smr & 3) * (brr + 1);
    if (smr & SMR.synchronous) return 8 * 4 * scale;
    const extra = (smr & (SMR.parity | SMR.multiprocessor) ? 1 : 0) + (smr & SMR.twoStops ? 1 : 0);
    return (10 + extra - (smr & SMR.sevenBits ? 1 : 0)) * 32 * scale;
  }

  private get dataMask(): number {
    return (this.state.smr & (SMR.synchronous | SMR.sevenBits)) === SMR.sevenBits ? 0x7f : 0xff;
  }

  private writeStatus(value: number): void {
    const { state } = this;
    if (clearSeen(state, ~value) & SSR.TDRE) state.flags &= ~SSR.TEND;
    state.flags = (state.flags & ~SSR.MPBT) | (value & SSR.MPBT);
    this.update();
  }

  private finishSending(): void {
    const { state } = this;
    this.line.send(state.sending);
    if (this.options.infrared && state.scr & SCR.RE) this.hearItself(state.sending);
    state.sending = IDLE;
    if (state.flags & SSR.TDRE) state.flags |= SSR.TEND;
    this.update();
  }

  private hearItself(byte: number): void {
    const { state } = this;
    if (state.flags & SSR.RDRF) state.flags |= SSR.ORER;
    if (state.flags & SSR.errors) return;
    state.rdr = byte;
    state.flags |= SSR.RDRF;
  }

  private take(): number {
    const byte = this.line.take() ?? 0;
    if (this.options.infrared) this.line.send(byte);
    return byte;
  }

  private finishReceiving(): void {
    const { state } = this;
    state.isReceiving = false;
    if (!(state.flags & (SSR.RDRF | SSR.errors))) {
      state.rdr = this.take() & this.dataMask;
      state.flags |= SSR.RDRF;
      // The next byte follows at once, while the program collects this one.
      this.startReceiving();
    } else if (this.options.overrun) {
      this.take();
      state.flags |= SSR.ORER;
    }
    this.update();
  }

  private startReceiving(): void {
    if (this.state.isReceiving || this.line.waiting === 0) return;
    this.state.isReceiving = true;
    this.received.set(this.context.now + this.frameCycles);
  }

  private update(): void {
    const { state, requests } = this;
    const { scr } = state;
    if (!(scr & SCR.TE)) state.flags |= SSR.TDRE | SSR.TEND;
    if (state.sending === IDLE && !(state.flags & SSR.TDRE)) {
      state.sending = state.tdr & this.dataMask;
      state.flags |= SSR.TDRE;
      this.sent.set(this.context.now + this.frameCycles);
    }
    if (scr & SCR.RE) {
      if (this.options.overrun || !(state.flags & SSR.RDRF)) this.startReceiving();
    } else if (state.isReceiving) {
      state.isReceiving = false;
      this.received.cancel();
    }
    const asks = (enable: number, flag: number) => (scr & enable) !== 0 && (state.flags & flag) !== 0;
    requests[0].set(asks(SCR.RIE, SSR.errors));
    requests[1].set(asks(SCR.RIE, SSR.RDRF));
    requests[2].set(asks(SCR.TIE, SSR.TDRE));
    requests[3]?.set(asks(SCR.TEIE, SSR.TEND));
  }
}

export const sci = defineBuiltIn({
  summary: 'A serial port (SCI) of an H8',
  options: OPTIONS,
  stopsInStandby: true,
  create: (context, options) => new Sci(context, options),
});

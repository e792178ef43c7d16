import type { ClockEvent, Device, IoRegister } from '../../core/device.ts';
import type { InterruptLine } from '../../core/interrupts.ts';
import { option } from '../../core/options.ts';
import type { Ports, PortTable } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { SerialLine } from '../../io/serial.ts';
import { merged, RATES } from './rates.ts';

const VECTOR = 0x28;
const CONTROL = { receiveEnable: 1 << 22, parity: 1 << 9, sevenBits: 1 << 8, twoStopBits: 1 << 12 } as const;
const STATUS = { dataAvailable: 1 << 8, lineIdle: 1 << 12, transmitterReady: 1 << 13 } as const;
/** As a serial boot leaves it: 9600 baud, with both directions on. */
const BOOTED = 0x55404000;

const powerUp = () => ({ control: BOOTED, xoff: 0, received: 0, hasData: false, isSending: false, isReceiving: false });

const PORTS = {
  data: { output: 'interrupt', about: 'A character has arrived' },
  ready: { output: 'interrupt', about: 'The transmitter can take a character' },
} as const satisfies PortTable;

class Serial implements Device {
  state = powerUp();
  readonly registers: IoRegister[];
  private readonly line: SerialLine;
  private readonly dataRequest: InterruptLine;
  private readonly readyRequest: InterruptLine;
  private readonly sent: ClockEvent;
  private readonly received: ClockEvent;

  constructor(
    private readonly context: Services<Ports<typeof PORTS>>,
    port: number,
    private readonly isPaced: boolean,
  ) {
    this.line = context.serial(() => this.update());
    this.dataRequest = context.ports.data.request(`ser${port}_data`, VECTOR);
    this.readyRequest = context.ports.ready.request(`ser${port}_ready`, VECTOR);
    this.sent = context.event('sent', () => this.update({ isSending: false }));
    this.received = context.event('received', () => this.update(this.arrival()));
    this.registers = [
      {
        name: `R_SERIAL${port}_READ`,
        offset: 0x60 + 8 * port,
        size: 4,
        peek: () => this.status(),
        read: (mask) => {
          const status = this.status();
          if (mask & 0xff && this.state.hasData) this.update({ hasData: false });
          return status;
        },
        steadyUntil: (mask) => (mask & 0xff && this.state.hasData ? 0 : Infinity),
        write: (bits, written) => this.write(merged(this.state.control, bits, written), written),
      },
      {
        name: `R_SERIAL${port}_XOFF`,
        offset: 0x64 + 8 * port,
        size: 4,
        peek: () => this.state.xoff,
        write: (xoff) => this.update({ xoff }),
      },
    ];
  }

  reset(): void {
    this.update(powerUp());
  }

  private status(): number {
    const { received, hasData, isSending } = this.state;
    return (
      received | STATUS.lineIdle | (hasData ? STATUS.dataAvailable : 0) | (isSending ? 0 : STATUS.transmitterReady)
    );
  }

  private frameEnd(rateCode: number): number {
    const has = (bit: number) => Number((this.state.control & bit) !== 0);
    const bits = 10 + has(CONTROL.parity) + has(CONTROL.twoStopBits) - has(CONTROL.sevenBits);
    return this.context.now + Math.round((bits * this.context.clockHz) / (RATES[rateCode] ?? RATES[14]));
  }

  private write(control: number, written: number): void {
    this.state.control = control;
    // A write of the whole register with no character only sets the port up.
    const isCharacter = written & 0xff && (written === 0xff || control & 0xff);
    if (isCharacter) this.line.send(control & (control & CONTROL.sevenBits ? 0x7f : 0xff));
    if (isCharacter && this.isPaced) {
      this.state.isSending = true;
      this.sent.set(this.frameEnd(control >>> 28));
    }
    this.update();
  }

  private arrival() {
    return { received: this.line.take() ?? 0, hasData: true, isReceiving: false };
  }

  /** Input waits on the line until there is room for it, so none is lost. */
  private update(change: Partial<Serial['state']> = {}): void {
    const state = Object.assign(this.state, change);
    if (this.line.waiting > 0 && state.control & CONTROL.receiveEnable && !state.hasData && !state.isReceiving) {
      Object.assign(state, this.isPaced ? { isReceiving: true } : this.arrival());
      if (this.isPaced) this.received.set(this.frameEnd((state.control >> 24) & 15));
    }
    this.dataRequest.set(state.hasData);
    this.readyRequest.set(!state.isSending);
  }
}

export const serial = defineBuiltIn({
  summary: 'An asynchronous serial port of the ETRAX 100LX, without DMA',
  options: {
    port: option.integer('Which of the four it is', 0, 3),
    paced: option.withDefault(option.boolean('A character takes its time at the baud rate'), false),
  },
  ports: PORTS,
  create: (context, { port, paced }) => new Serial(context, port, paced),
});

import type { ClockEvent, Device, IoRegister } from '../../core/device.ts';
import type { InterruptLine } from '../../core/interrupts.ts';
import { option } from '../../core/options.ts';
import type { Ports, PortTable } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { SerialLine } from '../../io/serial.ts';
import { DMA_CHANNEL, type DmaChannel, RECEIVER } from './links.ts';
import { merged, RATES } from './rates.ts';

const VECTOR = 0x28;
const CONTROL = { receiveEnable: 1 << 22, parity: 1 << 9, sevenBits: 1 << 8, twoStopBits: 1 << 12 } as const;
const STOP_SENDING = 1 << 9;
const STATUS = { dataAvailable: 1 << 8, lineIdle: 1 << 12, transmitterReady: 1 << 13 } as const;
/** As a serial boot leaves it: 9600 baud, with both directions on. */
const BOOTED = 0x55404000;

const powerUp = () => ({ control: BOOTED, xoff: 0, received: 0, hasData: false, isSending: false, isReceiving: false });

const PORTS = {
  data: { output: 'interrupt', about: 'A character has arrived' },
  ready: { output: 'interrupt', about: 'The transmitter can take a character' },
  dmaOut: { input: DMA_CHANNEL, about: 'The channel that it can send from' },
  dmaIn: { input: DMA_CHANNEL, about: 'The channel that it can receive into' },
  receiver: { output: RECEIVER, about: 'What it receives, for the boot ROM' },
} as const satisfies PortTable;

class Serial implements Device {
  state = powerUp();
  readonly registers: IoRegister[];
  private readonly line: SerialLine;
  private readonly dataRequest: InterruptLine;
  private readonly readyRequest: InterruptLine;
  private readonly sent: ClockEvent;
  private readonly received: ClockEvent;
  private readonly sentByDma: ClockEvent;
  private onInput?: () => void;
  private isListening = false;

  constructor(
    private readonly context: Services<Ports<typeof PORTS>>,
    port: number,
    private readonly isPaced: boolean,
  ) {
    this.line = context.serial(() => {
      this.onInput?.();
      this.update();
    });
    this.dataRequest = context.ports.data.request(`ser${port}_data`, VECTOR);
    this.readyRequest = context.ports.ready.request(`ser${port}_ready`, VECTOR);
    this.sent = context.event('sent', () => this.update({ isSending: false }));
    this.received = context.event('received', () => this.update(this.arrival()));
    this.sentByDma = context.event('sent by DMA', () => {
      for (const byte of this.channel('dmaOut')?.read(1).bytes ?? []) this.send(byte);
      this.update();
    });
    context.ports.receiver.offer({
      take: () => {
        const { hasData, received } = this.state;
        if (!hasData) return this.line.take();
        this.update({ hasData: false });
        return received;
      },
      listen: (listener) => {
        this.onInput = listener;
      },
    });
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
    const { dmaOut, dmaIn } = this.context.ports;
    if (!this.isListening) for (const { target } of [dmaOut, dmaIn]) target?.listen(() => this.update());
    this.isListening = true;
    this.update(powerUp());
  }

  /** One of its channels, if that is running and serves this port. */
  private channel(port: 'dmaOut' | 'dmaIn'): DmaChannel | undefined {
    const { target } = this.context.ports[port];
    return target?.serves('serial') ? target : undefined;
  }

  private send(byte: number): void {
    this.line.send(byte & (this.state.control & CONTROL.sevenBits ? 0x7f : 0xff));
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
    if (isCharacter) this.send(control);
    if (isCharacter && this.isPaced) {
      this.state.isSending = true;
      this.sent.set(this.frameEnd(control >>> 28));
    }
    this.update();
  }

  /** A character that DMA takes still shows in the register: drivers tell by that whether the line has gone quiet. */
  private arrival() {
    const channel = this.channel('dmaIn');
    const received = channel || !this.state.hasData ? this.line.take() : undefined;
    if (received === undefined) return { isReceiving: false };
    channel?.write(Uint8Array.of(received), false);
    return { received, hasData: true, isReceiving: false };
  }

  /** Input waits on the line until there is room for it, so none is lost. */
  private update(change: Partial<Serial['state']> = {}): void {
    const state = Object.assign(this.state, change);
    if (this.line.waiting > 0 && state.control & CONTROL.receiveEnable && !state.isReceiving) {
      // Nothing holds DMA back but the baud rate.
      if (this.channel('dmaIn') || (this.isPaced && !state.hasData)) {
        state.isReceiving = true;
        this.received.set(this.frameEnd((state.control >> 24) & 15));
      } else if (!state.hasData) Object.assign(state, this.arrival());
    }
    const sends = this.channel('dmaOut') !== undefined && !(state.xoff & STOP_SENDING);
    if (sends !== this.sentByDma.at < Infinity)
      this.sentByDma.set(sends ? this.frameEnd(state.control >>> 28) : Infinity);
    this.dataRequest.set(state.hasData);
    this.readyRequest.set(!state.isSending);
  }
}

export const serial = defineBuiltIn({
  summary: 'An asynchronous serial port of the ETRAX 100LX',
  options: {
    port: option.integer('Which of the four it is', 0, 3),
    paced: option.withDefault(
      option.boolean('A character takes its time at the baud rate, as it always does with DMA'),
      false,
    ),
  },
  ports: PORTS,
  create: (context, { port, paced }) => new Serial(context, port, paced),
});

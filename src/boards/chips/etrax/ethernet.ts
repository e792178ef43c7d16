import type { ClockEvent, Device, DeviceReport, IoRegister } from '../../core/device.ts';
import type { InterruptLine } from '../../core/interrupts.ts';
import type { Ports, PortTable } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import { type EthernetView, FRAME, type Frame, frameOf, padded, parseFrame, withChecksum } from '../../io/ethernet.ts';
import type { Pin } from '../../io/pins.ts';
import { isAddressed, RECEIVE } from './ethernet-filter.ts';
import { DMA_CHANNEL } from './links.ts';
import { merged } from './rates.ts';

const WRITE_ONLY = ['SA_0', 'SA_1', 'SA_2', 'GA_0', 'GA_1', 'REC_CONFIG', 'GEN_CONFIG', 'TR_CTRL'];
const [REC_CONFIG, GEN_CONFIG, TR_CTRL] = [5, 6, 7];
const GENERAL = { enable: 1, loopback: 1 << 5 } as const;
const TRANSMIT = { noChecksum: 1, pad: 2 } as const;
const MANAGEMENT = { data: 1, drives: 2, clock: 4 } as const;
const VECTOR = { network: 0x26, statistics: 0x27 } as const;
const FIFO_BYTES = 64;
/** The preamble and the gap between frames. */
const OVERHEAD_BYTES = 20;
/** So many frames may wait for their turn on the wire. */
const MOST_WAITING = 256;

const PORTS = {
  dmaOut: { input: DMA_CHANNEL, about: 'The channel that it sends from' },
  dmaIn: { input: DMA_CHANNEL, about: 'The channel that it receives into' },
  slow: { input: 'level', about: 'The link runs at 10 Mbit/s, not 100' },
  down: { input: 'level', about: 'There is no link' },
  overrun: { output: 'interrupt', about: 'A frame was lost for want of a buffer' },
  congestion: { output: 'interrupt', about: 'The count of such frames has reached 128' },
  oversize: { output: 'interrupt', about: 'The count of frames that were too long has reached 128' },
} as const satisfies PortTable;

const afterReset = () => ({
  words: WRITE_ONLY.map(() => 0),
  management: 0,
  counters: { congestion: 0, oversize: 0 },
  /** What has gone out of the present frame. */
  sending: [] as number[],
  /** The cycle on which the gap after the last frame ends. */
  freeAt: 0,
  waiting: [] as Uint8Array[],
  /** The rest of a frame during which the descriptors ran out. */
  unstored: undefined as Uint8Array | undefined,
});
const powerUp = () => ({ ...afterReset(), totals: { sent: 0, received: 0, whileOff: 0, lost: 0 } });

class Ethernet implements Device {
  state = powerUp();
  readonly registers: IoRegister[] = [
    ...WRITE_ONLY.map(
      (name, index): IoRegister => ({
        name: `R_NETWORK_${name}`,
        offset: 0x80 + 4 * index,
        size: 4,
        peek: () => this.state.words[index],
        write: (word) => {
          this.state.words[index] = word;
          this.planSending();
        },
      }),
    ),
    {
      name: 'R_NETWORK_STAT',
      offset: 0xa0,
      size: 4,
      peek: () => this.mdio.level,
      write: (bits, written) => this.manage(merged(this.state.management, bits, written)),
    },
    {
      name: 'R_REC_COUNTERS',
      offset: 0xa4,
      size: 4,
      peek: () => this.counters(),
      read: () => {
        const counters = this.counters();
        this.state.counters = { congestion: 0, oversize: 0 };
        for (const line of Object.values(this.lines)) line.set(false);
        return counters;
      },
    },
    // Nothing collides, and the carrier is never lost.
    { name: 'R_TR_COUNTERS', offset: 0xa8, size: 4, peek: () => 0 },
    { name: 'R_PHY_COUNTERS', offset: 0xac, size: 4, peek: () => 0 },
  ];
  private readonly lines: Record<'overrun' | 'congestion' | 'oversize', InterruptLine>;
  private readonly sent: ClockEvent;
  private readonly arrived: ClockEvent;
  private readonly mdio: Pin;
  private readonly mdc: Pin;
  private isListening = false;

  constructor(private readonly context: Services<Ports<typeof PORTS>>) {
    const { overrun, congestion, oversize } = context.ports;
    this.lines = {
      overrun: overrun.request('overrun', VECTOR.network),
      congestion: congestion.request('congestion', VECTOR.statistics),
      oversize: oversize.request('oversize', VECTOR.statistics),
    };
    this.sent = context.event('sent', () => this.sendSome());
    this.arrived = context.event('arrived', () => {
      const frame = this.state.waiting.shift();
      if (frame) this.take(frame);
      this.planArrival();
    });
    this.mdio = context.pin('MDIO', { idle: 1 });
    this.mdc = context.pin('MDC');
  }

  reset(isPowerUp: boolean): void {
    this.state = isPowerUp ? powerUp() : { ...afterReset(), totals: this.state.totals };
    this.manage(0);
    if (this.isListening) return;
    this.isListening = true;
    this.context.ports.dmaOut.target?.listen((isReset) => {
      if (isReset) this.state.sending = [];
      this.planSending();
    });
    this.context.ports.dmaIn.target?.listen((isReset) => {
      if (isReset) this.state.unstored = undefined;
      if (this.state.unstored) this.store(this.state.unstored);
    });
  }

  receive(data: unknown): void {
    const frame = frameOf(data);
    if (!frame) return;
    this.context.emit({ kind: 'frame', bytes: frame, isIncoming: true } satisfies Frame);
    if (this.context.ports.down.isHigh || this.state.words[GEN_CONFIG] & GENERAL.loopback) this.state.totals.whileOff++;
    else this.queue(frame);
  }

  parseInput(text: string): Frame {
    return parseFrame(text);
  }

  view(): EthernetView {
    return { kind: 'ethernet', waiting: this.state.waiting.length };
  }

  report(): DeviceReport | undefined {
    const { sent, received, whileOff, lost } = this.state.totals;
    if (sent + received + whileOff + lost === 0) return undefined;
    const causes = [
      ...(whileOff > 0 ? [`${whileOff} that came while it was off`] : []),
      ...(lost > 0 ? [`${lost} that were too long or came too fast`] : []),
    ];
    return {
      text: causes.length > 0 ? `of the frames for ${this.context.name}, it lost ${causes.join(', and ')}` : undefined,
      figures: { framesSent: sent, framesReceived: received, framesLost: whileOff + lost },
    };
  }

  private get isOn(): boolean {
    return (this.state.words[GEN_CONFIG] & GENERAL.enable) !== 0;
  }

  private counters(): number {
    return (this.state.counters.congestion << 24) | (this.state.counters.oversize << 16);
  }

  private manage(bits: number): void {
    this.state.management = bits;
    this.mdio.drive(bits & MANAGEMENT.drives ? bits & MANAGEMENT.data : undefined);
    this.mdc.drive(bits & MANAGEMENT.clock ? 1 : 0);
  }

  private cyclesFor(bytes: number): number {
    return Math.ceil((8 * bytes * this.context.clockHz) / (this.context.ports.slow.isHigh ? 1e7 : 1e8));
  }

  private planSending(): void {
    const channel = this.context.ports.dmaOut.target;
    if (!this.isOn || !channel?.serves('network')) this.sent.cancel();
    else if (this.sent.at === Infinity) {
      const bytes = Math.max(1, Math.min(channel.remaining, FIFO_BYTES));
      this.sent.set(Math.max(this.context.now, this.state.freeAt) + this.cyclesFor(bytes));
    }
  }

  private sendSome(): void {
    const { sending } = this.state;
    const piece = this.context.ports.dmaOut.target?.read(FIFO_BYTES);
    if (piece && sending.length <= FRAME.mostBytes) sending.push(...piece.bytes);
    else this.context.warn(`${this.context.name} drops a frame that has not ended after ${FRAME.mostBytes} bytes`);
    if (piece?.endsPacket) this.endFrame(Uint8Array.from(sending.splice(0)));
    this.planSending();
  }

  private endFrame(given: Uint8Array): void {
    const { state, context } = this;
    const control = state.words[TR_CTRL];
    // Frames pass to the world without their checksum, so one that the program supplies is taken off.
    const body = control & TRANSMIT.noChecksum ? given.subarray(0, -FRAME.checksumBytes) : given;
    const bytes = control & TRANSMIT.pad ? padded(body) : body;
    state.freeAt = context.now + this.cyclesFor(bytes.length + FRAME.checksumBytes - given.length + OVERHEAD_BYTES);
    if (given.length > FRAME.mostBytes || bytes.length === 0) return;
    state.totals.sent++;
    if (state.words[GEN_CONFIG] & GENERAL.loopback) this.queue(bytes);
    else if (!context.ports.down.isHigh) context.emit({ kind: 'frame', bytes } satisfies Frame);
  }

  private queue(frame: Uint8Array): void {
    const { waiting, totals } = this.state;
    if (waiting.length >= MOST_WAITING || frame.length > FRAME.mostBytes) totals.lost++;
    else if (waiting.push(padded(frame)) === 1) this.planArrival();
  }

  private planArrival(): void {
    const [frame] = this.state.waiting;
    if (frame) this.arrived.set(this.context.now + this.cyclesFor(frame.length + FRAME.checksumBytes + OVERHEAD_BYTES));
  }

  private take(frame: Uint8Array): void {
    const { words, totals, unstored } = this.state;
    const config = words[REC_CONFIG];
    if (!this.isOn) totals.whileOff++;
    if (!this.isOn || !isAddressed(frame, words, config)) return;
    const longest = config & RECEIVE.longer ? 1522 : 1518;
    if (frame.length + FRAME.checksumBytes > longest && !(config & RECEIVE.oversize)) this.lose('oversize');
    else if (unstored || !this.context.ports.dmaIn.target?.serves('network')) this.lose('congestion');
    else {
      totals.received++;
      this.store(withChecksum(frame));
    }
  }

  private store(bytes: Uint8Array): void {
    const stored = this.context.ports.dmaIn.target?.write(bytes, true) ?? 0;
    this.state.unstored = stored < bytes.length ? bytes.slice(stored) : undefined;
  }

  private lose(cause: 'congestion' | 'oversize'): void {
    const { counters, totals } = this.state;
    totals.lost++;
    counters[cause] = Math.min(counters[cause] + 1, 255);
    this.lines[cause].set(counters[cause] >= 128);
    if (cause === 'congestion') this.lines.overrun.set(true);
  }
}

export const ethernet = defineBuiltIn({
  summary: 'The Ethernet interface of the ETRAX 100LX, with the pins MDIO and MDC for a PHY',
  options: {},
  ports: PORTS,
  create: (context) => new Ethernet(context),
});

import type { ClockEvent, Device, IoRegister } from '../../core/device.ts';
import type { InterruptLine, Transfers } from '../../core/interrupts.ts';
import { type OptionValues, option } from '../../core/options.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { Pin } from '../../io/pins.ts';
import { pinList, vector } from './options.ts';
import { TransferBus } from './transfer.ts';

/** In full address mode, `repeats` lets the address move. In DTCRB, `interrupts` then makes the source the block. */
const DTCR = { enabled: 0x80, words: 0x40, decrements: 0x20, repeats: 0x10, interrupts: 0x08, source: 7 };
const SOURCE = { burst: 0, cycleSteal: 2, edge: 6, level: 7 };
const FULL = { normal: 6, block: 7 };
const CHANNELS = ['0A', '0B', '1A', '1B'];
const ADDRESS_MASK = 0xffffff;
const IO_PAGE = 0xffff00;
const MOST_IN_A_BURST = 0x10000;

const OPTIONS = {
  vector: vector('DEND0A. DEND0B, DEND1A and DEND1B follow'),
  sources: option.list(vector('The requests that start a transfer, for DTS 0 to 5'), 6, 6),
  inputSources: option.list(vector('Those whose transfers go from IOAR to MAR'), 0, 6),
  requestPins: pinList('DREQ0 and DREQ1', 2),
};

function initialState() {
  /** `edges` has a bit for each DREQ pin that has fallen. */
  return { channels: CHANNELS.map(() => ({ mar: 0, etcr: 0, ioar: 0, dtcr: 0 })), edges: 0 };
}

type Channel = ReturnType<typeof initialState>['channels'][number];

function advance(channel: Channel, bytes: number): void {
  channel.mar = (channel.mar + (channel.dtcr & DTCR.decrements ? -bytes : bytes)) & ADDRESS_MASK;
}

/** Counts the high byte of ETCR down. At 0 it loads it from the low byte, and gives the length of the round. */
function countRound(channel: Channel): number {
  const low = channel.etcr & 0xff;
  channel.etcr = (channel.etcr - 0x100) & 0xffff;
  if (channel.etcr > 0xff) return 0;
  channel.etcr = low * 0x101;
  return low || 0x100;
}

class Dmac implements Device {
  state = initialState();
  readonly registers: IoRegister[];
  private readonly bus: TransferBus;
  private readonly ends: InterruptLine[];
  private readonly pins: Pin[];
  private readonly turn: ClockEvent;
  private readonly transfers: Transfers;

  constructor(
    private readonly context: Services,
    private readonly options: OptionValues<typeof OPTIONS>,
  ) {
    this.bus = new TransferBus(context);
    this.turn = context.event('transfer', () => this.serve());
    this.ends = CHANNELS.map((name, n) => context.interrupt(`DEND${name}`, options.vector + n));
    this.pins = options.requestPins.map((name, pair) =>
      context.pin(name, { onChange: (level) => level === 0 && this.fell(pair) }),
    );
    this.transfers = context.transfers;
    this.transfers.divert((line) => {
      const takes = this.state.channels.some((_, n) => this.vectorOf(n) === line.vector);
      if (takes) this.wake();
      return takes;
    });
    this.registers = CHANNELS.flatMap((name, n): IoRegister[] => {
      const plain = (key: keyof Channel, mask: number, ones = 0) => ({
        peek: () => (this.state.channels[n][key] | ones) >>> 0,
        write: (value: number) => {
          this.state.channels[n][key] = value & mask;
          if (key === 'dtcr') this.controlChanged();
        },
      });
      const bits = 'DTE DTSZ DTID RPE DTIE DTS2 DTS1 DTS0';
      return [
        { name: `MAR${name}`, offset: 8 * n, size: 4, ...plain('mar', ADDRESS_MASK, 0xff000000) },
        { name: `ETCR${name}`, offset: 8 * n + 4, size: 2, ...plain('etcr', 0xffff) },
        { name: `IOAR${name}`, offset: 8 * n + 6, ...plain('ioar', 0xff) },
        { name: `DTCR${name}`, offset: 8 * n + 7, bits, ...plain('dtcr', 0xff) },
      ];
    });
  }

  /** Only the control registers are reset. */
  reset(isPowerUp: boolean): void {
    if (isPowerUp) this.state = initialState();
    for (const channel of this.state.channels) channel.dtcr = 0;
    this.state.edges = 0;
  }

  /** The DTS of channel A, if it has joined its B for full addresses. */
  private fullMode(n: number): number | undefined {
    const mode = this.state.channels[n & 2].dtcr & DTCR.source;
    return mode >= FULL.normal ? mode : undefined;
  }

  /** What starts a channel that is enabled. A pair with full addresses counts as its B. */
  private sourceOf(n: number): number | undefined {
    const { channels } = this.state;
    if (!(channels[n].dtcr & DTCR.enabled)) return undefined;
    const isReady = this.fullMode(n) === undefined || (n & 1 && channels[n - 1].dtcr & DTCR.enabled);
    return isReady ? channels[n].dtcr & DTCR.source : undefined;
  }

  private vectorOf(n: number): number | undefined {
    const source = this.sourceOf(n);
    return source === undefined || this.fullMode(n) === FULL.normal ? undefined : this.options.sources[source];
  }

  private isRequested(n: number): boolean {
    const source = this.sourceOf(n);
    if (source === SOURCE.edge) return ((this.state.edges >> (n >> 1)) & 1) === 1;
    if (source === SOURCE.level) return this.pins[n >> 1]?.level === 0;
    if (this.fullMode(n) === FULL.normal) return source === SOURCE.burst || source === SOURCE.cycleSteal;
    return this.transfers.raised(this.vectorOf(n)) !== undefined;
  }

  private fell(pair: number): void {
    if (this.sourceOf(2 * pair + 1) === SOURCE.edge) this.state.edges |= 1 << pair;
    if (this.isRequested(2 * pair + 1)) this.wake();
  }

  private wake(): void {
    if (this.turn.at === Infinity) this.turn.set(this.context.processor.cycles + 1);
  }

  private controlChanged(): void {
    for (const [n, { dtcr }] of this.state.channels.entries()) {
      const hasOwnEnd = !(n & 1) || this.fullMode(n) === undefined;
      this.ends[n].set(hasOwnEnd && (dtcr & (DTCR.enabled | DTCR.interrupts)) === DTCR.interrupts);
    }
    this.transfers.rankAgain();
    if (CHANNELS.some((_, n) => this.isRequested(n))) this.wake();
  }

  /** The first channel with a request has the bus. The processor then runs at least one instruction. */
  private serve(): void {
    const n = CHANNELS.findIndex((_, index) => this.isRequested(index));
    if (n < 0) return;
    const line = this.transfers.raised(this.vectorOf(n));
    const [mode, source] = [this.fullMode(n), this.sourceOf(n)];
    const { channels } = this.state;
    if (source === SOURCE.edge) this.state.edges &= ~(1 << (n >> 1));
    this.context.processor.core.addCycles(1);
    if (mode === undefined) this.moveShort(channels[n], this.options.inputSources.includes(line?.vector ?? -1));
    else if (mode === FULL.block) this.moveBlock(channels[n - 1], channels[n]);
    else {
      for (let left = source === SOURCE.burst ? MOST_IN_A_BURST : 1; left > 0 && this.isEnabled(n); left--) {
        this.moveFull(channels[n - 1], channels[n]);
        this.count(channels[n - 1], channels[n - 1]);
      }
    }
    if (line) this.transfers.served(line);
    this.turn.cancel();
    this.controlChanged();
  }

  private isEnabled(n: number): boolean {
    return this.sourceOf(n) !== undefined;
  }

  private count(counting: Channel, ending: Channel): void {
    counting.etcr = (counting.etcr - 1) & 0xffff;
    if (counting.etcr === 0) ending.dtcr &= ~DTCR.enabled;
  }

  private moveShort(channel: Channel, isInput: boolean): void {
    const { mar, ioar, dtcr } = channel;
    const size = dtcr & DTCR.words ? 2 : 1;
    const [from, to] = isInput ? [IO_PAGE | ioar, mar] : [mar, IO_PAGE | ioar];
    this.bus.write(to, size, this.bus.read(from, size));
    const isIdleMode = dtcr & DTCR.repeats && dtcr & DTCR.interrupts;
    if (!isIdleMode) advance(channel, size);
    if (dtcr & DTCR.repeats && !isIdleMode) advance(channel, -size * countRound(channel));
    else this.count(channel, channel);
  }

  private moveFull(a: Channel, b: Channel): 1 | 2 {
    const size = a.dtcr & DTCR.words ? 2 : 1;
    this.bus.write(b.mar, size, this.bus.read(a.mar, size));
    for (const side of [a, b]) if (side.dtcr & DTCR.repeats) advance(side, size);
    return size;
  }

  private moveBlock(a: Channel, b: Channel): void {
    const block = b.dtcr & DTCR.interrupts ? a : b;
    // The bound matters only to a transfer that overwrites its own count.
    for (let left = 0x100, round = 0; left > 0 && round === 0; left--) {
      const size = this.moveFull(a, b);
      round = countRound(a);
      if (block.dtcr & DTCR.repeats) advance(block, -size * round);
    }
    this.count(b, a);
  }
}

export const dmac = defineBuiltIn({
  summary: 'The DMA controller of an H8/300H, with four channels or two pairs',
  options: OPTIONS,
  stopsInStandby: true,
  create: (context, options) => new Dmac(context, options),
});

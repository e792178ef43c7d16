import { VECTOR } from '../../../cpus/h16/exceptions.ts';
import { hex } from '../../../text/hex.ts';
import type { ClockEvent, Device, IoRegister } from '../../core/device.ts';
import type { InterruptLine } from '../../core/interrupts.ts';
import { option } from '../../core/options.ts';
import type { Ports, PortTable } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { Pin } from '../../io/pins.ts';
import type { SerialLine } from '../../io/serial.ts';
import { type ModuleClock, SYSTEM_STOP, setStopped } from '../module-clock.ts';
import { ShiftClock } from './asci-clock.ts';
import { type Character, EXTRA_BIT, type Format, frameOf, lengthOf, readFrame } from './asci-frame.ts';
import { type Receiver, Sampler, type Sampling } from './asci-sampler.ts';
import { held } from './held.ts';

const ST0 = { TXINT: 0x80, RXINT: 0x40, TXRDY: 0x02, RXRDY: 0x01 };
const ST1 = { IDL: 0x40, CCTS: 0x08, CDCD: 0x04, BRKD: 0x02, BRKE: 0x01 };
const ST2 = { PMP: 0x40, PE: 0x20, FRME: 0x10, OVRN: 0x08 };
const CTL = { BRK: 0x08, RTS: 0x01 };
const AUTO = 0x10;
const SYNCHRONOUS = 6;
const INTERNAL_CLOCK = 4;
const CONNECTION = { duplex: 0, echo: 1, loopback: 3 };
/** In the order of their vectors. */
const CAUSES = ['RXRDY', 'TXRDY', 'RXINT', 'TXINT'] as const;
const BITS = {
  status0: 'TXINT RXINT - - - - TXRDY RXRDY',
  status1: '- IDL - - CCTS CDCD BRKD BRKE',
  status2: '- PMP PE FRME OVRN - - -',
};

interface Shifting extends Character {
  /** Snapshots of version 1 lack it. */
  from?: number;
  until: number;
}

const lowestBit = (bits: number) => 31 - Math.clz32(bits & -bits);

const PORTS = {
  rxReady: { output: 'level', about: 'RXRDY, as a request for DMA' },
  txReady: { output: 'level', about: 'TXRDY, as a request for DMA' },
  dcdDisabled: { input: 'level', about: 'Its DCD pin has another function' },
  rtsDisabled: { input: 'level', about: 'Its RTS pin has another function' },
  systemStop: SYSTEM_STOP,
} as const satisfies PortTable;

const atReset = () => ({
  st1: 0,
  st2: 0,
  ie0: 0,
  ie1: 0,
  ie2: 0,
  md0: 0,
  md1: 0,
  md2: 0,
  ctl: CTL.RTS,
  tmc: 1,
  rxs: 0,
  txs: 0,
  isSending: false,
  isReceiving: false,
  marksNext: false,
  seeksMark: false,
  toSend: undefined as Character | undefined,
  outgoing: undefined as Shifting | undefined,
  incoming: undefined as Shifting | undefined,
  sampling: undefined as Sampling | undefined,
  /** The bits that RXC has clocked in, in synchronous mode. */
  clockedIn: { bits: 0, count: 0 },
  edges: { txs: 0, rxs: 0 },
  isInBreak: false,
  received: 0,
  hasReceived: false,
  clock: { missed: 0 } as ModuleClock,
});

/** Bytes from the far end take their time on the line, but travel whole. RXD is a second way in. */
class Asci implements Device {
  state = atReset();
  readonly registers: IoRegister[];
  private readonly line: SerialLine;
  private readonly characterEnd: ClockEvent;
  private readonly requests: InterruptLine[];
  private readonly pins: { cts: Pin; dcd: Pin; rts: Pin; txd: Pin };
  private readonly nextEdge: ClockEvent;
  private readonly sampler: Sampler;
  private readonly txc: ShiftClock;
  private readonly rxc: ShiftClock;

  constructor(
    private readonly context: Services<Ports<typeof PORTS>>,
    channel: number,
    externalHz: number | undefined,
  ) {
    const update = () => this.update();
    this.line = context.serial(update);
    this.characterEnd = context.event('character end', () => this.finishCharacters());
    const vector = VECTOR.serial + 4 * channel;
    this.requests = CAUSES.map((cause, index) => context.interrupt(`${context.name} ${cause}`, vector + index));
    const { rxReady, txReady, dcdDisabled, rtsDisabled, systemStop } = context.ports;
    rxReady.follow(() => this.state.hasReceived);
    txReady.follow(() => this.state.isSending && !this.state.toSend);
    for (const input of [dcdDisabled, rtsDisabled]) input.listen(update);
    systemStop.listen((isStopped) => {
      setStopped(context, this.state.clock, isStopped);
      update();
    });
    const noting = (flag: number) => () => {
      if (flag === ST1.CCTS || !dcdDisabled.isHigh) this.state.st1 |= flag;
      update();
    };
    this.pins = {
      cts: context.pin(`CTS${channel}`, { onChange: noting(ST1.CCTS) }),
      dcd: context.pin(`DCD${channel}`, { onChange: noting(ST1.CDCD) }),
      rts: context.pin(`RTS${channel}`, { idle: 1 }),
      txd: context.pin(`TXD${channel}`, { idle: 1 }),
    };
    this.nextEdge = context.event('TXD edge', () => this.showBit());
    this.sampler = new Sampler(context, `RXD${channel}`, () => this.receiver);
    context.pin(`RXD${channel}`, { onChange: () => this.showBit() });
    const clock = (name: string, source: 'txs' | 'rxs') => {
      const settings = () => {
        const { state } = this;
        const generated =
          state[source] >> 4 === INTERNAL_CLOCK ? (state.tmc || 256) * 2 ** (state.txs & 15) : undefined;
        return { module: state.clock, edges: state.edges[source], generated };
      };
      const owner = { edge: (level: number) => this.clockEdge(source, level), showClocks: () => this.showClocks() };
      return new ShiftClock(context, name + channel, externalHz, settings, owner);
    };
    this.txc = clock('TXC', 'txs');
    this.rxc = clock('RXC', 'rxs');

    const at = (name: string, offset: number, bits?: string) => ({ name: `${name}_${channel}`, offset, bits });
    const own = () => this.state;
    const clearing = (key: 'st1' | 'st2') => (ones: number) => {
      this.state[key] &= ~ones;
      update();
    };
    const control = held(at('CTL', 0x0e, '- - - - BRK - - RTS'), own, 'ctl', CTL.BRK | CTL.RTS);
    this.registers = [
      { ...at('TRB', 0), peek: () => this.state.received, read: () => this.take(), write: (data) => this.give(data) },
      { ...at('ST0', 1, BITS.status0), peek: () => this.status0 },
      { ...at('ST1', 2, BITS.status1), peek: () => this.status1, write: clearing('st1') },
      { ...at('ST2', 3, BITS.status2), peek: () => this.state.st2, write: clearing('st2') },
      { ...at('ST3', 4, '- - - - CTS DCD TXENBL RXENBL'), peek: () => this.status3 },
      held(at('IE0', 6, BITS.status0), own, 'ie0', 0xc3, update),
      held(at('IE1', 7, BITS.status1), own, 'ie1', 0x4f, update),
      held(at('IE2', 8, BITS.status2), own, 'ie2', 0x78, update),
      { ...at('CMD', 0x0a), peek: () => 0, write: (code) => this.command(code & 0x3f) },
      held(at('MD0', 0x0b, 'PRTCL2 PRTCL1 PRTCL0 AUTO - - STOP1 STOP0'), own, 'md0', 0xf3, update),
      held(at('MD1', 0x0c, 'BRATE1 BRATE0 TXCHR1 TXCHR0 RXCHR1 RXCHR0 PMPM1 PMPM0'), own, 'md1', 0xff),
      held(at('MD2', 0x0d, '- - - - - - CNCT1 CNCT0'), own, 'md2', 0x03, update),
      { ...control, write: (value) => this.setControl(value & (CTL.BRK | CTL.RTS)) },
      held(at('TMC', 0x12), own, 'tmc', 0xff, update),
      held(at('RXS', 0x13, '- RXCS2 RXCS1 RXCS0 - - - -'), own, 'rxs', 0x7f, update),
      held(at('TXS', 0x14, '- TXCS2 TXCS1 TXCS0 TXBR3 TXBR2 TXBR1 TXBR0'), own, 'txs', 0x7f, update),
    ];
  }

  reset(): void {
    this.state = atReset();
    this.update();
  }

  private get dcd(): number {
    return this.context.ports.dcdDisabled.isHigh ? 0 : this.pins.dcd.level;
  }

  private get isTransmitterBusy(): boolean {
    const { toSend, outgoing, ctl } = this.state;
    return toSend !== undefined || outgoing !== undefined || (ctl & CTL.BRK) !== 0;
  }

  private get status0(): number {
    const { st2, ie1, ie2, isSending, toSend, hasReceived } = this.state;
    const causes = this.status1 & ie1;
    const transmitterCauses = ST1.IDL | ST1.CCTS;
    return (
      (causes & transmitterCauses ? ST0.TXINT : 0) |
      (causes & ~transmitterCauses || st2 & ie2 ? ST0.RXINT : 0) |
      (isSending && !toSend ? ST0.TXRDY : 0) |
      (hasReceived ? ST0.RXRDY : 0)
    );
  }

  private get status1(): number {
    return this.state.st1 | (this.state.isSending && !this.isTransmitterBusy ? ST1.IDL : 0);
  }

  private get status3(): number {
    const { isSending, isReceiving, outgoing } = this.state;
    return (this.pins.cts.level << 3) | (this.dcd << 2) | (isSending || outgoing ? 2 : 0) | (isReceiving ? 1 : 0);
  }

  private take(): number {
    this.state.hasReceived = false;
    this.update();
    return this.state.received;
  }

  private give(data: number): void {
    const { state } = this;
    if (!(this.status0 & ST0.TXRDY)) {
      this.context.warn(`${this.context.name}: a byte written while TXRDY is 0 is lost`);
      return;
    }
    state.toSend = { data, isMarked: state.marksNext };
    state.marksNext = false;
    this.update();
  }

  private setControl(ctl: number): void {
    const { state } = this;
    const isLoopedBack = state.md2 === CONNECTION.loopback && state.isReceiving;
    if (ctl & CTL.BRK) state.outgoing = undefined;
    if ((ctl ^ state.ctl) & CTL.BRK && isLoopedBack) state.st1 |= ctl & CTL.BRK ? ST1.BRKD : ST1.BRKE;
    state.ctl = ctl;
    this.update();
  }

  private command(code: number): void {
    const { state } = this;
    const stopReceiving = {
      isReceiving: false,
      incoming: undefined,
      isInBreak: false,
      clockedIn: { bits: 0, count: 0 },
    };
    const changes: Record<number, Partial<typeof state> | undefined> = {
      0: {},
      1: {
        isSending: false,
        toSend: undefined,
        outgoing: undefined,
        st1: state.st1 & ~ST1.CCTS,
        ctl: state.ctl & ~CTL.BRK,
      },
      2: { isSending: true },
      3: { isSending: false },
      8: { marksNext: true },
      9: { toSend: undefined },
      17: { ...stopReceiving, hasReceived: false, seeksMark: false, st1: state.st1 & ST1.CCTS, st2: 0 },
      18: { isReceiving: true },
      19: stopReceiving,
      22: { seeksMark: true },
      33: atReset(),
    };
    if (!changes[code]) this.context.warn(`${this.context.name}: ${hex(code)} is no command`);
    Object.assign(state, changes[code]);
    this.update();
  }

  private format(isTransmitter: boolean): Format {
    const { md1 } = this.state;
    return { dataBits: (md1 >> (isTransmitter ? 4 : 2)) & 1 ? 7 : 8, extra: md1 & 3 };
  }

  private get isSynchronous(): boolean {
    return this.state.md0 >> 5 === SYNCHRONOUS;
  }

  private bitCycles(isTransmitter: boolean): number {
    return [1, 16, 32, 64][this.state.md1 >> 6] * (isTransmitter ? this.txc : this.rxc).period;
  }

  private shifting({ data, isMarked }: Character, isTransmitter: boolean): Shifting {
    const format = this.format(isTransmitter);
    const bits = lengthOf(format) + (this.isSynchronous ? 0 : this.state.md0 & 2 ? 3 : 2);
    const clock = isTransmitter ? this.txc : this.rxc;
    const from = clock.nextFall;
    // A slave gets no edge after the rise of the last bit.
    const until =
      from + Math.ceil(bits * this.bitCycles(isTransmitter)) - Number(this.isSynchronous && clock.isDrivenByPin);
    return { data: data % 2 ** format.dataBits, isMarked, from, until };
  }

  private get receiver(): Receiver {
    const { state } = this;
    const isCutOff = this.isSynchronous || state.md2 === CONNECTION.loopback || (state.md0 & AUTO && this.dcd);
    return {
      state,
      now: this.rxc.now,
      listensToPin: state.isReceiving && !isCutOff,
      bitCycles: this.bitCycles(false),
      frameLength: lengthOf(this.format(false)) + 2,
      cycleAt: (time) => this.rxc.cycleOfRise(time),
      assemble: (frame) => {
        state.isInBreak = readFrame(frame, this.format(false)).isAllZero;
        if (state.isInBreak) state.st1 |= ST1.BRKD;
        else this.assemble(frame);
        this.update();
      },
      endBreak: () => {
        state.isInBreak = false;
        state.st1 |= ST1.BRKE;
        this.update();
      },
    };
  }

  private clockEdge(source: 'txs' | 'rxs', level: number): void {
    const { edges, clockedIn, isReceiving, md2, clock } = this.state;
    if (clock.stoppedAt !== undefined) return;
    edges[source] += edges[source] % 2 === level ? 1 : 2;
    if (source === 'rxs' && level === 1 && this.isSynchronous && isReceiving && md2 !== CONNECTION.loopback) {
      clockedIn.bits |= this.sampler.pin.level << clockedIn.count++;
      if (clockedIn.count >= lengthOf(this.format(false))) {
        this.assemble(clockedIn.bits);
        this.state.clockedIn = { bits: 0, count: 0 };
      }
    }
    this.update();
  }

  /** A clocked master pulses only for the bits that it sends. */
  private showClocks(): void {
    if (!this.txc.usesPin) return;
    const { from = 0, until = 0 } = this.isSynchronous ? (this.state.outgoing ?? {}) : { until: Infinity };
    this.txc.show(from, until);
    this.rxc.show(from, until);
  }

  /** Drives TXD, and schedules its next edge. */
  private showBit(): void {
    const { outgoing, ctl, md2 } = this.state;
    const { txc } = this;
    this.nextEdge.cancel();
    // Between clocked characters, TXD keeps the last bit.
    if (txc.usesPin && this.isSynchronous && !outgoing && md2 === CONNECTION.duplex) return;
    if (md2 !== CONNECTION.duplex || ctl & CTL.BRK || outgoing?.from === undefined) {
      this.pins.txd.drive(md2 === CONNECTION.duplex ? Number(!(ctl & CTL.BRK)) : this.sampler.pin.level);
      return;
    }
    const { from } = outgoing;
    const frame = frameOf(outgoing, this.format(true)) << (this.isSynchronous ? 0 : 1);
    const startOf = (bit: number) => from + Math.ceil(bit * this.bitCycles(true));
    const { now } = txc;
    if (now < from) {
      this.nextEdge.set(txc.cycleAt(from));
      return;
    }
    let edges = (frame ^ (frame << 1)) & ~1;
    let bit = 0;
    for (; edges !== 0 && startOf(lowestBit(edges)) <= now; edges &= edges - 1) bit = lowestBit(edges);
    this.pins.txd.drive((frame >> bit) & 1);
    if (edges !== 0) this.nextEdge.set(txc.cycleAt(startOf(lowestBit(edges))));
  }

  /** Starts what can start, and brings the outputs into line. */
  private update(): void {
    const { state, line, context } = this;
    const isModemControlled = (state.md0 & AUTO) !== 0;
    const isHeldBack =
      (isModemControlled && this.pins.cts.level) || state.ctl & CTL.BRK || state.md2 === CONNECTION.echo;
    const startsSending = state.toSend && !state.outgoing && !isHeldBack;
    if (state.toSend && startsSending) {
      state.outgoing = this.shifting(state.toSend, true);
      state.toSend = undefined;
    }
    // The far end waits for room, so that piped input is never lost.
    const listens = state.isReceiving && !state.hasReceived && !(isModemControlled && this.dcd);
    const takesBytes = !(this.isSynchronous && this.rxc.usesPin);
    if (isModemControlled && this.dcd) state.incoming = undefined;
    // A clocked master receives by its transmitter's clock, and reads ones from an idle line.
    const isMaster = this.isSynchronous && state.rxs >> 4 === INTERNAL_CLOCK;
    if (
      !state.incoming &&
      listens &&
      takesBytes &&
      (isMaster ? startsSending && state.md2 === CONNECTION.duplex : line.waiting > 0)
    )
      state.incoming = this.shifting({ data: line.take() ?? 0xff, isMarked: false }, false);
    this.characterEnd.set(
      Math.min(
        this.txc.cycleAt(state.outgoing?.until ?? Infinity),
        this.rxc.cycleAt(state.incoming?.until ?? Infinity),
      ),
    );

    this.sampler.update();
    this.showBit();
    this.showClocks();
    const rts = isModemControlled && state.outgoing ? 0 : state.ctl & CTL.RTS;
    this.pins.rts.drive(context.ports.rtsDisabled.isHigh ? undefined : rts);
    const status = this.status0;
    for (const [index, cause] of CAUSES.entries()) this.requests[index].set((status & state.ie0 & ST0[cause]) !== 0);
    context.ports.rxReady.update();
    context.ports.txReady.update();
  }

  private finishCharacters(): void {
    const { state, line } = this;
    const { outgoing, incoming, md2 } = state;
    if (outgoing && outgoing.until <= this.txc.now) {
      state.outgoing = undefined;
      if (md2 === CONNECTION.loopback) this.assemble(frameOf(outgoing, this.format(true)));
      else line.send(outgoing.data);
    }
    if (incoming && incoming.until <= this.rxc.now) {
      state.incoming = undefined;
      if (md2 !== CONNECTION.duplex) line.send(incoming.data);
      if (md2 !== CONNECTION.loopback) this.assemble(frameOf(incoming, this.format(false)));
    }
    this.update();
  }

  private assemble(frame: number): void {
    const { state } = this;
    const format = this.format(false);
    const { data, isMarked, lastBit, hasStopBit } = readFrame(frame, format);
    if (!state.isReceiving || (state.md0 & AUTO && this.dcd)) return;
    if (state.seeksMark && format.extra === EXTRA_BIT.multiprocessor && !isMarked) return;
    const errors =
      (format.extra >= EXTRA_BIT.even && isMarked ? ST2.PE : 0) |
      (hasStopBit || this.isSynchronous ? 0 : ST2.FRME) |
      (state.hasReceived ? ST2.OVRN : 0);
    state.st2 = (state.st2 & ~ST2.PMP) | (lastBit ? ST2.PMP : 0) | errors;
    Object.assign(state, { received: data, hasReceived: true, seeksMark: false });
  }
}

export const asci = defineBuiltIn({
  summary: 'A serial channel of the H16, with the pins TXD, RXD, TXC, RXC, CTS, DCD and RTS',
  options: {
    channel: option.integer("Which of the chip's channels it is", 0, 1),
    externalClock: option.withDefault(option.number('The clock at TXC and RXC, in hertz', 1, 1e8), 153_600),
    clockPins: option.withDefault(option.boolean('TXC and RXC carry every edge, in place of externalClock'), false),
  },
  ports: PORTS,
  create: (context, { channel, externalClock, clockPins }) =>
    new Asci(context, channel, clockPins ? undefined : externalClock),
});

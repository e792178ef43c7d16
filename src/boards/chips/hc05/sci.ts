import type { Device, IoRegister } from '../../core/device.ts';
import type { Ports } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import { cycleAt, type ModuleClock, moduleTime, SYSTEM_STOP, setStopped } from '../module-clock.ts';
import { VECTOR } from './system.ts';

/** Each has its enable bit at the same place in SCCR2. */
const STATUS = { TDRE: 0x80, TC: 0x40, RDRF: 0x20, IDLE: 0x10 };
const SCCR2 = { TE: 0x08, RE: 0x04, RWU: 0x02, SBK: 0x01 };
const NINE_BITS = 0x10;
const PRESCALERS = [1, 3, 4, 13];
const PORTS = { systemStop: SYSTEM_STOP };

/** Without `data` it is a character's time of idle line. */
interface Frame {
  until: number;
  data?: number;
}

const atReset = () => ({
  baud: 0,
  control1: 0,
  control2: 0,
  status: STATUS.TDRE | STATUS.TC,
  /** The flags that were set when SCSR was last read. Only they can be cleared. */
  seen: 0,
  toSend: 0,
  received: 0,
  outgoing: undefined as Frame | undefined,
  incoming: undefined as Frame | undefined,
  clock: { missed: 0 } as ModuleClock,
});

/** Characters take their time on the line, but travel whole. */
class Sci implements Device {
  state = atReset();
  readonly registers: IoRegister[];
  private readonly line;
  private readonly request;
  private readonly frameEnd;

  constructor(private readonly context: Services<Ports<typeof PORTS>>) {
    this.line = context.serial(() => this.update());
    this.line.canWake = () => {
      const { control2, clock } = this.state;
      return (control2 & SCCR2.RE) !== 0 && (control2 & 0x30) !== 0 && clock.stoppedAt === undefined;
    };
    this.request = context.interrupt(context.name, VECTOR.sci);
    this.frameEnd = context.event('frame end', () => this.finishFrames());
    context.ports.systemStop.listen((isStopped) => {
      setStopped(context, this.state.clock, isStopped);
      this.update();
    });
    const plain = (key: 'baud' | 'control1', mask: number) => ({
      peek: () => this.state[key],
      write: (byte: number) => {
        this.state[key] = byte & mask;
      },
    });
    this.registers = [
      { name: 'BAUD', offset: 0, bits: '- - SCP1 SCP0 - SCR2 SCR1 SCR0', ...plain('baud', 0x37) },
      { name: 'SCCR1', offset: 1, bits: 'R8 T8 - M WAKE - - -', ...plain('control1', 0x58) },
      {
        name: 'SCCR2',
        offset: 2,
        bits: 'TIE TCIE RIE ILIE TE RE RWU SBK',
        peek: () => this.state.control2,
        write: (byte) => this.setControl(byte),
      },
      {
        name: 'SCSR',
        offset: 3,
        bits: 'TDRE TC RDRF IDLE OR NF FE -',
        peek: () => this.state.status,
        read: () => {
          this.state.seen = this.state.status;
          return this.state.status;
        },
        steadyUntil: () => Infinity,
      },
      {
        name: 'SCDR',
        offset: 4,
        peek: () => this.state.received,
        read: () => {
          this.clear(STATUS.RDRF | STATUS.IDLE);
          return this.state.received;
        },
        write: (byte) => this.give(byte),
      },
    ];
  }

  reset(): void {
    this.state = atReset();
    this.update();
  }

  private setControl(byte: number): void {
    const { state } = this;
    if (byte & (SCCR2.RWU | SCCR2.SBK)) this.context.unmodelled("a break, or the receiver's wake-up");
    // Turning the transmitter on sends a preamble.
    if (byte & ~state.control2 & SCCR2.TE) state.outgoing ??= this.frame();
    if (!(byte & SCCR2.RE)) state.incoming = undefined;
    state.control2 = byte;
    this.update();
  }

  private give(byte: number): void {
    const { state, context } = this;
    if (state.status & ~state.seen & STATUS.TDRE)
      context.warn(`${context.name}: a byte is not sent unless SCSR was read with TDRE set before it was written`);
    state.toSend = byte;
    this.clear(STATUS.TDRE | STATUS.TC);
  }

  private clear(flags: number): void {
    this.state.status &= ~(this.state.seen & flags);
    this.state.seen &= ~flags;
    this.update();
  }

  private frame(data?: number): Frame {
    const { baud, control1, clock } = this.state;
    const bitCycles = (16 * PRESCALERS[baud >> 4]) << (baud & 7);
    return { data, until: moduleTime(this.context, clock) + (control1 & NINE_BITS ? 11 : 10) * bitCycles };
  }

  private finishFrames(): void {
    const { state } = this;
    const { outgoing, incoming } = state;
    const now = moduleTime(this.context, state.clock);
    if (outgoing && outgoing.until <= now) {
      state.outgoing = undefined;
      if (outgoing.data !== undefined) this.line.send(outgoing.data);
      if (state.status & STATUS.TDRE) state.status |= STATUS.TC;
    }
    if (incoming && incoming.until <= now) {
      state.status |= incoming.data === undefined ? STATUS.IDLE : STATUS.RDRF;
      state.received = incoming.data ?? state.received;
      state.incoming = incoming.data === undefined ? undefined : this.frame();
    }
    this.update();
  }

  private update(): void {
    const { state, line } = this;
    if (state.control2 & SCCR2.TE && !(state.status & STATUS.TDRE) && !state.outgoing) {
      state.outgoing = this.frame(state.toSend);
      state.status |= STATUS.TDRE;
    }
    // The far end waits for room, so that piped input is never lost.
    const hasRoom = state.control2 & SCCR2.RE && !(state.status & STATUS.RDRF) && state.incoming?.data === undefined;
    if (hasRoom && line.waiting > 0) state.incoming = this.frame(line.take());
    const next = Math.min(state.outgoing?.until ?? Infinity, state.incoming?.until ?? Infinity);
    this.frameEnd.set(cycleAt(state.clock, next));
    this.request.set((state.status & state.control2) !== 0);
  }
}

export const sci = defineBuiltIn({
  summary: "The 68HC05's serial communications interface",
  options: {},
  ports: PORTS,
  create: (context) => new Sci(context),
});

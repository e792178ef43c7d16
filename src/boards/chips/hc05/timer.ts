import type { Device, IoRegister } from '../../core/device.ts';
import type { Ports } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import { cycleAt, type ModuleClock, moduleTime, SYSTEM_STOP, setStopped } from '../module-clock.ts';
import { VECTOR } from './system.ts';

/** Each has its enable bit at the same place in TCR. */
const FLAG = { ICF: 0x80, OCF: 0x40, TOF: 0x20 };
const TCR = { IEDG: 0x02, OLVL: 0x01 };
const CYCLES_PER_COUNT = 4;
const FIRST_COUNT = 0xfffc;
const PORTS = { systemStop: SYSTEM_STOP };

const atReset = (now: number) => ({
  startedAt: now,
  clock: { missed: 0 } as ModuleClock,
  /** The flags that were set when TSR was last read. Only they can be cleared. */
  seen: 0,
  output: 0,
  /** Between the accesses to the high and the low byte of each. */
  isCaptureHeld: false,
  isCompareHeld: false,
  lowBytes: [undefined, undefined] as (number | undefined)[],
});

class Timer implements Device {
  state = { ...atReset(0), control: 0, flags: 0, capture: 0, compare: 0 };
  readonly registers: IoRegister[];
  private readonly request;
  private readonly countReached;
  private readonly outputPin;

  constructor(private readonly context: Services<Ports<typeof PORTS>>) {
    this.request = context.interrupt(context.name, VECTOR.timer);
    this.countReached = context.event('count reached', () => this.reachCount());
    this.outputPin = context.pin('TCMP');
    context.pin('TCAP', { onChange: (level) => this.captureOn(level) });
    context.ports.systemStop.listen((isStopped) => {
      setStopped(context, this.state.clock, isStopped);
      this.update();
    });
    this.registers = [
      {
        name: 'TCR',
        offset: 0,
        bits: 'ICIE OCIE TOIE - - - IEDG OLVL',
        peek: () => this.state.control,
        write: (byte) => this.change({ control: byte & 0xe3 }),
      },
      {
        ...this.readable(
          'TSR',
          1,
          () => this.state.flags,
          () => {
            this.state.seen = this.state.flags;
          },
        ),
        bits: 'ICF OCF TOF - - - - -',
        steadyUntil: () => Infinity,
      },
      this.readable(
        'ICRH',
        2,
        () => this.state.capture >> 8,
        () => this.change({ isCaptureHeld: true }),
      ),
      this.readable(
        'ICRL',
        3,
        () => this.state.capture & 0xff,
        () => this.change({ isCaptureHeld: false }, FLAG.ICF),
      ),
      {
        name: 'OCRH',
        offset: 4,
        peek: () => this.state.compare >> 8,
        write: (byte) => this.change({ compare: (byte << 8) | (this.state.compare & 0xff), isCompareHeld: true }),
      },
      {
        ...this.readable(
          'OCRL',
          5,
          () => this.state.compare & 0xff,
          () => this.change({}, FLAG.OCF),
        ),
        write: (byte) => this.change({ compare: (this.state.compare & 0xff00) | byte, isCompareHeld: false }, FLAG.OCF),
      },
      ...this.counter('TR', 0, FLAG.TOF),
      ...this.counter('ATR', 1, 0),
    ];
  }

  /** IEDG, the flags, and the capture and compare registers keep their values. */
  reset(): void {
    this.change({ ...atReset(this.context.now), control: this.state.control & TCR.IEDG });
  }

  private readable(name: string, offset: number, peek: () => number, afterRead: () => void): IoRegister {
    const read = () => {
      const byte = peek();
      afterRead();
      return byte;
    };
    return { name, offset, peek, read };
  }

  /** Reading the high byte holds the low byte until it is read. */
  private counter(name: string, index: number, flag: number): IoRegister[] {
    const low = () => this.state.lowBytes[index] ?? this.count & 0xff;
    return [
      this.readable(
        `${name}H`,
        6 + 2 * index,
        () => this.count >> 8,
        () => {
          this.state.lowBytes[index] = low();
        },
      ),
      this.readable(`${name}L`, 7 + 2 * index, low, () => {
        this.state.lowBytes[index] = undefined;
        if (this.state.seen & flag) this.change({}, flag);
      }),
    ];
  }

  private get ticks(): number {
    return Math.floor((moduleTime(this.context, this.state.clock) - this.state.startedAt) / CYCLES_PER_COUNT);
  }

  private get count(): number {
    return (FIRST_COUNT + this.ticks) % 0x10000;
  }

  private captureOn(level: number): void {
    const { control, flags, isCaptureHeld } = this.state;
    if (!isCaptureHeld && level === (control & TCR.IEDG ? 1 : 0))
      this.change({ capture: this.count, flags: flags | FLAG.ICF });
  }

  private reachCount(): void {
    const { state, count } = this;
    if (count === 0) state.flags |= FLAG.TOF;
    if (count === state.compare && !state.isCompareHeld) {
      state.flags |= FLAG.OCF;
      state.output = state.control & TCR.OLVL;
    }
    this.update();
  }

  private change(changes: Partial<Timer['state']>, clearedFlag = 0): void {
    const state = Object.assign(this.state, changes);
    state.flags &= ~(state.seen & clearedFlag);
    state.seen &= ~clearedFlag;
    this.update();
  }

  /** A count that would change nothing needs no event. */
  private update(): void {
    const { control, flags, compare, output, isCompareHeld, startedAt, clock } = this.state;
    const ticksTo = (count: number) => ((count - this.count - 1) & 0xffff) + 1;
    const comparing = !isCompareHeld && (!(flags & FLAG.OCF) || output !== (control & TCR.OLVL));
    const ticks = Math.min(flags & FLAG.TOF ? Infinity : ticksTo(0), comparing ? ticksTo(compare) : Infinity);
    this.countReached.set(cycleAt(clock, startedAt + (this.ticks + ticks) * CYCLES_PER_COUNT));
    this.outputPin.drive(output);
    this.request.set((control & flags) !== 0);
  }
}

export const timer = defineBuiltIn({
  summary: "The 68HC05's 16-bit timer, with capture on TCAP and compare on TCMP",
  options: {},
  ports: PORTS,
  create: (context) => new Timer(context),
});

import { VECTOR } from '../../../cpus/h16/exceptions.ts';
import type { ClockEvent, Device, IoRegister } from '../../core/device.ts';
import type { InterruptLine } from '../../core/interrupts.ts';
import { option } from '../../core/options.ts';
import type { Ports, PortTable } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { Pin } from '../../io/pins.ts';
import { cycleAt, type ModuleClock, moduleTime, SYSTEM_STOP, setStopped } from '../module-clock.ts';

const MODE = { measurement: 0, oneShot: 1, normal: 2, twoPhase: 3 };
const CLOCK = { pin: 6, timer2: 7 };
const DIVIDERS: Record<number, number | undefined> = { 0: 8, 4: 64 };
const TRIGGER = { pin: 2, timer2: 3 };
const CNTR = { DMA: 0x100, CIE: 0x80, OIE: 0x40, MIE: 0x20, OLB: 0x10, OLA: 0x08, UCE: 0x04, UCRC: 0x02, STP: 0x01 };
const STR = { CF: 8, OF: 4, MF: 2 };
/** In the order of their vectors. */
const CAUSES = [
  { name: 'match', flag: STR.CF, enable: CNTR.CIE },
  { name: 'measured', flag: STR.MF, enable: CNTR.MIE },
  { name: 'overflow', flag: STR.OF, enable: CNTR.OIE },
];
const WRAP = 0x10000;

const PORTS = {
  match: { output: 'pulse', about: 'The count matches, while CNTR asks for DMA' },
  output: { output: 'level', about: 'The level of its output' },
  cascade: { input: 'level', about: "Another timer's output, as a clock or a trigger" },
  systemStop: SYSTEM_STOP,
} as const satisfies PortTable;

const atReset = (now: number) => ({
  ucr: 0,
  ccra: 0xffff,
  ccrb: 0xffff,
  cntr: 0,
  flags: 0,
  /** The flags that were set when STR was last read. Only they can be cleared. */
  seen: 0,
  isTriggered: false,
  isLevelA: false,
  /** Of the two-phase output: 0 to 3, and whether TIOB leads in this turn. */
  phase: 0,
  isReversed: false,
  output: 0,
  countedTo: now,
  /** The lower half of UCR as it was when the upper half alone was read. */
  lowerHalf: undefined as number | undefined,
  clock: { missed: 0 } as ModuleClock,
});

/** It counts only when something looks, and schedules an event only for a change that shows. */
class Timer implements Device {
  state = atReset(0);
  readonly registers: IoRegister[];
  private readonly countReached: ClockEvent;
  private readonly lines: InterruptLine[];
  private readonly pins: { a: Pin; b: Pin };

  constructor(
    private readonly context: Services<Ports<typeof PORTS>>,
    channel: number,
  ) {
    this.countReached = context.event('count reached', () => this.change());
    const vector = VECTOR.timer + 3 * (channel - 1);
    this.lines = CAUSES.map(({ name }, index) => context.interrupt(`${context.name} ${name}`, vector + index));
    this.pins = {
      a: context.pin(`TIOA${channel}`, { onChange: (level) => this.trigger(TRIGGER.pin, level) }),
      b: context.pin(`TIOB${channel}`, { onChange: (level) => this.clockEdge(CLOCK.pin, level) }),
    };
    const { output, cascade, systemStop } = context.ports;
    output.follow(() => this.state.output === 1);
    cascade.listen((isHigh) => {
      this.clockEdge(CLOCK.timer2, Number(isHigh));
      this.trigger(TRIGGER.timer2, Number(isHigh));
    });
    systemStop.listen((isStopped) => {
      setStopped(context, this.state.clock, isStopped);
      this.change();
    });
    const register = (name: string, offset: number, key: 'ucr' | 'ccra' | 'ccrb' | 'cntr'): IoRegister => ({
      name: `${name}${channel}`,
      offset,
      size: 2,
      peek: () => this.current[key],
      write: (value) =>
        this.change(() => {
          this.state[key] = value;
          if (key === 'ccra') this.clear(STR.OF);
        }),
    });
    const clearing = (plain: IoRegister, flag: number): IoRegister => ({
      ...plain,
      read: () => {
        if (this.state.seen & flag) this.change(() => this.clear(flag));
        return plain.peek();
      },
    });
    const status = () => this.current.flags | this.state.output;
    const controlBits = 'MDS1 MDS0 CSS2 CSS1 CSS0 TSS1 TSS0 DMA CIE OIE MIE OLB OLA UCE UCRC STP';
    const count = clearing(register('UCR', 0, 'ucr'), STR.MF);
    const readCount = (mask: number) => {
      const word = count.read?.(mask) ?? 0;
      const { lowerHalf = word } = this.state;
      this.state.lowerHalf = mask === 0xff00 ? word & 0xff : undefined;
      return mask === 0xff ? lowerHalf : word;
    };
    this.registers = [
      { ...count, read: readCount },
      register('CCRA', 2, 'ccra'),
      register('CCRB', 4, 'ccrb'),
      clearing({ ...register('CNTR', 6, 'cntr'), bits: controlBits }, STR.CF),
      {
        name: `STR${channel}`,
        offset: 8,
        size: 2,
        bits: '- - - - - - - - - - - - CF OF MF OLS',
        peek: status,
        read: () => {
          this.state.seen = this.current.flags;
          return status();
        },
        steadyUntil: () => this.nextCountEvent,
      },
    ];
  }

  reset(): void {
    this.state = atReset(this.context.now);
    this.change();
  }

  private get mode(): number {
    return this.state.cntr >> 14;
  }

  private get clockSource(): number {
    return (this.state.cntr >> 11) & 7;
  }

  private get isCounting(): boolean {
    const { cntr, isTriggered } = this.state;
    return !(cntr & CNTR.UCRC) && (isTriggered || (cntr & CNTR.UCE) !== 0);
  }

  /** The state, counted up to now. */
  private get current() {
    const { state } = this;
    const [from, to] = [state.countedTo, moduleTime(this.context, state.clock)];
    const divider = DIVIDERS[this.clockSource];
    if (to <= from) return state;
    state.countedTo = to;
    if (divider) this.count(Math.floor(to / divider) - Math.floor(from / divider));
    return state;
  }

  private clear(flag: number): void {
    this.state.flags &= ~(this.state.seen & flag);
    this.state.seen &= ~flag;
  }

  private change(action?: () => void): void {
    const state = this.current;
    action?.();
    if (state.cntr & CNTR.UCRC) Object.assign(state, { ucr: 0, isTriggered: false, isLevelA: false, phase: 0 });
    this.driveOutputs();
    for (const [index, { flag, enable }] of CAUSES.entries())
      this.lines[index].set((state.flags & flag) !== 0 && (state.cntr & enable) !== 0);
    this.countReached.set(this.hasVisibleEvents ? this.nextCountEvent : Infinity);
  }

  /** The cycle of the next match or overflow. */
  private get nextCountEvent(): number {
    const { countedTo, clock } = this.current;
    const divider = DIVIDERS[this.clockSource];
    if (!divider || !this.isCounting) return Infinity;
    return cycleAt(clock, (Math.floor(countedTo / divider) + this.ticksToEvent) * divider);
  }

  private get hasVisibleEvents(): boolean {
    const { cntr, flags, ucr, ccra } = this.state;
    const canOverflow = this.mode === MODE.measurement || ucr >= ccra;
    const interrupts = (cntr & CNTR.CIE && !(flags & STR.CF)) || (cntr & CNTR.OIE && !(flags & STR.OF) && canOverflow);
    const levelsDiffer = !(cntr & CNTR.OLA) !== !(cntr & CNTR.OLB);
    const hasWaveform = this.mode === MODE.twoPhase || (levelsDiffer && (this.usesCcrb || this.state.isLevelA));
    return Boolean(interrupts || hasWaveform || cntr & CNTR.DMA);
  }

  private get usesCcrb(): boolean {
    return this.state.ccrb < this.state.ccra;
  }

  private get ticksToEvent(): number {
    const { ucr, ccra, ccrb } = this.state;
    return Math.min(ccra > ucr ? ccra : WRAP, ccrb > ucr ? ccrb : WRAP) - ucr;
  }

  private count(ticks: number): void {
    const { state } = this;
    for (let left = ticks; left > 0 && this.isCounting; ) {
      const step = Math.min(left, this.ticksToEvent);
      const isEvent = step === this.ticksToEvent;
      left -= step;
      state.ucr = (state.ucr + step) % WRAP;
      if (isEvent) this.reach(state.ucr);
      // Whole periods in which nothing shows are all alike, so one stands for them.
      const period = this.mode === MODE.measurement ? WRAP : state.ccra || WRAP;
      if (state.ucr === 0 && left > period && !this.hasVisibleEvents) left = period + (left % period);
    }
  }

  private reach(count: number): void {
    const { state, mode } = this;
    if (count === 0) state.flags |= STR.OF;
    const isA = count === state.ccra;
    const isB = count === state.ccrb && !(mode === MODE.twoPhase && state.cntr & CNTR.DMA);
    if (!isA && !isB) return;
    state.flags |= STR.CF;
    if (isA) state.isLevelA = false;
    else if (this.usesCcrb) state.isLevelA = true;
    if (isA && mode !== MODE.measurement) state.ucr = 0;
    if (mode === MODE.oneShot && (isA || !(state.cntr & CNTR.STP))) {
      state.cntr &= ~CNTR.UCE;
      state.isTriggered = false;
    }
    if (mode === MODE.twoPhase && (isA || this.usesCcrb)) {
      if (state.phase === 0) state.isReversed = (state.cntr & CNTR.STP) !== 0;
      state.phase = (state.phase + 1) & 3;
    }
    this.driveOutputs();
    if (state.cntr & CNTR.DMA) this.context.ports.match.pulse();
  }

  private driveOutputs(): void {
    const { state, mode, pins } = this;
    const level = Number((state.cntr & (state.isLevelA ? CNTR.OLA : CNTR.OLB)) !== 0);
    const phases = [Number(state.phase === 1 || state.phase === 2), Number(state.phase >= 2)];
    const [a, b] = state.isReversed ? phases.reverse() : phases;
    const isTwoPhase = mode === MODE.twoPhase;
    pins.a.drive(isTwoPhase ? a : mode === MODE.normal ? level : undefined);
    pins.b.drive(isTwoPhase ? b : mode === MODE.oneShot ? level : undefined);
    const output = isTwoPhase ? a | b : level;
    if (output === state.output) return;
    state.output = output;
    this.context.ports.output.update();
  }

  private clockEdge(source: number, level: number): void {
    const isOutput = source === CLOCK.pin && (this.mode === MODE.oneShot || this.mode === MODE.twoPhase);
    if (level === 0 || source !== this.clockSource || isOutput || this.state.clock.stoppedAt !== undefined) return;
    this.change(() => this.count(1));
  }

  private trigger(source: number, level: number): void {
    const { state, mode } = this;
    const isTriggerable = mode === MODE.measurement || mode === MODE.oneShot;
    if (!isTriggerable || source !== ((state.cntr >> 9) & 3) || state.clock.stoppedAt !== undefined) return;
    this.change(() => {
      if (level === 1) Object.assign(state, { ucr: 0, isTriggered: true, isLevelA: false });
      else if (mode === MODE.measurement) Object.assign(state, { flags: state.flags | STR.MF, isTriggered: false });
    });
  }
}

export const timer = defineBuiltIn({
  summary: 'A 16-bit timer of the H16, with the pins TIOA and TIOB',
  options: { channel: option.integer("Which of the chip's timers it is", 1, 2) },
  ports: PORTS,
  create: (context, { channel }) => new Timer(context, channel),
});

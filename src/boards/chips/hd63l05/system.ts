import { halt, VECTORS } from '../../../cpus/m6805/interrupts.ts';
import { HALTED, INT_LOW } from '../../../cpus/m6805/registers.ts';
import type { Device, DeviceReport } from '../../core/device.ts';
import { type OptionValues, option } from '../../core/options.ts';
import type { LinkType, Ports, PortTable } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import { controlRegister, type Fields, ioTable } from './control-register.ts';
import { Oscillator, type OscillatorState } from './oscillator.ts';

const CRYSTAL_HZ = 32768;
/** In ticks of the slow clock, by TBSELECT. */
const TIME_BASE_PERIODS = [CRYSTAL_HZ / 16, CRYSTAL_HZ];
/** The manual's supply currents, at 400 kHz with no load and the converter off. */
const TYPICAL_MICROAMPS = { crystal: 100, rc: 120, halted: 40, stopped: 30, standby: 1 };

const OPTIONS = {
  oscillator: option.withDefault(option.choice('The main oscillator', ['crystal', 'rc']), 'crystal'),
  watchCrystal: option.withDefault(option.boolean('A 32768 Hz crystal; else a third of the cycle clock'), true),
  restartDelay: option.withDefault(option.number('Seconds that an RC oscillator takes to restart', 0, 1), 0),
};

const CLOCKS: LinkType<SystemControl> = { name: 'hd63l05-system' };

/** The ports of each device that runs on this one's clocks. */
export const CLOCKED_PORTS = {
  system: { input: CLOCKS, isRequired: true, about: 'Its clocks, and the state of standby' },
} as const satisfies PortTable;

const PORTS = {
  clocks: { output: CLOCKS, about: 'The oscillators, standby and the mode of the LCD' },
} as const satisfies PortTable;

/** The oscillators, the time base, halt and standby, and the pins INT and E. */
export class SystemControl implements Device {
  state = {
    control: { TBINT: 0, TBMASK: 1, TBSELECT: 0, TBRESET: 0, HALT: 0, EXT: 0, DUTY: 0 } as Fields<'SYSCTRL'>,
    /** The slow tick at which the time base's divider was last reset. */
    dividerStart: 0,
    main: { lost: 0 } as OscillatorState,
    slow: { lost: 0 } as OscillatorState,
    isInStandby: false,
    wakeUps: 0,
  };
  readonly registers;
  readonly mainClock = new Oscillator(1, 1, () => this.state.main);
  readonly slowClock: Oscillator;
  /** Told when a clock starts or stops, or the LCD's mode changes. */
  readonly listeners = new Set<() => void>();
  /** Told when the divider behind the slow clock is reset. */
  readonly dividerListeners = new Set<() => void>();
  private readonly timeBaseRequest;
  private readonly pinRequest;
  private readonly timeBaseEvent;
  private readonly haltEvent;
  private readonly rankRequests;
  /** E. It is high for as long as the chip's would pulse. */
  private readonly clockPin;
  private readonly stopsMainClockInHalt: boolean;

  constructor(
    private readonly context: Services<Ports<typeof PORTS>>,
    private readonly options: OptionValues<typeof OPTIONS>,
  ) {
    const [ticks, cycles] = options.watchCrystal ? [CRYSTAL_HZ, Math.ceil(context.clockHz)] : [1, 3];
    this.slowClock = new Oscillator(ticks, cycles, () => this.state.slow);
    this.stopsMainClockInHalt = options.oscillator === 'rc' && options.watchCrystal;
    this.timeBaseRequest = context.interrupt('timebase', VECTORS.timebase);
    this.pinRequest = context.interrupt('int', VECTORS.int, () => this.pinRequest.set(false));
    this.timeBaseEvent = context.event('time base', () => {
      this.state.control.TBINT = 1;
      this.updateTimeBase();
    });
    this.haltEvent = context.event('halt', () => {
      halt(context.processor.core);
      this.clockPin.drive(0);
      if (this.stopsMainClockInHalt) this.updateClocks();
    });
    this.rankRequests = context.controlInterrupts({
      // Priority falls with the vector's address.
      request: ({ vector }) => (this.state.isInStandby ? undefined : { vector, level: vector }),
      taken: () => this.wake(),
    });
    context.ports.clocks.offer(this);
    context.pin('INT', { idle: 1, onChange: (level) => this.interruptPinChanged(level) });
    this.clockPin = context.pin('E', { idle: 1 });
    context.pin('SB', { onChange: (level) => this.setStandby(level === 1) });
    const peek = () => this.state.control;
    this.registers = [controlRegister(ioTable(context), 'SYSCTRL', peek, (fields) => this.write(fields))];
  }

  reset(): void {
    const DUTY = ioTable(this.context).DUTYTHIRD;
    this.state.control.HALT = 0;
    this.write({ TBINT: 0, TBMASK: 1, TBSELECT: 0, TBRESET: 1, HALT: 0, EXT: 0, DUTY });
    this.updateClocks();
  }

  ignoresReset(): boolean {
    return this.state.isInStandby;
  }

  report(): DeviceReport | undefined {
    const { processor, clockHz } = this.context;
    const { cycles, sleptCycles } = processor;
    const { slow, wakeUps } = this.state;
    if (cycles === 0) return undefined;
    // Only standby stops the slow clock.
    const standbyCycles = slow.lost + cycles - (slow.stoppedAt ?? cycles);
    const haltedCycles = Math.max(sleptCycles - standbyCycles, 0);
    const share = (part: number) => `${((100 * part) / cycles).toFixed(3)}%`;
    const standby = standbyCycles > 0 ? ` and in standby ${share(standbyCycles)}` : '';
    const seconds = Number((cycles / clockHz).toFixed(3));
    const typical = TYPICAL_MICROAMPS[this.options.oscillator];
    const halted = this.stopsMainClockInHalt ? TYPICAL_MICROAMPS.stopped : TYPICAL_MICROAMPS.halted;
    const charge =
      typical * (cycles - haltedCycles - standbyCycles) +
      halted * haltedCycles +
      TYPICAL_MICROAMPS.standby * standbyCycles;
    const microamps = Number((charge / cycles).toFixed(2));
    return {
      text: `halted ${share(haltedCycles)}${standby} of ${seconds} s, with ${wakeUps} wake-up${wakeUps === 1 ? '' : 's'}; about ${microamps} µA`,
      figures: { haltedCycles, haltedShare: haltedCycles / cycles, standbyCycles, wakeUps, microamps },
    };
  }

  private write(fields: Fields<'SYSCTRL'>): void {
    const { state, context } = this;
    const before = state.control;
    if (fields.TBRESET) {
      state.dividerStart = this.slowClock.ticksAt(context.now);
      for (const listener of this.dividerListeners) listener();
    }
    if (fields.HALT) this.haltEvent.set(context.now);
    fields.TBINT &= before.TBINT;
    fields.TBRESET = 0;
    state.control = fields;
    this.updateTimeBase();
    if (fields.DUTY !== before.DUTY) for (const listener of this.listeners) listener();
  }

  private updateTimeBase(): void {
    const { control, dividerStart } = this.state;
    this.timeBaseRequest.set(control.TBINT === 1 && control.TBMASK === 0);
    if (control.TBINT) return;
    const period = TIME_BASE_PERIODS[control.TBSELECT];
    const tick = this.slowClock.ticksAt(this.context.now);
    this.timeBaseEvent.set(this.slowClock.cycleOf(tick + period - ((tick - dividerStart) % period)));
  }

  private wake(): void {
    const { processor, clockHz } = this.context;
    if (!processor.core.get(HALTED)) return;
    this.state.control.HALT = 0;
    this.state.wakeUps++;
    this.clockPin.drive(undefined);
    if (!this.stopsMainClockInHalt) return;
    const delay = Math.round(this.options.restartDelay * clockHz);
    processor.core.addCycles(delay);
    processor.sleptCycles += delay;
    this.updateClocks();
  }

  private interruptPinChanged(level: number): void {
    this.context.processor.core.set(INT_LOW, 1 - level);
    if (level === 0) this.pinRequest.set(true);
  }

  private setStandby(isInStandby: boolean): void {
    const { processor } = this.context;
    this.state.isInStandby = isInStandby;
    processor.isAsleep = isInStandby || processor.core.get(HALTED) === 1;
    this.updateClocks();
    this.updateTimeBase();
    this.rankRequests();
  }

  /** Clocks start and stop between instructions, so by the processor's time rather than an event's. */
  private updateClocks(): void {
    const { isInStandby, control } = this.state;
    const { cycles } = this.context.processor;
    this.clockPin.drive(isInStandby || control.HALT ? 0 : undefined);
    this.slowClock.run(!isInStandby, cycles);
    this.mainClock.run(!isInStandby && !(control.HALT && this.stopsMainClockInHalt), cycles);
    for (const listener of this.listeners) listener();
  }
}

export const systemControl = defineBuiltIn({
  summary: "The HD63L05's oscillators, time base, halt, standby and INT pin",
  options: OPTIONS,
  ports: PORTS,
  create: (context, options) => new SystemControl(context, options),
});

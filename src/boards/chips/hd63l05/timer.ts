import { VECTORS } from '../../../cpus/m6805/interrupts.ts';
import type { Device, IoRegister } from '../../core/device.ts';
import type { Ports } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import { controlRegister, type Fields, ioTable } from './control-register.ts';
import type { Oscillator } from './oscillator.ts';
import { CLOCKED_PORTS, type SystemControl } from './system.ts';

const PRESCALER_RANGE = 128;

const resetState = () => ({
  control: { TINT: 0, TMASK: 1, TPIN: 0, T32K: 0, TPRESCALE: 0 } as Fields<'TCTRL'>,
  count: 0xff,
  /** Input pulses, modulo the prescaler's range. */
  phase: 0,
  /** The tick of the chosen clock that `count` and `phase` are true for. */
  tick: 0,
  isGateOpen: true,
});

/** It does not tick: it works out its count when that is wanted. */
class Timer implements Device {
  state = resetState();
  readonly registers: IoRegister[];
  private readonly request;
  private readonly reachesZero;
  private readonly pin;
  private system!: SystemControl;

  constructor(private readonly context: Services<Ports<typeof CLOCKED_PORTS>>) {
    const table = ioTable(context);
    this.request = context.interrupt('timer', VECTORS.timer);
    this.reachesZero = context.event('zero', this.update);
    this.pin = context.pin('TIMER', { idle: 1, onChange: (level) => this.pinChanged(level) });
    const writeCount = (count: number) => {
      this.catchUp();
      this.state.count = count;
      this.update();
    };
    this.registers = [
      { name: 'TDATA', offset: table.TDATA, peek: () => this.catchUp().count, write: writeCount },
      {
        ...controlRegister(
          table,
          'TCTRL',
          () => this.catchUp().control,
          (fields) => this.writeControl(fields),
        ),
        // Its flag is set by an event.
        steadyUntil: () => Infinity,
      },
    ];
  }

  reset(): void {
    this.system = this.context.ports.system.target;
    this.system.listeners.add(this.update);
    this.state = { ...resetState(), isGateOpen: this.pin.level === 1 };
    this.state.tick = this.clock.ticksAt(this.context.now);
    this.update();
  }

  private get clock(): Oscillator {
    return this.state.control.T32K ? this.system.slowClock : this.system.mainClock;
  }

  private get isClocked(): boolean {
    return this.state.isGateOpen && !this.state.control.TPIN;
  }

  private writeControl(fields: Fields<'TCTRL'>): void {
    fields.TINT &= this.catchUp().control.TINT;
    this.state.control = fields;
    this.state.tick = this.clock.ticksAt(this.context.now);
    this.update();
  }

  private pinChanged(level: number): void {
    const state = this.catchUp();
    state.isGateOpen = level === 1;
    if (level === 0 && state.control.TPIN && !this.system.state.isInStandby) this.advance(1);
    this.update();
  }

  private catchUp() {
    const { state } = this;
    const tick = Math.max(this.clock.ticksAt(this.context.now), state.tick);
    if (this.isClocked) this.advance(tick - state.tick);
    state.tick = tick;
    return state;
  }

  private advance(pulses: number): void {
    const { state } = this;
    const divisor = 1 << state.control.TPRESCALE;
    const steps = Math.floor(((state.phase % divisor) + pulses) / divisor);
    if (steps >= (state.count || 256)) state.control.TINT = 1;
    state.count = (state.count - (steps % 256)) & 0xff;
    state.phase = (state.phase + pulses) % PRESCALER_RANGE;
  }

  private readonly update = (): void => {
    const { control, count, phase, tick } = this.catchUp();
    const divisor = 1 << control.TPRESCALE;
    const pulsesToZero = (count || 256) * divisor - (phase % divisor);
    this.request.set(control.TINT === 1 && control.TMASK === 0);
    this.reachesZero.set(this.isClocked && !control.TINT ? this.clock.cycleOf(tick + pulsesToZero) : Infinity);
  };
}

export const timer = defineBuiltIn({
  summary: "The HD63L05's 8-bit timer, with its prescaler and TIMER pin",
  options: {},
  ports: CLOCKED_PORTS,
  create: (context) => new Timer(context),
});

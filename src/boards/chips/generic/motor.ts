import type { ClockEvent, Device } from '../../core/device.ts';
import { type OptionValues, option } from '../../core/options.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { Pin } from '../../io/pins.ts';

/** By the levels of the two inputs. */
const DIRECTIONS = ['off', 'reverse', 'forward', 'brake'] as const;
/** Firmware sets the power by pulses of a millisecond or more, so it is an average over this time. */
const WINDOW_SECONDS = 0.128;
/** A smaller change, in percent, is only a pulse that fell into the next window. */
const LEAST_CHANGE = 2;

export interface MotorView {
  kind: 'motor';
  direction: (typeof DIRECTIONS)[number];
  /** In percent. */
  power: number;
}

const OPTIONS = { forwardPin: option.text('Drives it forward'), reversePin: option.text('Drives it in reverse') };

function initialState() {
  /** `cycles` has the time that this window has spent in each direction, up to the cycle `since`. */
  return { drive: 0, since: 0, cycles: [0, 0, 0, 0], direction: 0, power: 0 };
}

class Motor implements Device {
  state = initialState();
  readonly registers = [];
  private readonly pins: Pin[];
  private readonly windowEnd: ClockEvent;
  private readonly window: number;

  constructor(
    private readonly context: Services,
    { forwardPin, reversePin }: OptionValues<typeof OPTIONS>,
  ) {
    this.pins = [reversePin, forwardPin].map((name) => context.pin(name, { onChange: () => this.account() }));
    this.windowEnd = context.event('window', () => this.measure());
    this.window = Math.ceil(WINDOW_SECONDS * context.clockHz);
  }

  reset(isPowerUp: boolean): void {
    if (isPowerUp) this.state = initialState();
    else this.account();
  }

  view(): MotorView {
    return { kind: 'motor', direction: DIRECTIONS[this.state.direction], power: this.state.power };
  }

  private account(): void {
    const { state, pins } = this;
    const { now } = this.context;
    if (this.windowEnd.at === Infinity) {
      state.cycles.fill(0);
      this.windowEnd.set(now + this.window);
    } else state.cycles[state.drive] += now - state.since;
    state.since = now;
    state.drive = pins[0].level | (pins[1].level << 1);
  }

  private measure(): void {
    const { state, window } = this;
    const { cycles } = state;
    cycles[state.drive] += this.context.now - state.since;
    // Between the pulses of a motor that runs, some firmware brakes it.
    const running = cycles[1] > cycles[2] ? 1 : 2;
    const percent = (direction: number) => Math.min(Math.round((100 * cycles[direction]) / window), 100);
    const direction = [running, 3].find((each) => percent(each) > 0) ?? 0;
    const power = direction === 0 ? 0 : percent(direction);
    const isSteady = cycles[state.drive] >= window;
    const change = Math.abs(power - state.power);
    if (direction !== state.direction || change >= (isSteady ? 1 : LEAST_CHANGE)) {
      Object.assign(state, { direction, power });
      this.context.emit({ ...this.view(), line: direction === 0 ? 'off' : `${DIRECTIONS[direction]} ${power}%` });
    }
    if (!isSteady) this.account();
  }
}

export const motor = defineBuiltIn({
  summary: 'A motor on a bridge with two inputs. It reports its direction and its power',
  options: OPTIONS,
  create: (context, options) => new Motor(context, options),
});

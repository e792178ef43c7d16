// What the world does to an RCX: its buttons, sensors and battery.
import { InputError } from '../../../errors.ts';
import { quoted } from '../../../text/lines.ts';
import { parseInteger, parseVoltage } from '../../../text/numbers.ts';
import type { Device } from '../../core/device.ts';
import { option } from '../../core/options.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';

/** A button is down for this long, and then up for as long, which outlasts firmware's debouncing. */
const PRESS_SECONDS = 0.15;
const KEYS = 'ovpr';
const LABELS = ['On-Off', 'View', 'Prgm', 'Run'];
const VOLTS_PER_STEP = 5 / 1024;
/** A touch sensor is about 500 ohms when pressed, against a pull-up of 10 kilohms. */
const READINGS: Record<string, number | undefined> = { pressed: 49, released: 1023 };
const BATTERY_VOLTS_PER_STEP = 43.988 / 1560;

export interface ButtonsView {
  kind: 'buttons';
  buttons: { label: string; pin: string }[];
  pressSeconds: number;
}

/** The number that a sensor or the battery was last given, from 0 to `most`. */
export interface SourceView {
  kind: 'source';
  value: number;
  most: number;
  unit?: string;
  /** The value of a touch sensor that is pressed. */
  pressed?: number;
}

export const buttons = defineBuiltIn({
  summary: "The RCX's buttons. It is a serial port, on which the letters o, v, p and r press them",
  options: { pins: option.list(option.text('Those that On-Off, View, Prgm and Run pull low'), 4, 4) },
  create(context, options) {
    const pins = options.pins.map((name) => context.pin(name, { idle: 1 }));
    const line = context.serial(() => step.at === Infinity && next());
    const step = context.event('step', next);
    const buttons = options.pins.map((pin, at) => ({ label: LABELS[at], pin }));
    const view = (): ButtonsView => ({ kind: 'buttons', buttons, pressSeconds: PRESS_SECONDS });
    const device = { state: { down: -1 }, registers: [], reset: () => next(), view };
    function next(): void {
      const { state } = device;
      const wasDown = state.down >= 0;
      pins[state.down]?.drive(undefined);
      state.down = -1;
      while (!wasDown && state.down < 0 && line.waiting > 0)
        state.down = KEYS.indexOf(String.fromCharCode(line.take() ?? 0).toLowerCase());
      pins[state.down]?.drive(0);
      if (wasDown || state.down >= 0) step.set(context.now + Math.ceil(PRESS_SECONDS * context.clockHz));
    }
    return device;
  },
});

/** Its input is a number, which gives `scale` volts each on the channel. */
function source(
  context: Services,
  {
    channel,
    initial,
    scale,
    ...range
  }: { channel: string; initial: number; scale: number } & Omit<SourceView, 'kind' | 'value'>,
  parse: (text: string) => number | undefined,
  expected: string,
): Device {
  const input = context.analogue(channel);
  const receive = (data: unknown) => context.setVolts(channel, Number(data) * scale);
  return {
    state: {},
    registers: [],
    reset: (isPowerUp) => isPowerUp && receive(initial),
    receive,
    view: (): SourceView => ({ kind: 'source', value: input.volts / scale, ...range }),
    parseInput(text) {
      const value = parse(text);
      if (value === undefined) throw new InputError(`expected ${expected} for ${context.name}, not ${quoted(text)}`);
      return value;
    },
  };
}

function parseReading(text: string): number | undefined {
  const reading = Object.hasOwn(READINGS, text) ? READINGS[text] : parseInteger(text);
  return reading !== undefined && reading >= 0 && reading <= 1023 ? reading : undefined;
}

const channel = option.text('The analogue input that it drives');

export const sensor = defineBuiltIn({
  summary: 'A sensor of the RCX. Its timed input is pressed, released, or a reading from 0 to 1023',
  options: { channel },
  create: (context, { channel }) =>
    source(
      context,
      { channel, initial: 1023, scale: VOLTS_PER_STEP, most: 1023, pressed: READINGS.pressed },
      parseReading,
      'pressed, released or 0 to 1023',
    ),
});

export const battery = defineBuiltIn({
  summary: "The RCX's battery, behind its divider. Its timed input is a voltage",
  options: { channel, volts: option.withDefault(option.number('Its voltage at first', 0, 28), 9) },
  create: (context, { channel, volts }) =>
    source(
      context,
      { channel, initial: volts, scale: VOLTS_PER_STEP / BATTERY_VOLTS_PER_STEP, most: Math.max(volts, 10), unit: 'V' },
      parseVoltage,
      'a voltage, such as 7.2V,',
    ),
});

// Which bit of the controller's memory lights which segment. The high digit is the byte, and the low one the bit.
import { type DisplayCell, type DisplayView, displayView } from '../../io/display.ts';

/** Segments a to g, from the left. The last digit is the program's number. */
const DIGITS = [
  [0x34, 0x71, 0x73, 0x37, 0x77, 0x75, 0x35],
  [0x30, 0x81, 0x83, 0x33, 0x87, 0x85, 0x31],
  [0x10, 0x51, 0x53, 0x13, 0x67, 0x65, 0x11],
  [0x04, 0x41, 0x43, 0x07, 0x57, 0x55, 0x05],
  [0x14, 0x25, 0x27, 0x17, 0x47, 0x45, 0x15],
];
const MINUS = 0x76;
const POINTS = [0x86, 0x66, 0x56];
const FIGURE = { standing: 0x02, walking: 0x03 };
/** Selected, then the left and the right arrow. */
const MOTORS = { A: [0x72, 0x36, 0x32], B: [0x06, 0x12, 0x42], C: [0x16, 0x46, 0x26] };
/** Selected, then active. */
const SENSORS = { 1: [0x60, 0x61], 2: [0x54, 0x50], 3: [0x44, 0x24] };
const GAUGES = { circle: [0x20, 0x21, 0x23, 0x22], dots: [0x64, 0x80, 0x84, 0x70, 0x74], ir: [0x62, 0x63] };
const BATTERY = 0x40;

export interface GlassView extends DisplayView {
  /** Which are lit, in the order of the tables above. */
  symbols: {
    figure?: keyof typeof FIGURE;
    motors: Record<string, boolean[]>;
    sensors: Record<string, boolean[]>;
    gauges: Record<string, boolean[]>;
    battery: boolean;
  };
}

/** The digits, followed by a word for each symbol that is lit. */
export function glassView(memory: readonly number[]): GlassView {
  const isLit = (segment: number) => ((memory[segment >> 4] >> (segment & 7)) & 1) === 1;
  const ifLit = (segment: number, text: string) => (isLit(segment) ? text : '');
  const mark = (symbol: string, segment: number): DisplayCell => ({ kind: 'mark', symbol, isLit: isLit(segment) });
  const digits = DIGITS.flatMap((digit, index): DisplayCell[] => [
    { kind: 'digit', segments: digit.reduce((all, segment, bit) => all | (Number(isLit(segment)) << bit), 0) },
    ...(index < POINTS.length ? [mark('.', POINTS[index])] : []),
  ]);
  const figure = (['walking', 'standing'] as const).find((pose) => isLit(FIGURE[pose]));
  const words = [
    figure,
    ...Object.entries(MOTORS).map(([name, [selected, left, right]]) =>
      [selected, left, right].some(isLit) ? ifLit(selected, '^') + ifLit(left, '<') + name + ifLit(right, '>') : '',
    ),
    ...Object.entries(SENSORS).map(([name, [selected, active]]) =>
      [selected, active].some(isLit) ? `${ifLit(selected, '^')}S${name}${ifLit(active, '*')}` : '',
    ),
    ...Object.entries(GAUGES).map(([name, parts]) =>
      parts.some(isLit) ? `${name}:${parts.filter(isLit).length}` : '',
    ),
    ifLit(BATTERY, 'battery'),
  ].filter(Boolean);
  const symbols: DisplayCell[] =
    words.length > 0 ? [{ kind: 'mark', symbol: ` [${words.join(' ')}]`, isLit: true }] : [];
  const lit = (table: Record<string, number[]>) =>
    Object.fromEntries(Object.entries(table).map(([name, segments]) => [name, segments.map(isLit)]));
  return {
    ...displayView([mark('-', MINUS), ...digits, ...symbols]),
    symbols: { figure, motors: lit(MOTORS), sensors: lit(SENSORS), gauges: lit(GAUGES), battery: isLit(BATTERY) },
  };
}

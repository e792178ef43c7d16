// A captured state holds events, requests and pins by position. A layout names those positions, so that a snapshot
// can be restored on a board that has since gained devices, or whose devices have gained events, lines or pins.
import type { MachineState } from '../../engine/machine.ts';
import { type Pins, RELEASED } from '../io/pins.ts';
import type { Interrupts } from './interrupts.ts';

/** Something that a device made, by the device's name and its own. */
export type Claim = readonly [owner: string, name: string];

/** Each list is in the order in which the things were made. */
export interface Layout {
  /** Each device's name and type. */
  devices: Claim[];
  /** Names in the state's `parts`. */
  parts: Claim[];
  events: Claim[];
  lines: Claim[];
  pins: Claim[];
  analogue: Claim[];
  serial: Claim[];
}

/** The events that belong to no device. */
export const BOARD_EVENT = {
  reset: ['', 'reset'],
  newDevices: ['', 'new devices'],
  script: ['', 'timed input'],
  unnamed: ['', ''],
} as const satisfies Record<string, Claim>;

/** Claims that are alike are told apart by their order. */
function keysOf(claims: readonly Claim[]): string[] {
  const counts = new Map<string, number>();
  return claims.map((claim) => {
    const key = JSON.stringify(claim);
    counts.set(key, (counts.get(key) ?? 0) + 1);
    return key + counts.get(key);
  });
}

/** The first hold on a pin also makes a driver for the outside world and one for the pull-up. */
function driversOf(holds: readonly Claim[]): Claim[] {
  const seen = new Set<string>();
  return holds.flatMap((hold): Claim[] => {
    const [, pin] = hold;
    if (seen.has(pin)) return [hold];
    seen.add(pin);
    return [['', pin], ['', pin], hold];
  });
}

const channelsOf = (claims: readonly Claim[]) =>
  [...new Set(claims.map(([, name]) => name))].map((name): Claim => ['', name]);

/** For each of `claims`, its position in `among`, or -1. */
function positions(claims: readonly Claim[], among: readonly Claim[]): number[] {
  const indexes = new Map(keysOf(among).map((key, index) => [key, index]));
  return keysOf(claims).map((key) => indexes.get(key) ?? -1);
}

function carry(values: readonly number[], from: readonly Claim[], to: readonly Claim[], otherwise: number): number[] {
  return positions(to, from).map((index) => values[index] ?? otherwise);
}

const isRecord = (value: unknown): value is object => (value as object | undefined)?.constructor === Object;

interface Destination {
  layout: Layout;
  /** The states that it has now. */
  parts: MachineState['parts'];
  /** Those of the board and its built-in devices at power-up. They supply the members that a saved state lacks. */
  powerUpParts: MachineState['parts'];
  pins: Pins;
}

/** Gives undefined if the saved state has a device, a pending event or a raised request that has nowhere to go. */
export function fitState(saved: MachineState, from: Layout, board: Destination): MachineState | undefined {
  const to = board.layout;
  const pins = saved.parts.pins as Pins['state'];
  const { raised, presented } = saved.parts.interrupts as Interrupts['state'];
  const lines = positions(from.lines, to.lines);
  const ownedParts = new Set(to.parts.map(([, part]) => part));
  const fits =
    saved.alarms.length === from.events.length &&
    pins.drives.length === driversOf(from.pins).length &&
    !positions(from.devices, to.devices).includes(-1) &&
    Object.keys(saved.parts).every((part) => part in board.parts) &&
    Object.keys(board.parts).every((part) => part in saved.parts || ownedParts.has(part)) &&
    positions(from.events, to.events).every((position, index) => position >= 0 || saved.alarms[index] === Infinity) &&
    raised.every((line) => lines[line] >= 0);
  if (!fits) return undefined;

  const parts = { ...board.parts, ...board.powerUpParts };
  for (const [name, state] of Object.entries(saved.parts)) {
    const initial = board.powerUpParts[name];
    parts[name] = isRecord(initial) && isRecord(state) ? { ...initial, ...state } : state;
  }
  for (const [, port] of to.serial)
    if (!(`serial ${port}` in saved.parts)) parts[`serial ${port}`] = { queue: [], taken: 0 };
  const drives = carry(pins.drives, driversOf(from.pins), driversOf(to.pins), RELEASED);
  const volts = carry(pins.volts, channelsOf(from.analogue), channelsOf(to.analogue), 0);
  parts.pins = { drives, levels: board.pins.levelsUnder(drives), volts } satisfies Pins['state'];
  parts.interrupts = { raised: raised.map((line) => lines[line]), presented: lines[presented] ?? -1 };

  const alarms = carry(saved.alarms, from.events, to.events, Infinity);
  const added = to.devices.map(([name]) => name).filter((name) => !(`device ${name}` in saved.parts));
  if (added.length > 0) {
    const own = parts.board as { newDevices: string[] };
    parts.board = { ...own, newDevices: [...own.newDevices, ...added] };
    alarms[to.events.indexOf(BOARD_EVENT.newDevices)] = saved.cycles;
  }
  return { ...saved, alarms, parts };
}

// A version 1 snapshot names its devices, in the order that they were listed, but not their events, requests and pins.
// This frozen table says what each built-in type made then, in order and under the names that it uses today.
import type { MachineState } from '../../engine/machine.ts';
import type { Board } from '../core/board.ts';
import { BOARD_EVENT, type Claim, type Layout } from '../core/layout.ts';
import type { DeviceSpec } from '../core/spec.ts';

const KINDS = ['events', 'lines', 'pins', 'analogue'] as const;

/** Lists may nest, and an option that is not set stands for nothing. */
type Made = Partial<Record<(typeof KINDS)[number], unknown[]>>;

const numbered = (stem: string, count: number, first = 0) =>
  Array.from({ length: count }, (_, n) => stem + (first + n));
const each = (names: string, before = '', after: unknown = '') => names.split(',').map((name) => before + name + after);
const list = (option: unknown) => (option ?? []) as string[];

const h8System = ({ irqPins }: DeviceSpec): Made => ({
  lines: ['NMI', numbered('IRQ', list(irqPins).length)],
  pins: ['NMI', irqPins],
});

const freeRunning = (captures: string) => (device: DeviceSpec) => ({
  events: [`counter ${device.name}`],
  lines: each(`OCIA,OCIB,FOVI,${captures}`, '', device.suffix),
  pins: [device.outputPins, list(device.capturePins).slice(0, captures.split(',').length), device.clockPin],
});

const MADE: Record<string, ((device: DeviceSpec) => Made) | undefined> = {
  latch: ({ pins }) => ({ pins: [pins] }),
  console: ({ name, vector }) => ({ lines: vector === undefined ? [] : [name] }),
  exit: () => ({}),
  mc6850: ({ name, vector, pin }) => ({ lines: vector === undefined ? [] : [name], pins: [pin] }),
  'h8-300-system': h8System,
  'h8-300h-system': h8System,
  'h8-500-system': h8System,
  'h8-300-timer16': freeRunning('ICIA,ICIB,ICIC,ICID'),
  'h8-500-timer16': freeRunning('ICI'),
  'h8-300h-timer16': ({ name, pins, clockPins }) => ({
    events: numbered(`counter ${name} `, 3),
    lines: [0, 1, 2].map((n) => each('IMIA,IMIB,OVI', '', n)),
    pins: [pins, clockPins],
  }),
  'h8-timer8': ({ name, suffix, outputPin, clockPin, resetPin }) => ({
    events: [`counter ${name}`],
    lines: each('CMIA,CMIB,TOVI', '', suffix),
    pins: [outputPin, clockPin, resetPin],
  }),
  'h8-sci': ({ suffix, basic }) => ({
    events: ['sent', 'received'],
    lines: each(basic ? 'ERI,RXI,TXI' : 'ERI,RXI,TXI,TEI', '', suffix),
  }),
  'h8-watchdog': ({ name }) => ({ events: [`counter ${name}`], lines: ['WOVI'] }),
  'h8-adc': ({ triggerPin }) => ({
    events: ['converted'],
    lines: ['ADI'],
    pins: [triggerPin],
    analogue: numbered('AN', 8),
  }),
  'h8-port': ({ name, width = 8 }) => ({ pins: numbered(name.toUpperCase(), Number(width)) }),
  'etrax-interrupts': () => ({ lines: ['software', 'nmi'], pins: ['NMI'] }),
  'etrax-mmu': () => ({}),
  'etrax-timers': () => ({ events: numbered('timer', 2), lines: numbered('timer', 2) }),
  'etrax-watchdog': () => ({ events: ['timeout'], lines: ['watchdog'] }),
  'etrax-serial': ({ port }) => ({ events: ['sent', 'received'], lines: each('data,ready', `ser${port}_`) }),
  'etrax-setup': () => ({}),
  'hd63l05-system': () => ({ events: ['time base', 'halt'], lines: ['timebase', 'int'], pins: ['INT', 'SB'] }),
  'hd63l05-ports': () => ({ pins: [numbered('PA', 8), numbered('PB', 8), numbered('PC', 4)] }),
  'hd63l05-timer': () => ({ events: ['zero'], lines: ['timer'], pins: ['TIMER'] }),
  'hd63l05-adc': () => ({ events: ['converted'], lines: ['adc'], analogue: numbered('CH', 8, 1) }),
  'hd63l05-lcd': () => ({ events: ['strobe end', 'response'], pins: [numbered('SEG', 17, 1), 'WRITE'] }),
  'hsp-codec': () => ({ events: ['sample'] }),
  'hsp-host': () => ({ events: ['acknowledge'], lines: ['transfer'], pins: ['BIT', 'TXRQ'] }),
  'h16-bus': () => ({ events: ['end of reset pulse'], pins: ['RES'] }),
  'h16-interrupts': () => ({ lines: each('NMI,IRQ0,IRQ1'), pins: each('NMI,IRQ0,IRQ1') }),
  'h16-asci': ({ name, channel }) => ({
    events: ['character end'],
    lines: each('RXRDY,TXRDY,RXINT,TXINT', `${name} `),
    pins: each('CTS,DCD,RTS', '', channel),
  }),
  'h16-timer': ({ name, channel }) => ({
    events: ['count reached'],
    lines: each('match,measured,overflow', `${name} `),
    pins: each('TIOA,TIOB', '', channel),
  }),
  'h16-dmac': ({ name }) => ({
    events: ['transfer'],
    lines: [
      numbered(name, 4).map((channel) => each('block end,transfer end', `${channel} `)),
      each('bus error,access level', `${name} `),
    ],
    pins: [[0, 1, 2, 3].map((k) => each('DREQ,DACK', '', k)), 'DONE'],
  }),
};

/** The layout that a version 1 state was saved with. It gives undefined if the board lacks one of its devices. */
function layoutOf({ parts }: MachineState, board: Board): Layout | undefined {
  const today = board.layout;
  const events: Claim[] = [BOARD_EVENT.reset, BOARD_EVENT.script];
  const layout: Layout = { devices: [], parts: [], events, lines: [], pins: [], analogue: [], serial: [] };
  for (const part of Object.keys(parts).filter((name) => name.startsWith('device '))) {
    const device = board.spec.devices?.find(({ name }) => `device ${name}` === part);
    if (!device) return undefined;
    layout.devices.push([device.name, device.type]);
    const made = MADE[device.type]?.(device);
    for (const kind of KINDS) {
      const names = (made?.[kind] ?? []).flat(3).filter((name) => typeof name === 'string');
      // A user's device is taken to make what it made then.
      const claims = made
        ? names.map((name): Claim => [device.name, name])
        : today[kind].filter(([owner]) => owner === device.name);
      layout[kind].push(...claims);
    }
  }
  events.push(...today.events.filter((claim) => claim === BOARD_EVENT.unnamed));
  return layout;
}

/** Members of a device's state that have had another name since, by its type. */
const RENAMED: Record<string, Record<string, string> | undefined> = { 'hsp-codec': { owesAnswer: 'isAnswerPending' } };

/** As `board.fit`, for a state from a version 1 snapshot. */
export function fitVersion1(state: MachineState, board: Board): MachineState | undefined {
  const layout = layoutOf(state, board);
  if (!layout) return undefined;
  const parts = { ...state.parts };
  for (const [name, type] of layout.devices) {
    // A run goes on with the timing that it had.
    if (type === 'h16-bus') parts[`device ${name}`] = { ...(parts[`device ${name}`] as object), timesFetches: false };
    const names = RENAMED[type];
    if (!names) continue;
    const members = Object.entries(parts[`device ${name}`] as object);
    parts[`device ${name}`] = Object.fromEntries(members.map(([key, value]) => [names[key] ?? key, value]));
  }
  return board.fit({ ...state, parts }, layout);
}

// Version 1 boards have no list of wires. Their devices found each other by type, by a fixed name, or by a name in an
// option. These rules are frozen: a new device or board lists its wires, and needs nothing here.
import { BOARD_FILE_VERSION, type BoardSpec, type DeviceSpec, endsOf, wiresAmong } from '../core/spec.ts';
import { isBuiltInType } from '../registry.ts';

/** The options that named another device, by the type that had them. */
export const NAMING_OPTIONS: Record<string, string | undefined> = {
  'h8-300-system': 'timers',
  'h8-timer8': 'lowHalf',
  'h8-watchdog': 'controller',
  'h16-interrupts': 'bus',
  'h16-dmac': 'bus',
};

/**
 * The names that the built-in boards put in those options. One that leads nowhere was left behind when its device was
 * removed or renamed, and means no wire. Any other name that leads nowhere is a wire to nothing.
 */
const BUILT_IN_NAMES = ['tmr0', 'tmr1', 'tmr3', 'intc', 'bus'];

const H8_SYSTEMS = ['h8-300-system', 'h8-300h-system', 'h8-500-system'];

interface Finder {
  ofType(type: string): DeviceSpec[];
  /** The device that an option names, as a list of none or one. `types` are those that had the port. */
  named(name: unknown, ...types: string[]): string[];
}

type Rule = (device: DeviceSpec, find: Finder) => string[];

const toMask = (find: Finder, from: string, mask: number, bit: number) =>
  find.ofType('etrax-interrupts').map(({ name }) => `${from} -> ${name}.mask${mask}bit${bit}`);

const fromSystem: Rule = ({ name }, find) =>
  find
    .ofType('hd63l05-system')
    .flatMap((system) => (system.name === 'system' ? `system.clocks -> ${name}.system` : []));

const fromBus: Rule = ({ name, bus = 'bus' }, find) =>
  find.named(bus, 'h16-bus').map((from) => `${from}.access -> ${name}.bus`);

const fromEvery = (find: Finder, type: string, output: string, to: string) =>
  find.ofType(type).map(({ name }) => `${name}.${output} -> ${to}`);

const systemStop: Rule = ({ name }, find) => fromEvery(find, 'h16-interrupts', 'systemStop', `${name}.systemStop`);

const toDmac = (find: Finder, from: string, input: string) =>
  find.ofType('h16-dmac').map(({ name }) => `${from} -> ${name}.${input}`);

const RULES: Record<string, Rule | undefined> = {
  'h8-300-system': ({ name, timers = [] }, find) =>
    (timers as string[]).flatMap((timer, bit) =>
      find.named(timer, 'h8-timer8').map((to) => `${name}.clockSelect${bit} -> ${to}.otherDividers`),
    ),
  'h8-timer8': ({ name, lowHalf = name }, find) =>
    lowHalf === name ? [] : find.named(lowHalf, 'h8-timer8').map((low) => `${low}.counter -> ${name}.lowHalf`),
  'h8-watchdog': ({ name, action, controller = 'intc' }, find) => {
    const controllers = find.named(controller, ...H8_SYSTEMS);
    const ignoresReset = (to: string) =>
      H8_SYSTEMS.slice(1).some((type) => find.ofType(type).some((each) => each.name === to));
    return controllers.flatMap((to) => [
      ...(action === 'reset' ? [] : [`${name}.nmi -> ${to}.nmi`]),
      ...(action === 'nmi' || ignoresReset(to) ? [] : [`${name}.reset -> ${to}.watchdogReset`]),
    ]);
  },
  'etrax-timers': ({ name }, find) => [0, 1].flatMap((timer) => toMask(find, `${name}.timer${timer}`, 0, timer)),
  'etrax-watchdog': ({ name }, find) => toMask(find, `${name}.nmi`, 0, 30),
  'etrax-serial': ({ name, port }, find) => [
    ...toMask(find, `${name}.data`, 1, 8 + 2 * Number(port)),
    ...toMask(find, `${name}.ready`, 1, 9 + 2 * Number(port)),
  ],
  'hd63l05-timer': fromSystem,
  'hd63l05-adc': fromSystem,
  'hd63l05-lcd': fromSystem,
  'h16-interrupts': fromBus,
  'h16-asci': (device, find) => [
    ...systemStop(device, find),
    ...toDmac(find, `${device.name}.rxReady`, `serialReady${2 * Number(device.channel)}`),
    ...toDmac(find, `${device.name}.txReady`, `serialReady${2 * Number(device.channel) + 1}`),
    ...(device.channel === 1 ? fromEvery(find, 'h16-bus', 'dreq3Selected', `${device.name}.dcdDisabled`) : []),
    ...(device.channel === 1 ? fromEvery(find, 'h16-bus', 'dack3Selected', `${device.name}.rtsDisabled`) : []),
  ],
  'h16-timer': (device, find) => [
    ...systemStop(device, find),
    ...toDmac(find, `${device.name}.match`, `timerMatch${device.channel}`),
    ...find
      .ofType('h16-timer')
      .filter(({ channel }) => device.channel === 1 && channel === 2)
      .map(({ name }) => `${name}.output -> ${device.name}.cascade`),
  ],
  'h16-dmac': (device, find) => [
    ...fromBus(device, find),
    ...systemStop(device, find),
    ...fromEvery(find, 'h16-interrupts', 'nmi', `${device.name}.nmi`),
    ...fromEvery(find, 'h16-bus', 'dreq3Selected', `${device.name}.dreq3Enabled`),
    ...fromEvery(find, 'h16-bus', 'dack3Selected', `${device.name}.dack3Enabled`),
  ],
};

/** The wires that version 1 implies, each with the device whose entry implies it. */
export function impliedWires(devices: readonly DeviceSpec[]): Map<string, DeviceSpec> {
  const sorted = devices.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const find: Finder = {
    ofType: (type) => sorted.filter((device) => device.type === type),
    named(name, ...types) {
      const type = sorted.find((device) => device.name === name)?.type;
      const hasPort = type !== undefined && (types.includes(type) || !isBuiltInType(type));
      return hasPort || !BUILT_IN_NAMES.includes(String(name)) ? [String(name)] : [];
    },
  };
  return new Map(
    sorted.flatMap((device) => RULES[device.type]?.(device, find).map((wire) => [wire, device] as const) ?? []),
  );
}

/** These inputs take any number of wires. Where version 1 had two devices drive any other, the first keeps it. */
const SHARED_INPUT = /^(mask\dbit\d+|timerMatch\d|nmi|watchdogReset)$/;

/** Devices that a built-in board has gained since, with the offsets from which to which their registers lie. */
const GAINED: Record<string, [first: number, last: number][] | undefined> = {
  'etrax-ethernet': [[0x80, 0xaf]],
  'etrax-dma': [
    [0x3c, 0x3f],
    [0x100, 0x1f7],
  ],
  'etrax-ports': [
    [0x28, 0x2b],
    [0x30, 0x33],
    [0x38, 0x3b],
  ],
};

/** Such a device gives way to one that the user had put in its place. */
function isDisplaced({ type, address: base = 0 }: DeviceSpec, devices: readonly DeviceSpec[]): boolean {
  const ranges = GAINED[type] ?? [];
  return ranges.some(([first, last]) =>
    devices.some(({ address = 0 }) => address >= base + first && address <= base + last),
  );
}

/** The same board in the current version. */
export function upgrade(spec: BoardSpec): BoardSpec {
  if (spec.version === BOARD_FILE_VERSION) return spec;
  const { devices: all = [], wires: listed = [], inherited, ...rest } = spec;
  const devices = all.filter((device) => !isDisplaced(device, all));
  const wires = [...listed];
  const inputOf = (wire: string) => JSON.stringify(endsOf(wire)?.[1]);
  const taken = new Set(wires.map(inputOf));
  for (const wire of [...impliedWires(devices).keys(), ...wiresAmong(inherited?.wires ?? [], devices)]) {
    const isFree = SHARED_INPUT.test(endsOf(wire)?.[1].port ?? '') ? !wires.includes(wire) : !taken.has(inputOf(wire));
    if (isFree) wires.push(wire);
    taken.add(inputOf(wire));
  }
  const withoutNames = (device: DeviceSpec) =>
    Object.fromEntries(Object.entries(device).filter(([key]) => key !== NAMING_OPTIONS[device.type])) as DeviceSpec;
  return { ...rest, version: BOARD_FILE_VERSION, devices: devices.map(withoutNames), wires };
}

/** In version 1 the terminal is the first serial port that is listed. `ports` has the device and name of each. */
export function impliedConsole(spec: BoardSpec, ports: readonly (readonly [string, string])[]): string | undefined {
  const listed = (spec.devices ?? []).flatMap(({ name }) =>
    ports.filter(([owner]) => owner === name).map(([, port]) => port),
  );
  return listed.find((port) => port === spec.inherited?.console) ?? listed[0];
}

/**
 * A built-in board in the shape of version 1, for the files and programs that edit it. They may remove or rename
 * devices without a thought for wires.
 */
export function downgrade({ version: _, wires = [], console, ...spec }: BoardSpec): BoardSpec {
  const ends = wires.map(endsOf).filter((pair) => pair !== undefined);
  const devices = (spec.devices ?? []).map((device) => {
    const timers = ends.filter(([from]) => from.device === device.name && /^clockSelect\d$/.test(from.port));
    const low = ends.find(([, to]) => to.device === device.name && to.port === 'lowHalf');
    return {
      ...device,
      ...(timers.length > 0 && { timers: timers.map(([, to]) => to.device) }),
      ...(low && { lowHalf: low[0].device }),
    };
  });
  const implied = impliedWires(devices);
  const terminal = devices.find(({ name }) => name === console);
  // A terminal that version 1 would have chosen anyway gives way if its port is removed.
  const isFirst = terminal !== undefined && terminal === devices.find(({ type }) => type === terminal.type);
  return {
    ...spec,
    devices,
    ...(console !== undefined && !isFirst && { console }),
    inherited: { wires: wires.filter((wire) => !implied.has(wire)), ...(isFirst && { console }) },
  };
}

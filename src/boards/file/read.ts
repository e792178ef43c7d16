import { loadCpu } from '../../cpus/registry.ts';
import type { AreaSpec } from '../../engine/address-map.ts';
import { InputError } from '../../errors.ts';
import type { Cpu } from '../../isa/cpu.ts';
import { decodeText } from '../../text/decode.ts';
import { hex } from '../../text/hex.ts';
import { parseFrequency, parseSize } from '../../text/numbers.ts';
import { type KeyPath, YamlFile } from '../../text/yaml.ts';
import { buildBoard } from '../build.ts';
import { BOARD_FILE_VERSION, type BoardSpec, type DeviceSpec, endsOf, wiresAmong } from '../core/spec.ts';
import { DeviceError, WireError } from '../core/wiring.ts';
import { builtInBoard } from '../registry.ts';
import { downgrade, impliedWires, NAMING_OPTIONS } from '../version-1/spec.ts';
import { type BoardFile, boardFileSchema, versionSchema } from './schema.ts';

const MAX_STORAGE_BYTES = 512 * 1024 * 1024;

/** The schema has checked that `parse` takes it. */
function quantity(value: number | string, parse: (text: string) => number | undefined): number {
  return typeof value === 'number' ? value : (parse(value) as number);
}

/** Version 1 took an address such as `0100` as decimal, so there it is only warned of. */
function checkAddresses(file: YamlFile, data: BoardFile, { onWarning }: BoardFileOptions): void {
  const paths: KeyPath[] = [
    ...(data.memory ?? []).flatMap((_, index) => [
      ['memory', index, 'start'],
      ['memory', index, 'size'],
    ]),
    ...(data.devices ?? []).map((_, index) => ['devices', index, 'address']),
    ...Object.keys(data.registers ?? {}).map((name) => ['registers', name]),
    ...['origin', 'dataOrigin', 'stack'].map((key) => [key]),
  ];
  for (const doubt of paths.flatMap((path) => file.doubtAboutHex(path) ?? [])) {
    if (data.version !== 1) throw doubt;
    onWarning?.(doubt.message);
  }
}

export interface BoardFileOptions {
  onWarning?(message: string): void;
}

/** Reads and checks a board file. One of version 1 gives a spec in that version's shape, which `buildBoard` upgrades. */
export async function readBoardFile(
  name: string,
  content: Uint8Array | string,
  options: BoardFileOptions = {},
): Promise<BoardSpec> {
  const file = new YamlFile(name, typeof content === 'string' ? content : decodeText(content));
  const data = file.parse(await boardFileSchema(file.parse(versionSchema).version));
  checkAddresses(file, data, options);
  const at = <T>(path: KeyPath, result: Promise<T>) =>
    result.catch((error) => Promise.reject(error instanceof InputError ? file.error(path, error.message) : error));
  const base = data.extends === undefined ? undefined : await at(['extends'], builtInBoard(data.extends));
  const spec = merge(
    file,
    data,
    base && data.version === 1 ? downgrade(base) : base,
    name.replace(/^.*[\\/]|\.\w+$/g, ''),
  );
  const cpu = await at(['cpu'], loadCpu(spec.cpu));
  spec.cpu = cpu.name;
  const pathOf = (list: 'memory' | 'devices', entry: string): KeyPath | undefined => {
    const index = data[list]?.findIndex((candidate) => candidate.name === entry) ?? -1;
    return index < 0 ? undefined : [list, index];
  };
  const others = await at(['otherCpus'], Promise.all((spec.otherCpus ?? []).map(loadCpu)));
  const widest = others.reduce((a, b) => (b.addressBits > a.addressBits ? b : a), cpu);
  checkAreas(spec.memory, widest, (cause, key, ...areas) => {
    const path = areas.map((area) => pathOf('memory', area.name)).find(Boolean);
    return file.error(path ? [...path, key] : ['extends'], cause);
  });
  const pathOfWire = (wire: string): KeyPath | undefined => {
    const index = data.wires?.lastIndexOf(wire) ?? -1;
    if (index >= 0) return ['wires', index];
    const device = data.version === 1 ? impliedWires(spec.devices ?? []).get(wire) : undefined;
    const path = device && pathOf('devices', device.name);
    return path && [...path, NAMING_OPTIONS[device.type] ?? 'type'];
  };
  // Only a device knows its registers, so the rest is checked by building the board.
  const board = await buildBoard(spec, { cpu, engine: 'interpreter' }).catch((error) => {
    if (!(error instanceof InputError)) throw error;
    const path =
      error instanceof WireError
        ? pathOfWire(error.wire)
        : error instanceof DeviceError && pathOf('devices', error.device);
    throw file.error(path || [data.devices || !data.remove ? 'devices' : 'remove'], error.message);
  });
  if (spec.console !== undefined && !board.serialPorts.includes(spec.console))
    throw file.error(['console'], `no serial port is called ${spec.console}`);
  return spec;
}

function merge(file: YamlFile, data: BoardFile, base: BoardSpec | undefined, defaultName: string): BoardSpec {
  const { version, extends: _, remove = [], clock, memory, devices, wires = [], registers, ...plain } = data;
  for (const key of ['cpu', 'clock', 'memory'] as const)
    if (!base && data[key] === undefined) throw file.error([key], 'this key is missing');
  const inherited = [...(base?.memory ?? []), ...(base?.devices ?? [])];
  for (const [index, name] of remove.entries())
    if (!inherited.some((entry) => entry.name === name) && !base?.wires?.some((wire) => isSameWire(wire, name)))
      throw file.error(
        ['remove', index],
        `the extended board has no ${endsOf(name) ? 'wire' : 'area or device called'} ${name}`,
      );

  const overlay = <T extends { name: string }>(list: string, earlier: T[] = [], own: T[] = []): T[] => {
    for (const [index, { name }] of own.entries())
      if (own.findIndex((other) => other.name === name) < index)
        throw file.error([list, index, 'name'], `${name} is used twice`);
    const kept = earlier.filter(({ name }) => !remove.includes(name));
    return [...new Map([...kept, ...own].map((entry) => [entry.name, entry])).values()];
  };
  const areas = memory?.map(({ size, timing, ...area }) => ({
    ...area,
    size: quantity(size, parseSize),
    ...(timing && { timing: { ...timing, waits: timing.waits ?? 0 } }),
  }));
  const spec: BoardSpec = {
    ...(base as BoardSpec),
    name: defaultName,
    ...plain,
    ...(clock !== undefined && { clock: quantity(clock, parseFrequency) }),
    ...(registers && { registers: { ...base?.registers, ...registers } }),
    memory: overlay<AreaSpec>('memory', base?.memory, areas),
    devices: overlay<DeviceSpec>('devices', base?.devices, devices),
  };
  // A device of the extended board keeps its wires when it is replaced by one of the same type.
  const kept = (spec.devices ?? []).filter(({ name, type }) =>
    base?.devices?.some((old) => old.name === name && old.type === type),
  );
  if (version === 1)
    return base?.inherited
      ? { ...spec, inherited: { ...base.inherited, wires: wiresAmong(base.inherited.wires, kept) } }
      : spec;
  if (data.console === undefined && remove.includes(spec.console ?? '')) spec.console = undefined;
  const isReplaced = (wire: string) => [...remove, ...wires].some((other) => isSameWire(wire, other));
  const keptWires = wiresAmong(base?.wires ?? [], kept).filter((wire) => !isReplaced(wire));
  return { ...spec, version: BOARD_FILE_VERSION, wires: [...keptWires, ...wires] };
}

const isSameWire = (a: string, b: string) => a.replaceAll(' ', '') === b.replaceAll(' ', '');

type AreaError = (cause: string, key: string, ...areas: AreaSpec[]) => InputError;

function checkAreas(areas: readonly AreaSpec[], cpu: Cpu, error: AreaError): void {
  if (areas.length === 0) throw error('the board has no memory', 'memory');
  const describe = ({ name, start, size }: AreaSpec) => `${name} (${hex(start)}-0x${(start + size - 1).toString(16)})`;
  const space = 2 ** cpu.addressBits * cpu.encoding.bytesPerAddress;
  let storage = 0;
  for (const [index, area] of areas.entries()) {
    const { start, size, kind, mirrorOf } = area;
    const earlier = areas.slice(0, index);
    // A processor whose code addresses count words has its data memories beyond its code.
    if (start + size > (cpu.encoding.bytesPerAddress > 1 ? 2 ** 32 : space))
      throw error(`${describe(area)} runs past ${hex(space - 1)}, the last address of the ${cpu.name}`, 'size', area);
    const other = earlier.find((each) => each.start < start + size && start < each.start + each.size);
    if (other) throw error(`${describe(area)} overlaps ${describe(other)}`, 'start', area, other);
    if (
      mirrorOf !== undefined &&
      (kind === 'io' || !earlier.some((each) => each.name === mirrorOf && each.kind !== 'io'))
    )
      throw error('a mirror is RAM or ROM, and names an earlier area of RAM or ROM', 'mirrorOf', area);
    if (mirrorOf === undefined && kind !== 'io') storage += size;
    if (storage > MAX_STORAGE_BYTES)
      throw error(`a board may have at most ${MAX_STORAGE_BYTES >> 20} MiB of memory`, 'size', area);
  }
}

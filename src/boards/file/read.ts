import { loadCpu } from '../../cpus/registry.ts';
import type { AreaSpec } from '../../engine/address-map.ts';
import { InputError } from '../../errors.ts';
import type { Cpu } from '../../isa/cpu.ts';
import { decodeText } from '../../text/decode.ts';
import { hex } from '../../text/hex.ts';
import { type KeyPath, YamlFile } from '../../text/yaml.ts';
import { buildBoard } from '../build.ts';
import { DeviceError } from '../core/board.ts';
import type { BoardSpec, DeviceSpec } from '../core/spec.ts';
import { builtInBoard } from '../registry.ts';
import { type BoardFile, boardFileSchema } from './schema.ts';

const MAX_STORAGE_BYTES = 512 * 1024 * 1024;

const UNITS: Record<string, number> = { K: 1024, KiB: 1024, M: 2 ** 20, MiB: 2 ** 20, Hz: 1, kHz: 1e3, MHz: 1e6 };

function quantity(value: number | string): number {
  if (typeof value === 'number') return value;
  return Number((Number.parseFloat(value) * UNITS[value.replace(/[\d. ]/g, '')]).toPrecision(14));
}

/** Reads and checks a board file. */
export async function readBoardFile(name: string, content: Uint8Array | string): Promise<BoardSpec> {
  const file = new YamlFile(name, typeof content === 'string' ? content : decodeText(content));
  const data = file.parse(await boardFileSchema());
  const at = <T>(path: KeyPath, result: Promise<T>) =>
    result.catch((error) => Promise.reject(error instanceof InputError ? file.error(path, error.message) : error));
  const base = data.extends === undefined ? undefined : await at(['extends'], builtInBoard(data.extends));
  const spec = merge(file, data, base, name.replace(/^.*[\\/]|\.\w+$/g, ''));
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
  // Only a device knows its registers, so the rest is checked by building the board.
  const board = await buildBoard(spec, { cpu, engine: 'interpreter' }).catch((error) => {
    if (!(error instanceof InputError)) throw error;
    throw file.error((error instanceof DeviceError && pathOf('devices', error.device)) || ['devices'], error.message);
  });
  if (spec.console !== undefined && !board.serialPorts.includes(spec.console))
    throw file.error(['console'], `no serial port is called ${spec.console}`);
  return spec;
}

function merge(file: YamlFile, data: BoardFile, base: BoardSpec | undefined, defaultName: string): BoardSpec {
  const { version: _, extends: __, remove = [], clock, memory, devices, registers, ...plain } = data;
  for (const key of ['cpu', 'clock', 'memory'] as const)
    if (!base && data[key] === undefined) throw file.error([key], 'this key is missing');
  const inherited = [...(base?.memory ?? []), ...(base?.devices ?? [])];
  for (const [index, name] of remove.entries())
    if (!inherited.some((entry) => entry.name === name))
      throw file.error(['remove', index], `the extended board has no area or device called ${name}`);

  const overlay = <T extends { name: string }>(list: string, earlier: T[] = [], own: T[] = []): T[] => {
    for (const [index, { name }] of own.entries())
      if (own.findIndex((other) => other.name === name) < index)
        throw file.error([list, index, 'name'], `${name} is used twice`);
    const kept = earlier.filter(({ name }) => !remove.includes(name));
    return [...new Map([...kept, ...own].map((entry) => [entry.name, entry])).values()];
  };
  const areas = memory?.map(({ size, timing, ...area }) => ({
    ...area,
    size: quantity(size),
    ...(timing && { timing: { ...timing, waits: timing.waits ?? 0 } }),
  }));
  return {
    ...(base as BoardSpec),
    name: defaultName,
    ...plain,
    ...(clock !== undefined && { clock: quantity(clock) }),
    ...(registers && { registers: { ...base?.registers, ...registers } }),
    memory: overlay<AreaSpec>('memory', base?.memory, areas),
    devices: overlay<DeviceSpec>('devices', base?.devices, devices),
  };
}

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

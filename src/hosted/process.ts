import type { AreaSpec } from '../engine/address-map.ts';
import { type Engine, Machine } from '../engine/machine.ts';
import { InputError } from '../errors.ts';
import type { Image } from '../image/image.ts';
import type { Cpu } from '../isa/public.ts';
import { hex } from '../text/hex.ts';
import type { Region } from '../trace/references.ts';
import { ERRNO, type HostSystem, type OpenMode } from './system.ts';

/** How programs for one processor start, and how they ask for services. */
export interface HostedAbi {
  /** The program's RAM, given the addresses that its image spans. */
  memory(image: { start: number; end: number }, wantedBytes: number | undefined): Pick<AreaSpec, 'start' | 'size'>;
  /** Sets up registers and stack, and gives what answers `core.hostCall`, and where the heap and stack lie. */
  start(process: HostedProcess): { call(code: number): void; regions: Region[] };
}

export interface HostedOptions {
  /** The program's file name, for messages and as its first argument. */
  name: string;
  args?: readonly string[];
  system: HostSystem;
  engine?: Engine;
  /** Room for the heap and stack, where the processor leaves a choice. */
  memoryBytes?: number;
}

const MAX_PATH_BYTES = 4096;
/** No program starts with this many zero bytes, so a jump to them outside the image is a wild one. */
const EMPTY_BYTES = 16;

/** A program that runs on system calls instead of a board. */
export class HostedProcess {
  readonly machine: Machine;
  /** Replaceable, so that a debugger can stand between the program and the outside. */
  system: HostSystem;
  readonly args: readonly string[];
  readonly imageEnd: number;
  readonly memoryEnd: number;
  readonly regions: Region[];

  constructor(
    cpu: Cpu,
    readonly image: Image,
    abi: HostedAbi,
    { name, args = [], system, engine, memoryBytes }: HostedOptions,
  ) {
    const sections = image.sections.filter(({ allocated, size }) => allocated && size > 0);
    if (sections.length === 0) throw new InputError(`${name} has nothing to run`);
    const start = sections.reduce((low, section) => Math.min(low, section.address, section.loadAddress), Infinity);
    this.imageEnd = sections.reduce((end, section) => Math.max(end, section.address + section.size), 0);
    const area = abi.memory({ start, end: this.imageEnd }, memoryBytes);
    this.memoryEnd = area.start + area.size;
    this.system = system;
    this.args = [name, ...args];

    const code = sections.filter(({ executable, bytes }) => executable && bytes);
    const isEmpty = (address: number) =>
      !code.some((section) => address >= section.address && address < section.address + section.size) &&
      (this.bytes(address, EMPTY_BYTES)?.every((byte) => byte === 0) ?? false);
    const host = { call: (number: number) => started.call(number), isEmpty };
    this.machine = new Machine({ cpu, areas: [{ name: 'ram', kind: 'ram', ...area }], host, engine });
    for (const { name: section, address, loadAddress, size, bytes } of sections) {
      if (Math.max(address, loadAddress) + size > this.memoryEnd) {
        const range = `${hex(address)}-${hex(address + size - 1)}`;
        throw new InputError(
          `${name}: ${section} at ${range} lies outside memory, which ends at ${hex(this.memoryEnd - 1)}`,
        );
      }
      if (bytes) this.machine.memory.poke(loadAddress, bytes);
    }
    this.machine.core.pc = image.entry ?? (code[0] ?? sections[0]).address;
    const started = abi.start(this);
    this.regions = started.regions;
  }

  /** A view of guest memory, or undefined if not all of it is there. */
  bytes(address: number, length: number): Uint8Array | undefined {
    const { memory } = this.machine;
    const offset = length === 0 ? 0 : memory.map.storageOf(address, length);
    return offset < 0 ? undefined : memory.ram.subarray(offset, offset + length);
  }

  /** Gives 0, or an error if the memory is not there. */
  put(address: number, bytes: Uint8Array): number {
    if (!this.bytes(address, bytes.length)) return -ERRNO.EFAULT;
    this.machine.memory.poke(address, bytes);
    this.machine.events.deviceAccess.emit(address, bytes.length, 'write');
    return 0;
  }

  /** Calls `use` with the zero-ended path at `address`. */
  withPath(address: number, use: (path: string) => number): number {
    const bytes = this.bytes(address, Math.max(1, Math.min(MAX_PATH_BYTES, this.memoryEnd - address)));
    if (!bytes) return -ERRNO.EFAULT;
    const end = bytes.indexOf(0);
    return end < 0 ? -ERRNO.ENAMETOOLONG : use(new TextDecoder().decode(bytes.subarray(0, end)));
  }

  open(path: number, mode: OpenMode | undefined): number {
    return mode ? this.withPath(path, (name) => this.system.open(name, mode)) : -ERRNO.EINVAL;
  }

  read(descriptor: number, address: number, count: number): number {
    if (!this.bytes(address, count)) return -ERRNO.EFAULT;
    const result = this.system.read(descriptor, count);
    return typeof result === 'number' ? result : this.put(address, result) || result.length;
  }

  write(descriptor: number, address: number, count: number): number {
    const bytes = this.bytes(address, count);
    if (!bytes) return -ERRNO.EFAULT;
    this.machine.events.deviceAccess.emit(address, count, 'read');
    return this.system.write(descriptor, bytes.slice());
  }

  /** Lays out a C structure of `size` bytes from rows of offset, width and value. */
  putStructure(address: number, size: number, fields: [offset: number, bytes: 2 | 4, value: number][]): number {
    const view = new DataView(new ArrayBuffer(size));
    const littleEndian = !this.machine.cpu.encoding.bigEndian;
    for (const [offset, bytes, value] of fields) {
      if (bytes === 2) view.setUint16(offset, value, littleEndian);
      else view.setUint32(offset, value, littleEndian);
    }
    return this.put(address, new Uint8Array(view.buffer));
  }

  exit(status: number): void {
    this.machine.stop({ reason: 'exit', status: status & 0xff });
  }
}

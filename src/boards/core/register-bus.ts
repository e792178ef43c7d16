import type { DeviceWindow } from '../../engine/address-map.ts';
import type { Machine, Part } from '../../engine/machine.ts';
import { InputError } from '../../errors.ts';
import type { AccessSize } from '../../isa/core.ts';
import { hex } from '../../text/hex.ts';
import type { IoRegister } from './device.ts';
import { SpinWatch } from './spin-watch.ts';

/** A register as a debugger or a disassembler sees it. */
export interface NamedRegister {
  /** Absent for a register that has a name but no model. */
  readonly device?: string;
  readonly name: string;
  readonly address: number;
  readonly size: number;
  /** The names of its bits, by bit number. */
  readonly flags?: readonly (string | undefined)[];
  peek(): number;
}

interface Placed {
  device: string;
  address: number;
  size: number;
  register: IoRegister;
  /** It gives way to a register that does not. */
  yields: boolean;
}

/** What a register without a model reads as until it is written. */
const UNMODELLED_BYTE = 0xff;

const maskOf = (bytes: number) => (bytes === 4 ? -1 : (1 << (8 * bytes)) - 1);

/** Routes accesses to the registers of devices, and reports those that reach none. */
export class RegisterBus implements Part {
  /** `unmodelled` has the bytes written where there is no model, so that they read back. */
  state = { distance: 0, unmodelled: {} as Record<number, number> };
  /** Fetches pass the registers by. Set it before `attach`. */
  isDataOnly = false;
  readonly spins: SpinWatch;
  private readonly placed: Placed[] = [];
  /** By signed address, since a key that is no small integer is slow. */
  private readonly byByte = new Map<number, Placed>();
  private readonly names: Map<number, string>;
  private readonly reported = new Set<number>();
  private readonly bigEndian: boolean;
  private movable: DeviceWindow[] = [];
  private attachedDistance?: number;

  constructor(
    private readonly machine: Machine,
    names: Record<string, number> = {},
  ) {
    this.spins = new SpinWatch(machine);
    this.bigEndian = machine.cpu.encoding.bigEndian;
    this.names = new Map(Object.entries(names).map(([name, address]) => [address, name]));
  }

  get registers(): NamedRegister[] {
    const moved = (address: number) => address + (this.isInIoArea(address) ? this.state.distance : 0);
    const modelled = this.placed
      .filter((entry) => this.byByte.get(entry.address | 0) === entry)
      .map(({ device, address, size, register }) => ({
        device,
        name: register.name,
        address: moved(address),
        size,
        flags: register.bits
          ?.split(' ')
          .map((name) => (name === '-' ? undefined : name))
          .reverse(),
        peek: () => (register.peek() & maskOf(size)) >>> 0,
      }));
    const others = [...this.names]
      .filter(([address]) => !this.byByte.has(address | 0))
      .map(([address, name]) => ({ name, address: moved(address), size: 1, peek: () => this.peek(address) }));
    return [...modelled, ...others].sort((a, b) => a.address - b.address);
  }

  add(device: string, base: number, register: IoRegister, yields = false): void {
    const entry = { yields, device, address: base + register.offset, size: register.size ?? 1, register };
    const { addressBits, encoding } = this.machine.cpu;
    const end = entry.address + entry.size;
    if (entry.address < 0 || (end > 2 ** addressBits * encoding.bytesPerAddress && !this.isInIoArea(end - 1)))
      throw new InputError(`${register.name} of ${device} lies outside the address space, at ${hex(entry.address)}`);
    for (let address = entry.address; address < end; address++) {
      const other = this.byByte.get(address | 0);
      if (other && yields && !other.yields) continue;
      if (other && other.yields === yields)
        throw new InputError(
          `${register.name} of ${device} overlaps ${other.register.name} of ${other.device} at ${hex(address)}`,
        );
      this.byByte.set(address | 0, entry);
    }
    this.placed.push(entry);
  }

  /** Puts the registers into the address space, once all are added. */
  attach(): void {
    const outside = [...this.byByte.keys()]
      .map((key) => key >>> 0)
      .filter((address) => !this.isInIoArea(address))
      .sort((a, b) => a - b);
    for (let first = 0, next = 1; first < outside.length; first = next++) {
      while (outside[next] === outside[next - 1] + 1) next++;
      this.machine.memory.attach(this.window(outside[first], next - first, 0));
    }
    this.restored();
  }

  move(distance: number): void {
    this.state.distance = distance;
    this.restored();
  }

  restored(): void {
    const { memory } = this.machine;
    const { distance } = this.state;
    if (distance === this.attachedDistance) return;
    this.attachedDistance = distance;
    for (const window of this.movable) memory.detach(window);
    this.movable = memory.map.areas
      .filter(({ kind }) => kind === 'io')
      .map(({ start, size }) => this.window(start, size, distance));
    for (const window of this.movable) memory.attach(window);
  }

  private isInIoArea(address: number): boolean {
    return this.machine.memory.map.areaAt(address)?.kind === 'io';
  }

  /** An `io` area with a `fill` has all its registers modelled, and the addresses between them read as that. */
  private reservedByte(address: number): number | undefined {
    return this.machine.memory.map.areaAt(address)?.fill;
  }

  private window(start: number, size: number, distance: number): DeviceWindow {
    return {
      start: start + distance,
      size,
      isDataOnly: this.isDataOnly,
      read: (address, bytes) => this.access(address - distance, bytes, undefined),
      write: (address, bytes, value) => void this.access(address - distance, bytes, value),
      peek: (address) => this.peek(address - distance),
      steadyUntil: (address, bytes) => this.steadyUntil(address - distance, bytes),
    };
  }

  /** How far up a number the `count` bytes at `offset` of its `size` lie. */
  private shift(offset: number, count: number, size: number): number {
    return 8 * (this.bigEndian ? size - offset - count : offset);
  }

  private peek(address: number): number {
    const entry = this.byByte.get(address | 0);
    if (!entry) return this.reservedByte(address) ?? this.state.unmodelled[address] ?? UNMODELLED_BYTE;
    return (entry.register.peek() >>> this.shift(address - entry.address, 1, entry.size)) & 0xff;
  }

  private steadyUntil(start: number, size: AccessSize): number {
    let until = Infinity;
    for (let address = start, count = 1; address < start + size; address += count) {
      const entry = this.byByte.get(address | 0);
      count = entry ? Math.min(start + size, entry.address + entry.size) - address : 1;
      // The turns of a loop that waits on nothing are counted until it has been reported.
      if (!entry && address === start && !this.spins.hasReported(address + this.state.distance)) return 0;
      if (!entry) continue;
      const { register } = entry;
      const mask = (maskOf(count) << this.shift(address - entry.address, count, entry.size)) >>> 0;
      if (register.steadyUntil) until = Math.min(until, register.steadyUntil(mask));
      else if (register.read || this.machine.clock.isReadBy(() => register.peek())) return 0;
    }
    return until;
  }

  private access(start: number, size: AccessSize, value: number | undefined): number {
    const whole = this.byByte.get(start | 0);
    if (whole?.address !== start || whole.size !== size) return this.accessParts(start, size, value);
    const { register } = whole;
    const mask = maskOf(size) >>> 0;
    if (value === undefined) return (register.read ? register.read(mask) : register.peek()) & mask;
    register.write?.(value, mask);
    return 0;
  }

  private accessParts(start: number, size: AccessSize, value: number | undefined): number {
    let result = 0;
    let hasReported = false;
    for (let done = 0, count = 1; done < size; done += count) {
      const address = start + done;
      const entry = this.byByte.get(address | 0);
      count = entry ? Math.min(size - done, entry.address + entry.size - address) : 1;
      const inAccess = this.shift(done, count, size);
      if (!entry) {
        if (!hasReported) this.report(address, value === undefined ? 'read of' : 'write to');
        if (value === undefined && done === 0)
          this.spins.noteRead(address + this.state.distance, this.names.get(address));
        hasReported = true;
        if (value === undefined) result |= this.peek(address) << inAccess;
        else this.state.unmodelled[address] = (value >>> inAccess) & 0xff;
        continue;
      }
      const { register } = entry;
      const inRegister = this.shift(address - entry.address, count, entry.size);
      const mask = (maskOf(count) << inRegister) >>> 0;
      if (value === undefined) {
        result |= (((register.read ? register.read(mask) : register.peek()) & mask) >>> inRegister) << inAccess;
      } else if (register.write) {
        const kept = count === entry.size ? 0 : register.peek() & ~mask;
        register.write((kept | (((value >>> inAccess) << inRegister) & mask)) >>> 0, mask);
      }
    }
    return result;
  }

  private report(address: number, access: string): void {
    if (this.reported.has(address)) return;
    this.reported.add(address);
    const [name, place] = [this.names.get(address), hex(address + this.state.distance)];
    const what = this.reservedByte(address) === undefined ? 'a register that is not modelled' : 'which is reserved';
    this.machine.warn(`a ${access} ${name ? `${name} (${place})` : place}, ${what}`);
  }
}

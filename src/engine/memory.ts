import type { AccessSize } from '../isa/core.ts';
import type { Cpu } from '../isa/cpu.ts';
import type { BusTiming } from '../isa/datapath.ts';
import { addressesPerUnit } from '../isa/variant.ts';
import { hex } from '../text/hex.ts';
import { AddressMap, type AreaSpec, type DeviceWindow } from './address-map.ts';
import type { AddressSpaces } from './address-spaces.ts';
import { Arena, DIRTY_PAGE_BITS } from './arena.ts';
import { DeviceRoutes } from './device-routes.ts';
import { type AccessKind, Pages, pageGeometry, spaceCountFor } from './pages.ts';
import { GuestFault, RefusedAccess } from './stop.ts';

/** Reasons to take the slow path for a byte of RAM. */
export enum MARK {
  code = 1,
  watchRead = 2,
  watchWrite = 4,
  guard = 8,
  translated = 16,
}

/**
 * Translates and checks addresses. Call `memory.pages.forget` whenever an answer that it gave stops holding, or
 * `memory.pages.select` where that is only because the mode or the task has changed.
 */
export interface Mmu {
  /** The physical address. It throws `RefusedAccess` for a fault. */
  translate(address: number, kind: AccessKind): number;
  /** The same, but it returns the refusal. That is many times quicker, for an MMU whose faults are routine. */
  tryTranslate?(address: number, kind: AccessKind): number | RefusedAccess;
  /** The same for a debugger: no checks and no side effects. */
  peek(address: number): number | undefined;
  /** For one that moves no address, on a byte-addressed processor: it checks fetches alike in blocks of this many bits. */
  readonly blockBits?: number;
  /**
   * Whether an access goes through the TLB. Only those are recorded. Flush the recorder before the answer, or any
   * mapping, changes.
   */
  isPaged?(address: number): boolean;
  /** While this holds, it is asked about every access. */
  readonly isUncacheable?: boolean;
  /** The time to send the recorder the events that describe the present state. */
  recordingStarts?(): void;
  /** Lines for a guest fault's message, on what led to it. */
  earlierCauses?(): string[];
}

/** How memory tells the rest of the engine. Offsets are into RAM. */
export interface MemoryListener {
  codeWritten(offset: number, size: number): void;
  /** The map or its timing changed, so all that was derived from it is stale. */
  mapChanged(): void;
  watchpoint(address: number, kind: 'read' | 'write'): void;
  warn(message: string): void;
}

/** What the accesses of a stretch of code depend on, and what they change. */
export interface Trial {
  /** The cycle before which the same reads give the same values; -Infinity after any other effect outside RAM. */
  steadyUntil: number;
  /** Pairs of a place in the arena and the byte that a store found there. */
  readonly overwritten: number[];
}

function granted(outcome: number | RefusedAccess): number {
  if (outcome instanceof RefusedAccess) throw outcome;
  return outcome;
}

const lowBytes = (value: number, size: AccessSize) => (size === 4 ? value >>> 0 : value & ((1 << (size * 8)) - 1));

/** The processor's view of the address space. */
export class Memory {
  readonly arena: Arena;
  readonly map: AddressMap;
  readonly pages: Pages;
  /** The storage of all areas. Change it only through `writeStorage`. */
  readonly ram: Uint8Array;
  readonly marks: Uint8Array;
  /** 1 for each 4 KiB of `ram` that was written. Translated code keeps it up only after `machine.watch({ writes: true })`. */
  readonly dirty: Uint8Array;
  readonly timings: BusTiming[] = [];
  mmu?: Mmu;
  /** The machine has an MMU that can be turned off, and references made while it is off are not recorded. */
  hasOptionalMmu = false;
  spaces?: AddressSpaces = undefined;
  /** Called just before the program reads or writes a device's register. */
  onDeviceAccess?: (address: number, size: number, kind: 'read' | 'write') => void;
  /** How many times the program has read or written a device's register. */
  deviceAccesses = 0;
  /** Set while a loop is watched for a turn. */
  trial?: Trial = undefined;
  /** Answers an access where there is nothing. */
  unmapped = (address: number, size: number, kind: AccessKind, _value?: number): number => {
    const what = kind === 'fetch' ? 'no code at' : `${size}-byte ${kind} outside memory, at`;
    throw new GuestFault(`${what} ${hex(address)}`);
  };
  romWritten = (address: number, _size: number, _value: number): void => {
    this.listener.warn(`a write to ROM at ${hex(address)} is ignored`);
  };
  /** The cycles that an access adds, as a cache decides. While it is set, only the reference interpreter runs. */
  stallOf?: (physical: number, size: number, kind: AccessKind) => number = undefined;
  /** The pages through which ROM has been read since it was last covered. */
  private readonly romPages = new Set<number>();
  private readonly routes: DeviceRoutes;
  private readonly littleEndian: boolean;
  private readonly defaultBus: BusTiming;

  constructor(
    cpu: Cpu,
    areas: readonly AreaSpec[],
    private readonly listener: MemoryListener,
    isHosted = false,
  ) {
    const { bits, count } = pageGeometry(areas, cpu.addressBits);
    this.littleEndian = !cpu.encoding.bigEndian;
    this.defaultBus = cpu.defaultBus;
    this.map = new AddressMap(areas);
    const size = this.map.storageBytes;
    const { addressBits, encoding } = cpu;
    const spaceCount = spaceCountFor(addressBits, isHosted);
    const code = { addressBits, unitBytes: encoding.unitBytes, addressesPerUnit: addressesPerUnit(encoding) };
    this.arena = new Arena({ ramBytes: size, pageCount: count, spaceCount, ...code });
    this.pages = new Pages(this.arena, bits, count, spaceCount);
    this.routes = new DeviceRoutes(this.pages);
    const { bytes, ram, marks, dirty } = this.arena;
    this.ram = bytes.subarray(ram, ram + size);
    this.marks = bytes.subarray(marks, marks + size);
    this.dirty = bytes.subarray(dirty, dirty + (size >> DIRTY_PAGE_BITS));
    for (const { fill, storage, storageSize } of this.map.areas)
      if (fill) this.ram.fill(fill, storage, storage + storageSize);
    this.busClassOf(this.map.areas[0]?.timing);
    for (const { start, size, timing } of areas) this.paintTiming(start, size, timing);
  }

  /** The size of RAM if guest addresses are simply offsets into it, so that translated code needs no page table. */
  get flatSize(): number | undefined {
    const [area, ...others] = this.map.areas;
    const plain = others.length === 0 && this.map.windows.length === 0 && !this.mmu;
    return plain && area.start === 0 && area.kind === 'ram' ? area.size : undefined;
  }

  setMmu(mmu: Mmu | undefined): void {
    if (mmu === this.mmu) return;
    this.mmu = mmu;
    if (!mmu) this.pages.select(0);
    this.remapped();
  }

  attach(window: DeviceWindow): void {
    this.map.windows.push(window);
    this.remapped();
  }

  detach(window: DeviceWindow): void {
    if (!this.map.windows.includes(window)) return;
    this.map.windows.splice(this.map.windows.indexOf(window), 1);
    this.remapped();
  }

  /** As `attach`, for an `isDataOnly` window over ROM. It keeps translated code, so it may come and go often. */
  cover(window: DeviceWindow): void {
    this.map.windows.unshift(window);
    this.pages.forgetDevices();
    for (const page of this.romPages) this.pages.forget(page * this.pages.size);
    this.romPages.clear();
  }

  uncover(window: DeviceWindow): void {
    this.pages.forgetDevices();
    this.map.windows.splice(this.map.windows.indexOf(window), 1);
  }

  /** Changes the timing of a range. It discards all translated code, so call it only on a real change. */
  setTiming(start: number, size: number, timing: BusTiming): void {
    this.paintTiming(start, size, timing);
    this.listener.mapChanged();
  }

  busClassAt(address: number): number {
    return this.arena.bytes[this.arena.busClasses + ((address >>> this.pages.bits) & (this.pages.count - 1))];
  }

  load(address: number, size: AccessSize): number {
    const at = this.pages.find(this.pages.read, address, size);
    return at === 0 ? granted(this.tryAccess(address >>> 0, size, 'read', 0)) : this.loadStorage(address, at, size);
  }

  store(address: number, size: AccessSize, value: number): void {
    const at = this.pages.find(this.pages.write, address, size);
    if (at === 0) granted(this.tryAccess(address >>> 0, size, 'write', value));
    else this.storeStorage(address, at, size, value);
  }

  /** Where a byte of code lies in the arena, or 0 if it is not in plain storage. */
  locateCode(address: number): number {
    return granted(this.tryLocateCode(address));
  }

  tryLocateCode(address: number): number | RefusedAccess {
    const at = this.pages.find(this.pages.fetch, address, 1);
    if (at !== 0) return at;
    const physical = this.physical(address, 'fetch');
    return typeof physical === 'number' ? this.locate(address, physical, 'fetch') : physical;
  }

  /** As `load` and `store`, but a refusal by an MMU that has `tryTranslate` is returned. */
  tryAccess(address: number, size: AccessSize, kind: AccessKind, value: number): number | RefusedAccess {
    const route = kind === 'fetch' ? undefined : this.routes.find(address, size, kind === 'write');
    if (route?.window) return this.accessDevice(route.window, address, route.physical >>> 0, size, kind, value);
    const at = this.rememberedPlace(address, size, kind);
    return at === 0 ? this.accessAnew(address, size, kind, value) : this.accessStorage(address, at, size, kind, value);
  }

  fetchByte(address: number): number {
    const at = this.locateCode(address);
    return at === 0 ? granted(this.tryAccess(address, 1, 'fetch', 0)) : this.arena.bytes[at];
  }

  /** An access at a physical address, as a DMA controller makes it. */
  loadPhysical(address: number, size: AccessSize): number {
    return this.accessPhysical(address, address, size, 'read', 0);
  }

  storePhysical(address: number, size: AccessSize, value: number): void {
    this.accessPhysical(address, address, size, 'write', value);
  }

  /** The offset in `ram` of the byte that the program sees at `address`, or -1. It has no side effects. */
  storageAt(address: number, isFetch = false): number {
    const physical = this.mmu ? this.mmu.peek(address) : address;
    return physical === undefined ? -1 : this.map.storageOf(physical, 1, false, isFetch);
  }

  /** Where some bytes of code lie in the arena, or 0 unless they are in one piece. It has no side effects. */
  codeAt(address: number, size: number): number {
    const { pages, mmu } = this;
    const remembered = pages.find(pages.fetch, address, size);
    if (remembered !== 0 || (mmu && (address & (pages.size - 1)) + size > pages.size)) return remembered;
    const physical = mmu ? mmu.peek(address) : address;
    const offset = physical === undefined ? -1 : this.map.storageOf(physical, size, false, true);
    return offset < 0 ? 0 : this.arena.ram + offset;
  }

  /** A byte as the program sees it, without side effects; undefined where there is none. */
  peek(address: number): number | undefined {
    const physical = this.mmu ? this.mmu.peek(address) : address;
    if (physical === undefined) return undefined;
    const offset = this.map.storageOf(physical, 1);
    return offset >= 0 ? this.ram[offset] : this.map.windowIn(physical, 1)?.peek?.(physical);
  }

  /** Writes as a loader or debugger does, into ROM too. Gives the first address that has no memory, if there is one. */
  poke(address: number, bytes: Uint8Array): number | undefined {
    const whole = this.mmu ? -1 : this.map.storageOf(address, bytes.length);
    if (whole >= 0) return void this.writeStorage(whole, bytes);
    for (let index = 0; index < bytes.length; index++) {
      const physical = this.mmu ? this.mmu.peek(address + index) : address + index;
      if (physical === undefined) return address + index;
      const offset = this.map.storageOf(physical, 1);
      const window = this.map.windowIn(physical, 1);
      if (offset >= 0) this.writeStorage(offset, bytes.subarray(index, index + 1));
      else if (window?.poke) window.poke(physical, bytes[index]);
      else return address + index;
    }
    return undefined;
  }

  writeStorage(offset: number, bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    this.listener.codeWritten(offset, bytes.length);
    this.ram.set(bytes, offset);
    this.dirty.fill(1, offset >> DIRTY_PAGE_BITS, ((offset + bytes.length - 1) >> DIRTY_PAGE_BITS) + 1);
  }

  private remapped(): void {
    this.pages.forget();
    this.listener.mapChanged();
  }

  private busClassOf(timing = this.defaultBus): number {
    const text = ({ width, states, waits, onChip = false, ...particulars }: BusTiming) =>
      JSON.stringify([width, states, waits, onChip, particulars]);
    const index = this.timings.findIndex((known) => text(known) === text(timing));
    return index >= 0 ? index : this.timings.push(timing) - 1;
  }

  private paintTiming(start: number, size: number, timing: BusTiming | undefined): void {
    const busClass = this.busClassOf(timing);
    if (this.timings.length === 1) return;
    const { bytes, busClasses } = this.arena;
    const [first, end] = [Math.floor(start / this.pages.size), Math.ceil((start + size) / this.pages.size)];
    bytes.fill(busClass, busClasses + first, busClasses + Math.min(end, this.pages.count));
  }

  private physical(address: number, kind: AccessKind): number | RefusedAccess {
    const { mmu } = this;
    if (!mmu) return address;
    return mmu.tryTranslate ? mmu.tryTranslate(address, kind) : mmu.translate(address, kind) >>> 0;
  }

  /** Where a byte lies in the arena, or 0. It remembers the page if all of it is plain storage. */
  private locate(address: number, physical: number, kind: AccessKind): number {
    const { size: pageSize } = this.pages;
    const onPage = physical & (pageSize - 1);
    const page = this.map.storageOf(physical - onPage, pageSize, kind === 'write', kind === 'fetch');
    if (page >= 0 && !this.mmu?.isUncacheable) this.pages.remember(kind, address, this.arena.ram + page);
    if (kind === 'read' && this.map.areaAt(physical)?.kind === 'rom') this.romPages.add(address >>> this.pages.bits);
    const offset = page >= 0 ? page + onPage : this.map.storageOf(physical, 1, kind === 'write', kind === 'fetch');
    return offset < 0 ? 0 : this.arena.ram + offset;
  }

  private rememberedPlace(address: number, size: AccessSize, kind: AccessKind): number {
    const { pages } = this;
    return kind === 'fetch' ? 0 : pages.find(kind === 'read' ? pages.read : pages.write, address, size);
  }

  private accessAnew(address: number, size: AccessSize, kind: AccessKind, value: number): number | RefusedAccess {
    const physical = this.physical(address, kind);
    if (typeof physical !== 'number') return physical;
    const onFirstPage = this.pages.size - (address & (this.pages.size - 1));
    const window = this.map.deviceAt(physical, size, kind === 'fetch');
    if (!window) this.locate(address, physical, kind);
    const at = window ? 0 : this.rememberedPlace(address, size, kind);
    if (at !== 0) return this.accessStorage(address, at, size, kind, value);
    if (size > onFirstPage && !window?.takesOverrun)
      return this.accessTwoPages(address, physical, onFirstPage, size, kind, value);
    if (!window) return this.accessPhysical(address, physical, size, kind, value);
    if (kind !== 'fetch' && !this.mmu?.isUncacheable)
      this.routes.remember(address, size, kind === 'write', physical, window);
    return this.accessDevice(window, address, physical, size, kind, value);
  }

  /** Both pages must allow the access before either is touched. */
  private accessTwoPages(
    address: number,
    physical: number,
    onFirstPage: number,
    size: AccessSize,
    kind: AccessKind,
    value: number,
  ): number | RefusedAccess {
    const rest = (address + onFirstPage) >>> 0;
    const second = this.physical(rest, kind);
    if (typeof second !== 'number') return second;
    this.locate(rest, second, kind);
    if (second === physical + onFirstPage) return this.accessPhysical(address, physical, size, kind, value);
    const physicalOf = (index: number) => (index < onFirstPage ? physical + index : second + index - onFirstPage);
    return this.accessBytes(address, physicalOf, size, kind, value);
  }

  private accessPhysical(address: number, physical: number, size: AccessSize, kind: AccessKind, value: number): number {
    const isWrite = kind === 'write';
    const offset = this.map.storageOf(physical, size, isWrite, kind === 'fetch');
    if (offset >= 0) return this.accessStorage(address, this.arena.ram + offset, size, kind, value);
    const data = lowBytes(value, size);
    const window = this.map.windowIn(physical, size, kind === 'fetch');
    const first = this.map.areaAt(physical);
    const isSplit = window
      ? physical < window.start || physical + size > window.start + window.size
      : first !== this.map.areaAt(physical + size - 1) || first?.kind === 'ram';
    if (isSplit && size > 1) return this.accessBytes(address, (index) => physical + index, size, kind, data);
    if (window) return this.accessDevice(window, address, physical, size, kind, data);
    if (this.trial) this.trial.steadyUntil = -Infinity;
    if (!isWrite || first?.kind !== 'rom') return this.unmapped(physical, size, kind, isWrite ? data : undefined);
    this.romWritten(physical, size, data);
    return 0;
  }

  private accessDevice(
    window: DeviceWindow,
    address: number,
    physical: number,
    size: AccessSize,
    kind: AccessKind,
    value: number,
  ): number {
    const { trial } = this;
    if (trial) {
      const steadyUntil = kind === 'read' ? window.steadyUntil?.(physical, size) : undefined;
      trial.steadyUntil = Math.min(trial.steadyUntil, steadyUntil ?? -Infinity);
    }
    if (kind !== 'fetch') {
      this.deviceAccesses++;
      this.onDeviceAccess?.(address, size, kind);
    }
    if (kind !== 'write') return window.read(physical, size) >>> 0;
    window.write(physical, size, lowBytes(value, size));
    return 0;
  }

  private accessStorage(address: number, at: number, size: AccessSize, kind: AccessKind, value: number): number {
    if (kind !== 'write') return this.loadStorage(address, at, size);
    this.storeStorage(address, at, size, value);
    return 0;
  }

  private accessBytes(
    address: number,
    physicalOf: (index: number) => number,
    size: number,
    kind: AccessKind,
    value: number,
  ): number {
    let result = 0;
    for (let index = 0; index < size; index++) {
      const shift = 8 * (this.littleEndian ? index : size - 1 - index);
      result |= (this.accessPhysical(address + index, physicalOf(index), 1, kind, value >>> shift) & 0xff) << shift;
    }
    return result >>> 0;
  }

  private read(at: number, size: AccessSize): number {
    const { view } = this.arena;
    return size === 4
      ? view.getInt32(at, this.littleEndian)
      : size === 2
        ? view.getUint16(at, this.littleEndian)
        : view.getUint8(at);
  }

  /** The marks of all the bytes of an access. */
  private marksOf(at: number, size: AccessSize): number {
    const bytes = this.read(at - this.arena.ram + this.arena.marks, size);
    const halves = bytes | (bytes >> 16);
    return (halves | (halves >> 8)) & 0xff;
  }

  /** A 4-byte result is signed, which spares the interpreter a boxed number. */
  private loadStorage(address: number, at: number, size: AccessSize): number {
    if (this.marksOf(at, size) & MARK.watchRead) this.listener.watchpoint(address >>> 0, 'read');
    return this.read(at, size);
  }

  private storeStorage(address: number, at: number, size: AccessSize, value: number): void {
    const { view, ram } = this.arena;
    const marks = this.marksOf(at, size);
    if (marks !== 0) {
      if (marks & MARK.guard) throw new GuestFault(`stack overflow: a write at ${hex(address)}`);
      if (marks & MARK.watchWrite) this.listener.watchpoint(address >>> 0, 'write');
      const changes = (this.read(at, size) ^ value) << (32 - 8 * size) !== 0;
      if (marks & MARK.code && changes) this.listener.codeWritten(at - ram, size);
    }
    if (this.trial)
      for (let byte = at; byte < at + size; byte++) this.trial.overwritten.push(byte, view.getUint8(byte));
    if (size === 4) view.setInt32(at, value, this.littleEndian);
    else if (size === 2) view.setInt16(at, value, this.littleEndian);
    else view.setInt8(at, value);
    this.dirty[(at - ram) >> DIRTY_PAGE_BITS] = 1;
    this.dirty[(at - ram + size - 1) >> DIRTY_PAGE_BITS] = 1;
  }
}

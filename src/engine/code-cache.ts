import { addressAfter, behaviourOf, nextAddress, usualValues } from '../isa/behaviour.ts';
import type { Cpu } from '../isa/cpu.ts';
import type { Behaviour, Surroundings } from '../isa/datapath.ts';
import { decode, unitReader } from '../isa/decoder.ts';
import type { Register } from '../isa/state.ts';
import { addressesPerUnit, type Instruction, type Variant } from '../isa/variant.ts';
import type { Compiled } from './compiler.ts';
import { MARK, type Memory } from './memory.ts';
import { fetchesOf } from './recorder.ts';

/** Something derived from code, which must go when that code changes. */
export interface Dependent {
  readonly isLive: boolean;
  /** Whether it was made from any of a range of the arena. */
  overlaps(start: number, end: number): boolean;
  overwritten(): void;
}

/** An instruction whose variant is known. Its fields are decoded only if they are asked for, while its code is still there. */
class Undecoded implements Instruction {
  constructor(
    readonly variant: Variant,
    readonly address: number,
    private readonly cache: CodeCache,
  ) {}

  get values(): readonly number[] {
    return (this.cache.peek(this.address) as Site).instruction.values;
  }
}

/** A decoded instruction at one address, from particular bytes of storage. */
export class Site implements Dependent {
  readonly address: number;
  readonly next: number;
  /** What the reference interpreter runs while the registers have their usual values, and otherwise. */
  usual?: Compiled = undefined;
  general?: Compiled = undefined;
  /** The same address under another mapping. */
  sibling?: Site = undefined;
  isLive = true;
  private pieces?: number[] = undefined;

  constructor(
    private readonly cpu: Cpu,
    readonly instruction: Instruction,
    /** Where its first and last bytes lie in the arena; 0 outside plain storage. */
    readonly first: number,
    readonly last: number,
    readonly lastByteAddress: number,
    /** Its bytes keep changing, or are not all in one piece of storage: translating it would not pay or not be safe. */
    readonly isUnstable: boolean,
  ) {
    this.address = instruction.address;
    this.next = nextAddress(cpu, instruction);
  }

  get fetches(): number[] {
    this.pieces ??= fetchesOf(this.cpu, this.instruction);
    return this.pieces;
  }

  overlaps(start: number, end: number): boolean {
    const length = this.instruction.variant.length * this.cpu.encoding.bytesPerAddress;
    // Measured from both ends, since an instruction across two pages may lie in two places.
    return (this.first < end && this.first + length > start) || (this.last >= start && this.last - length + 1 < end);
  }

  overwritten(): void {
    this.isLive = false;
  }
}

const RECENT_MASK = 0x3ff;
const BUCKET_BITS = 8;
const MAX_SITES = 100_000;
const REWRITES_BEFORE_UNSTABLE = 3;
/** Nearly every instruction is shorter, and lies where this many bytes are in one piece. */
const PLAIN_BYTES = 32;

/** Decodes instructions for the reference interpreter and the translator, and tells both when their bytes change. */
export class CodeCache {
  readonly usual: ReadonlyMap<Register, number>;
  private readonly recent = new Array<Site | undefined>(RECENT_MASK + 1).fill(undefined);
  private readonly byAddress = new Map<number, Site>();
  private readonly byBucket = new Map<number, Dependent[]>();
  /** By place in the arena, how often a store has cost a translation. */
  private readonly rewrites = new Map<number, number>();
  private count = 0;

  constructor(
    private readonly cpu: Cpu,
    private readonly memory: Memory,
    readonly surroundings: Surroundings,
    /** An address that only a wild jump can reach. */
    readonly isEmpty: (address: number) => boolean,
  ) {
    this.usual = usualValues(cpu);
  }

  get isFull(): boolean {
    return this.count > MAX_SITES;
  }

  /** Fetches as the processor does, faults included. Undefined if there is no valid instruction. */
  fetch(address: number): Site | undefined {
    const recent = this.recent[address & RECENT_MASK];
    if (recent?.address === address && recent.isLive && !this.memory.mmu) return recent;
    const first = this.locate(address * this.cpu.encoding.bytesPerAddress, true);
    let site = this.byAddress.get(address | 0);
    while (site && !(site.isLive && site.first === first && site.last === this.locate(site.lastByteAddress, true)))
      site = site.sibling;
    site ??= this.isEmpty(address) ? undefined : this.decodeAt(address, true);
    this.recent[address & RECENT_MASK] = site;
    return site;
  }

  /** Looks ahead, with no side effect. The site is not kept. */
  peek(address: number): Site | undefined {
    const { cpu, memory } = this;
    if (this.isEmpty(address)) return undefined;
    const { bytesPerAddress } = cpu.encoding;
    const byteAddress = address * bytesPerAddress;
    const first = addressAfter(cpu, address, PLAIN_BYTES) > address ? memory.codeAt(byteAddress, PLAIN_BYTES) : 0;
    const instruction = first && decode(cpu, unitReader(cpu.encoding, memory.arena.bytes, first), address);
    const length = instruction ? instruction.variant.length * bytesPerAddress : Infinity;
    if (!instruction || length > PLAIN_BYTES) return this.decodeAt(address, false);
    return this.siteInOnePiece(instruction, first);
  }

  /** As `peek`, for an instruction that is known to be of `variant`, and to lie in one piece from `first` on. */
  siteOf(variant: Variant, address: number, first: number): Site | undefined {
    return this.isEmpty(address) ? undefined : this.siteInOnePiece(new Undecoded(variant, address, this), first);
  }

  behaviour(site: Site, known: ReadonlyMap<Register, number> | undefined): Behaviour {
    return behaviourOf(this.cpu, site.instruction, this.surroundings, known);
  }

  /** Makes a store to a range of the arena take the slow path, and tell `dependent` if it changes a byte. */
  depend(dependent: Dependent, place: number, length: number): void {
    const { marks, arena } = this.memory;
    const mark = dependent instanceof Site ? MARK.code : MARK.code | MARK.translated;
    for (let at = place - arena.ram; at < place - arena.ram + length; at++) marks[at] |= mark;
    for (let bucket = place >>> BUCKET_BITS; bucket <= (place + length - 1) >>> BUCKET_BITS; bucket++) {
      const dependents = this.byBucket.get(bucket) ?? [];
      if (dependents.at(-1) === dependent) continue;
      // Now and then, the dead ones go.
      const kept = dependents.length % 16 === 15 ? dependents.filter(({ isLive }) => isLive) : dependents;
      kept.push(dependent);
      this.byBucket.set(bucket, kept);
    }
  }

  /** Drops what was made from a range of RAM. */
  written(offset: number, size: number): void {
    const { marks, arena } = this.memory;
    const [start, end] = [arena.ram + offset, arena.ram + offset + size];
    for (let bucket = start >>> BUCKET_BITS; bucket <= (end - 1) >>> BUCKET_BITS; bucket++) {
      const dependents = this.byBucket.get(bucket);
      if (!dependents) continue;
      let wasTranslated = false;
      for (const dependent of dependents) {
        if (!dependent.isLive || !dependent.overlaps(start, end)) continue;
        wasTranslated ||= !(dependent instanceof Site);
        dependent.overwritten();
      }
      const stop = Math.min(end, (bucket + 1) * 2 ** BUCKET_BITS);
      for (let at = Math.max(start, bucket * 2 ** BUCKET_BITS); at < stop; at++) {
        marks[at - arena.ram] &= ~(MARK.code | MARK.translated);
        if (wasTranslated && size <= 4) this.rewrites.set(at, (this.rewrites.get(at) ?? 0) + 1);
      }
    }
  }

  /** Forgets the reference interpreter's sites. */
  clear(): void {
    for (const first of this.byAddress.values())
      for (let site: Site | undefined = first; site; site = site.sibling) site.isLive = false;
    this.byAddress.clear();
    this.rewrites.clear();
    this.count = 0;
  }

  private siteInOnePiece(instruction: Instruction, first: number): Site {
    const { bytesPerAddress } = this.cpu.encoding;
    const toLast = instruction.variant.length * bytesPerAddress - 1;
    const lastByteAddress = instruction.address * bytesPerAddress + toLast;
    return new Site(
      this.cpu,
      instruction,
      first,
      first + toLast,
      lastByteAddress,
      this.keepsChanging(first, first + toLast),
    );
  }

  private keepsChanging(first: number, last: number): boolean {
    if (this.rewrites.size === 0) return false;
    for (let at = first; at <= last; at++) if ((this.rewrites.get(at) ?? 0) >= REWRITES_BEFORE_UNSTABLE) return true;
    return false;
  }

  private locate(byteAddress: number, isFetch: boolean): number {
    return isFetch ? this.memory.locateCode(byteAddress) : this.memory.codeAt(byteAddress, 1);
  }

  private decodeAt(address: number, isFetch: boolean): Site | undefined {
    const { cpu, memory } = this;
    const { unitBytes, bytesPerAddress, bigEndian } = cpu.encoding;
    const places: number[] = [];
    const byteAddressOf = (index: number) =>
      addressAfter(cpu, address, Math.floor(index / unitBytes) * addressesPerUnit(cpu.encoding)) * bytesPerAddress +
      (index % unitBytes);
    const readUnit = (unitIndex: number) => {
      let unit = 0;
      for (let byte = 0; byte < unitBytes; byte++) {
        const byteAddress = byteAddressOf(unitIndex * unitBytes + byte);
        const at = this.locate(byteAddress, isFetch);
        if (at === 0 && !isFetch) return undefined;
        places.push(at);
        unit |=
          (at === 0 ? memory.fetchByte(byteAddress) : memory.arena.bytes[at]) <<
          (8 * (bigEndian ? unitBytes - 1 - byte : byte));
      }
      return unit >>> 0;
    };
    const instruction = decode(cpu, readUnit, address);
    if (!instruction) return undefined;
    places.length = instruction.variant.units.length * unitBytes;
    const [first, last] = [places[0], places[places.length - 1]];
    const lastByteAddress = byteAddressOf(places.length - 1);
    const isStored = !places.includes(0);
    const isInOnePiece = last - first === places.length - 1 && lastByteAddress >= byteAddressOf(0);
    const isUnstable = !isStored || !isInOnePiece || this.keepsChanging(first, last);
    const site = new Site(cpu, instruction, first, last, lastByteAddress, isUnstable);
    site.isLive = isStored;
    if (isStored && isFetch) this.keep(site, places);
    return site;
  }

  private keep(site: Site, places: number[]): void {
    this.count++;
    site.sibling = this.byAddress.get(site.address | 0);
    while (site.sibling && !site.sibling.isLive) site.sibling = site.sibling.sibling;
    this.byAddress.set(site.address | 0, site);
    for (const at of places) this.depend(site, at, 1);
  }
}

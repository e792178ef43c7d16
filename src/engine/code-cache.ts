import { addressAfter, behaviourOf, nextAddress, usualValues } from '../isa/behaviour.ts';
import type { Cpu } from '../isa/cpu.ts';
import type { Behaviour, Surroundings } from '../isa/datapath.ts';
import { decode } from '../isa/decoder.ts';
import type { Register } from '../isa/state.ts';
import { addressesPerUnit, type Instruction } from '../isa/variant.ts';
import type { Compiled } from './compiler.ts';
import { MARK, type Memory } from './memory.ts';
import { fetchesOf } from './recorder.ts';

/** Something derived from instructions, which must go when one of them does. */
export interface Dependent {
  discard(): void;
}

/** A decoded instruction at one address, from particular bytes of storage. */
export class Site {
  readonly address: number;
  readonly next: number;
  readonly fetches: number[];
  /** What the interpreter runs while the registers have their usual values, and otherwise. */
  usual?: Compiled = undefined;
  general?: Compiled = undefined;
  /** How often execution arrived here with no translation to enter. */
  heat = 0;
  /** The translation that can be entered here. */
  entry?: Dependent = undefined;
  dependents?: Dependent[] = undefined;
  /** The same address under another mapping. */
  sibling?: Site = undefined;
  isLive = true;

  constructor(
    cpu: Cpu,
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
    this.fetches = fetchesOf(cpu, instruction);
  }
}

const RECENT_MASK = 0x3fff;
const BUCKET_BITS = 8;
const MAX_SITES = 100_000;
const REWRITES_BEFORE_UNSTABLE = 3;

/** Decodes each instruction once, and forgets it when its bytes change. */
export class CodeCache {
  readonly usual: ReadonlyMap<Register, number>;
  private readonly recent = new Array<Site | undefined>(RECENT_MASK + 1).fill(undefined);
  private readonly byAddress = new Map<number, Site>();
  private readonly byBucket = new Map<number, Site[]>();
  private readonly rewrites = new Map<number, number>();
  private count = 0;

  constructor(
    private readonly cpu: Cpu,
    private readonly memory: Memory,
    private readonly surroundings: Surroundings,
    private readonly refusesToRun?: (address: number) => boolean,
  ) {
    this.usual = usualValues(cpu);
  }

  get isFull(): boolean {
    return this.count > MAX_SITES;
  }

  /** Fetches as the processor does, faults included. Undefined if there is no valid instruction. */
  fetch(address: number): Site | undefined {
    const site = this.recent[address & RECENT_MASK];
    if (site?.address === address && site.isLive && !this.memory.mmu) return site;
    return this.find(address, true);
  }

  /** Looks ahead, with no side effect. */
  peek(address: number): Site | undefined {
    const site = this.memory.mmu ? undefined : this.byAddress.get(address | 0);
    return site ?? this.find(address, false);
  }

  /** The instruction last decoded at an address, under any mapping. */
  decoded(address: number): Site | undefined {
    return this.byAddress.get(address | 0);
  }

  behaviour(site: Site, known: ReadonlyMap<Register, number> | undefined): Behaviour {
    return behaviourOf(this.cpu, site.instruction, this.surroundings, known);
  }

  /** Forgets the instructions that overlap a range of RAM. */
  written(offset: number, size: number): void {
    const { ram } = this.memory.arena;
    const [start, end] = [ram + offset, ram + offset + size];
    for (let bucket = start >> BUCKET_BITS; bucket <= (end - 1) >> BUCKET_BITS; bucket++) {
      const sites = this.byBucket.get(bucket);
      if (!sites) continue;
      for (const site of sites) {
        if (!site.isLive || !this.overlaps(site, start, end)) continue;
        this.rewrites.set(site.first, (this.rewrites.get(site.first) ?? 0) + 1);
        this.drop(site);
      }
      this.byBucket.set(
        bucket,
        sites.filter(({ isLive }) => isLive),
      );
      const stop = Math.min(end, (bucket + 1) << BUCKET_BITS);
      for (let at = Math.max(start, bucket << BUCKET_BITS); at < stop; at++) this.memory.marks[at - ram] &= ~MARK.code;
    }
  }

  /** Discards the translations that include the instruction at `address`. */
  discardTranslationsAt(address: number): void {
    for (let site = this.byAddress.get(address | 0); site; site = site.sibling) discardDependents(site);
  }

  clear(): void {
    for (const bucket of this.byBucket.keys())
      this.written((bucket << BUCKET_BITS) - this.memory.arena.ram, 1 << BUCKET_BITS);
    this.byBucket.clear();
    this.rewrites.clear();
  }

  private overlaps(site: Site, start: number, end: number): boolean {
    const length = site.instruction.variant.length * this.cpu.encoding.bytesPerAddress;
    // Measured from both ends, since an instruction across two pages may lie in two places.
    return (site.first < end && site.first + length > start) || (site.last >= start && site.last - length + 1 < end);
  }

  private drop(site: Site): void {
    site.isLive = false;
    this.count--;
    discardDependents(site);
    let earlier = this.byAddress.get(site.address | 0);
    if (earlier === site) {
      if (site.sibling) this.byAddress.set(site.address | 0, site.sibling);
      else this.byAddress.delete(site.address | 0);
      return;
    }
    while (earlier && earlier.sibling !== site) earlier = earlier.sibling;
    if (earlier) earlier.sibling = site.sibling;
  }

  private locate(byteAddress: number, isFetch: boolean): number {
    if (isFetch) return this.memory.locateCode(byteAddress);
    const offset = this.memory.storageAt(byteAddress, true);
    return offset < 0 ? 0 : this.memory.arena.ram + offset;
  }

  private find(address: number, isFetch: boolean): Site | undefined {
    const first = this.locate(address * this.cpu.encoding.bytesPerAddress, isFetch);
    let site = this.byAddress.get(address | 0);
    while (site && (site.first !== first || site.last !== this.locate(site.lastByteAddress, isFetch)))
      site = site.sibling;
    site ??= this.refusesToRun?.(address) ? undefined : this.decodeAt(address, isFetch);
    if (site?.isLive) this.recent[address & RECENT_MASK] = site;
    return site;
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
    const isStored = !places.includes(0);
    const isUnstable =
      !isStored || last - first !== places.length - 1 || (this.rewrites.get(first) ?? 0) >= REWRITES_BEFORE_UNSTABLE;
    const site = new Site(cpu, instruction, first, last, byteAddressOf(places.length - 1), isUnstable);
    site.isLive = isStored;
    if (isStored) this.keep(site, places);
    return site;
  }

  private keep(site: Site, places: number[]): void {
    this.count++;
    site.sibling = this.byAddress.get(site.address | 0);
    this.byAddress.set(site.address | 0, site);
    for (const at of places) this.memory.marks[at - this.memory.arena.ram] |= MARK.code;
    for (const bucket of new Set([site.first >> BUCKET_BITS, site.last >> BUCKET_BITS])) {
      const sites = this.byBucket.get(bucket);
      if (sites) sites.push(site);
      else this.byBucket.set(bucket, [site]);
    }
  }
}

function discardDependents(site: Site): void {
  const { dependents = [] } = site;
  site.dependents = undefined;
  for (const dependent of dependents) dependent.discard();
}

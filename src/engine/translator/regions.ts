import { cellOf } from '../arena.ts';
import type { Dependent, Site } from '../code-cache.ts';
import type { Context } from '../context.ts';
import { LINK, LINK_SIGNATURES, NEAR_SLOTS } from '../wasm/linkage.ts';
import { type FunctionSpec, instantiate } from '../wasm/modules.ts';
import type { Step } from './step.ts';

/** How regions reach the first tier's module, and it them. */
export interface Links {
  /** All regions, by their slot. It starts with the functions of `LINK`. */
  readonly table: WebAssembly.Table;
  /** Ends the running slice after this instruction, so that no function of a discarded region is returned to. */
  disturb(): void;
}

/** Where a region is translated from. */
export interface Origin {
  readonly address: number;
  readonly place: number;
  readonly isFunction: boolean;
  /** How often it has been translated again, to take in code that became hot later. */
  readonly regrowths: number;
}

/** An address where a region can be entered. Under an MMU, several may have one address. */
interface Entry {
  readonly address: number;
  readonly place: number;
  readonly region: Region;
}

/** A cell of the entry table has 16 bits for it. */
const MAX_SLOTS = 2 ** 16 - LINK.count;

/** A table keeps alive every module that imports it, so only so many share one. */
const MAX_NEAR_MODULES = 512;

/** Translated code. */
export class Region implements Dependent {
  isLive = true;
  /** In the table of regions; 0 until it is installed. */
  slot = 0;
  readonly entries: Entry[] = [];
  /** The addresses that it stops short of. */
  readonly cuts: number[] = [];
  /** For each run of its code: the guest's byte address, the place in the arena, and the length. */
  readonly runs: number[] = [];

  constructor(
    readonly origin: Origin,
    readonly stepCount: number,
    private readonly onOverwritten: (region: Region) => void,
  ) {}

  overlaps(start: number, end: number, column = 1): boolean {
    const { runs } = this;
    for (let at = 0; at < runs.length; at += 3)
      if (runs[at + column] < end && runs[at + column] + runs[at + 2] > start) return true;
    return false;
  }

  overwritten(): void {
    this.onOverwritten(this);
  }
}

/** Keeps the regions: where each is entered, what it was made from, and which goes when there is no room. */
export class Regions {
  /** The steps that were evicted so far. */
  evictedSteps = 0;
  /** Those of the regions that wait for `install`. */
  waitingSteps = 0;
  /** Oldest first. */
  private readonly all = new Set<Region>();
  private readonly entries = new Map<number, Entry[]>();
  private readonly cutFrom = new Map<number, Region>();
  private pending: { region: Region; code: FunctionSpec }[] = [];
  private readonly freeSlots: number[] = [];
  private slotCount: number = LINK.count;
  private nearTable: WebAssembly.Table;
  private nearModules = 0;
  private stepCount = 0;

  constructor(
    private readonly context: Context,
    private readonly links: Links,
    /** The most steps in all regions. */
    private readonly capacity: number,
  ) {
    this.nearTable = this.tableOfLinks(NEAR_SLOTS);
  }

  /** The next module imports the short table. */
  get isNear(): boolean {
    return this.nearModules < MAX_NEAR_MODULES;
  }

  at(address: number, place: number): Region | undefined {
    return this.entries.get(address | 0)?.find((entry) => entry.place === place)?.region;
  }

  /** The region that last stopped short of an address. */
  cutAt(address: number): Region | undefined {
    return this.cutFrom.get(address | 0);
  }

  /** The region runs only after `install`. */
  add(origin: Origin, code: FunctionSpec, steps: readonly Step[], entries: readonly Step[]): void {
    const { cpu, code: cache, statistics } = this.context;
    const region = new Region(origin, steps.length, (overwritten) => this.discard(overwritten));
    const { runs } = region;
    const sites: Site[] = [];
    for (let at = 0; at < steps.length; at++) {
      const { site, isCut, address } = steps[at];
      if (site) sites.push(site);
      if (!isCut) continue;
      region.cuts.push(address);
      this.cutFrom.set(address | 0, region);
    }
    sites.sort((a, b) => a.address - b.address);
    for (let index = 0; index < sites.length; index++) {
      const { address, first, last } = sites[index];
      const byteAddress = address * cpu.encoding.bytesPerAddress;
      const at = runs.length - 3;
      const into = at < 0 ? -1 : byteAddress - runs[at];
      const follows = into >= 0 && into <= runs[at + 2] && runs[at + 1] + into === first;
      if (follows) runs[at + 2] = Math.max(runs[at + 2], into + last - first + 1);
      else runs.push(byteAddress, first, last - first + 1);
    }
    for (let at = 0; at < runs.length; at += 3) cache.depend(region, runs[at + 1], runs[at + 2]);
    for (const { address, site } of entries) {
      const entry = { address, place: site?.first ?? 0, region };
      region.entries.push(entry);
      this.entries.set(address | 0, [entry].concat(this.entries.get(address | 0) ?? []));
    }
    this.all.add(region);
    this.stepCount += steps.length;
    this.pending.push({ region, code });
    this.waitingSteps += steps.length;
    statistics.regions.made++;
    statistics.regions.instructions += steps.length;
  }

  /** Makes one module of the regions that wait. Call it between slices. */
  install(): void {
    if (this.pending.length === 0) return;
    const { memory, statistics } = this.context;
    this.makeRoom();
    const batch = this.pending.filter(({ region }) => region.isLive);
    this.pending = [];
    this.waitingSteps = 0;
    const table = this.isNear ? this.nearTable : this.tableOfLinks(LINK.count);
    this.nearModules++;
    const spec = { signatures: LINK_SIGNATURES, tableCount: 1, functions: batch.map(({ code }) => code) };
    for (const [index, run] of instantiate(spec, [memory.arena.memory, table]).entries()) {
      const { region } = batch[index];
      region.slot = this.freeSlots.pop() ?? this.slotCount++;
      this.fill(region.slot, run);
      for (const { address } of region.entries) this.link(address, region.slot);
    }
    statistics.regions.modules++;
  }

  /** Sends execution that arrives at an address to a slot. */
  link(address: number, slot: number): void {
    const { view, entries } = this.context.memory.arena;
    view.setUint16(cellOf(entries, address), slot, true);
  }

  /** Discards the regions that include the instruction at an address, under any mapping. */
  discardAt(address: number): void {
    const start = address * this.context.cpu.encoding.bytesPerAddress;
    for (const region of this.all) if (region.overlaps(start, start + 1, 0)) this.discard(region);
  }

  discardAll(): void {
    for (const region of this.all) this.discard(region);
    this.pending = [];
    this.waitingSteps = 0;
    if (this.nearModules > 0) this.nearTable = this.tableOfLinks(NEAR_SLOTS);
    this.nearModules = 0;
  }

  /** The host frees a module once none of its functions is in the table. */
  discard(region: Region, why: 'evicted' | 'invalidated' = 'invalidated'): void {
    const { view, entries } = this.context.memory.arena;
    region.isLive = false;
    this.all.delete(region);
    this.stepCount -= region.stepCount;
    for (const address of region.cuts) if (this.cutAt(address) === region) this.cutFrom.delete(address | 0);
    for (const { address } of region.entries) {
      const others = this.entries.get(address | 0)?.filter((entry) => entry.region !== region) ?? [];
      if (others.length > 0) this.entries.set(address | 0, others);
      else this.entries.delete(address | 0);
      if (view.getUint16(cellOf(entries, address), true) === region.slot)
        this.link(address, others[0]?.region.slot ?? 0);
    }
    if (region.slot !== 0) {
      this.fill(region.slot, null);
      this.freeSlots.push(region.slot);
    }
    this.context.statistics.regions[why]++;
    this.links.disturb();
  }

  private fill(slot: number, run: WebAssembly.ExportValue | null): void {
    const { table } = this.links;
    if (slot === table.length) table.grow(table.length);
    table.set(slot, run);
    if (slot < NEAR_SLOTS) this.nearTable.set(slot, run);
  }

  private tableOfLinks(length: number): WebAssembly.Table {
    const table = new WebAssembly.Table({ element: 'anyfunc', initial: length, maximum: length });
    for (let slot = 0; slot < LINK.count; slot++) table.set(slot, this.links.table.get(slot));
    return table;
  }

  private makeRoom(): void {
    for (const region of this.all) {
      if ((this.stepCount <= this.capacity || region.slot === 0) && this.all.size < MAX_SLOTS) return;
      this.evictedSteps += region.stepCount;
      this.discard(region, 'evicted');
    }
  }
}

import { hex } from '../../text/hex.ts';
import { CONTROL, ENTRY_COUNT, ENTRY_TABLE } from '../arena.ts';
import type { Site } from '../code-cache.ts';
import { analyseRegisters, placeBudgetChecks } from './analysis.ts';
import type { Context } from './context.ts';
import { Discovery } from './discovery.ts';
import { chooseEntries } from './entries.ts';
import { CYCLE, entryCell, instantiate, MAX_REGIONS, STOP } from './linkage.ts';
import { Linker, type Origin, Region } from './region.ts';
import { RegionEmitter } from './region-emitter.ts';
import { Structure } from './structure.ts';

/** Arrivals at an instruction before a region is translated from it. */
const HOT = 200;
/** Code that some region already holds is mostly reached while others warm up, and must be hotter to get its own. */
const COVERED_FACTOR = 5;
/** A small region is translated again when code that it left out gets hot, since its loops would keep leaving it. */
const REGROWTH = { maxSteps: 400, maxTimes: 4 } as const;
/** Steps that may be translated: at first, and for each arrival that finds none. It bounds the time lost on odd code. */
const CREDIT = { first: 100_000, perArrival: 0.05 } as const;
/** The host swaps in optimised code only between slices, so they are short after a translation and then grow. */
const SLICE = { first: 2 ** 16, growth: 1.25, longest: 2 ** 23 } as const;
const CHECK_SPACING = { hosted: 2000, board: 60 } as const;
/** With less room for references than this, they are handed on first. */
const FEW_ROWS = 16 * 1024;

/** Translates hot code to WebAssembly, about one guest function at a time, and runs it. */
export class Translator {
  private linker?: Linker = undefined;
  private hot: number;
  private slice: number = SLICE.first;
  private credit: number = CREDIT.first;
  private rowsPerCycle = 1;
  private readonly callTargets = new Set<number>();
  /** For an address that a region stopped short of, that region. */
  private readonly cutFrom = new Map<number, Region>();
  /** The count of instructions at which translated code last declined one. */
  private declinedAt = -1;
  /** As the running slice began: the cycle that it may run to, and the count of instructions. */
  private deadline = 0;
  private instructionsBefore = 0;

  constructor(
    private readonly context: Context,
    private readonly isEager: boolean,
  ) {
    this.hot = isEager ? 0 : HOT;
  }

  /**
   * Runs translated code from `site`, if there is any, starting no instruction after `budget` cycles. True means that
   * the instruction at `site` needs the interpreter, and that the one after it is worth a try.
   */
  run(site: Site, budget: number): boolean {
    const { interpreter, clock, memory, services } = this.context;
    if (interpreter.instructions === this.declinedAt) return true;
    if (!site.entry && (site.heat++ < this.hot * (site.dependents ? COVERED_FACTOR : 1) || !this.warmUp(site)))
      return site.isUnstable && site.heat > this.hot;
    const { words, view } = memory.arena;
    view.setUint16(entryCell(site.address), (site.entry as Region).slot, true);

    let cycles = Math.min(Math.floor(budget), this.slice);
    if (cycles === this.slice) this.slice = Math.min(Math.floor(cycles * SLICE.growth), SLICE.longest);
    if (services.recorder) {
      if (services.recorder.room < FEW_ROWS) services.recorder.flush();
      cycles = Math.min(cycles, Math.floor(services.recorder.room / this.rowsPerCycle));
    }
    words[CONTROL.counter] = cycles << 24;
    words[CONTROL.counter + 1] = cycles >> 8;
    this.deadline = clock.now + cycles;
    this.instructionsBefore = interpreter.instructions;
    this.linker?.dispatch();
    const hasDeclined = this.readCounter();
    if (hasDeclined) this.declinedAt = interpreter.instructions;
    return hasDeclined;
  }

  discardAll(): void {
    if (!this.linker) return;
    for (const region of this.linker.regions) region.discard();
    this.linker = undefined;
    this.cutFrom.clear();
    this.context.memory.arena.bytes.fill(0, ENTRY_TABLE, ENTRY_TABLE + 2 * ENTRY_COUNT);
  }

  /** Brings the clock and the count of instructions up to date, and says whether translated code declined. */
  private readCounter(): boolean {
    const { clock, interpreter, memory } = this.context;
    const { words } = memory.arena;
    const counter = words[CONTROL.counter + 1] * 2 ** 32 + (words[CONTROL.counter] >>> 0);
    const stop = Math.round(counter / STOP.paused) * STOP.paused;
    clock.now = this.deadline - Math.floor((counter - stop) / CYCLE);
    interpreter.instructions = this.instructionsBefore + (words[CONTROL.counter] & (CYCLE - 1));
    return stop === -STOP.declined;
  }

  private wasCalled({ address, dependents }: Site): boolean {
    const { code, memory } = this.context;
    if (this.callTargets.has(address)) return true;
    const from =
      dependents || this.cutFrom.has(address) ? undefined : code.peek(memory.arena.words[CONTROL.lastJump] >>> 0);
    const jump = from && code.behaviour(from, code.usual).jump;
    return jump?.kind === 'call' && jump.returnAddress !== address && (jump.target.known ?? address) === address;
  }

  /** Translates what a hot site calls for, and says whether it can now be entered. */
  private warmUp(site: Site): boolean {
    this.credit += CREDIT.perArrival;
    if (site.isUnstable || this.credit < 0) return false;
    if (this.linker?.regions.length === MAX_REGIONS - 1) {
      this.discardAll();
      this.hot *= 2;
    }
    const parent = this.cutFrom.get(site.address);
    const isSmall =
      parent?.isLive && parent.stepCount <= REGROWTH.maxSteps && !this.isEager && !this.context.memory.mmu;
    if (isSmall && parent.origin.regrowths < REGROWTH.maxTimes) {
      parent.discard();
      site.heat = 0;
      this.translate({ ...parent.origin, regrowths: parent.origin.regrowths + 1 });
    } else {
      this.translate({ start: site, isFunction: this.wasCalled(site), regrowths: 0 });
    }
    return site.entry !== undefined;
  }

  private translate(origin: Origin): void {
    const { context } = this;
    const { start, isFunction } = origin;
    const { steps, callTargets } = new Discovery(context, start, isFunction);
    this.credit -= steps.length;
    for (const target of callTargets) this.callTargets.add(target);

    const structure = new Structure(steps);
    const entries = chooseEntries(structure, context.code.usual);
    placeBudgetChecks(structure.order, CHECK_SPACING[context.isHosted ? 'hosted' : 'board']);
    analyseRegisters(structure.order, context);
    const { body, values, rows } = new RegionEmitter(context, structure, entries);

    this.linker ??= new Linker(context.memory.arena.memory, (isCall, from, target, returnAddress) => {
      this.readCounter();
      context.services.onTransfer?.(isCall ? 'call' : 'return', from >>> 0, target >>> 0, returnAddress >>> 0);
    });
    const { regions, imports } = this.linker;
    const region = new Region(regions.length + 1, origin, steps.length, this.linker);
    for (const { isCut, address } of steps) if (isCut) this.cutFrom.set(address, region);
    regions.push(region);
    imports.table.set(region.slot, instantiate(body, values.localCount, `guest ${hex(start.address)}`, imports));
    for (const site of new Set([start, ...steps.flatMap((step) => step.site ?? [])])) {
      site.dependents = site.dependents?.filter((other) => (other as Region).isLive) ?? [];
      site.dependents.push(region);
    }
    for (const site of [start, ...entries.flatMap((step) => step.site ?? [])]) {
      site.entry = region;
      region.entries.push(site);
      context.memory.arena.view.setUint16(entryCell(site.address), region.slot, true);
    }
    this.rowsPerCycle = Math.max(this.rowsPerCycle, rows?.perCycle ?? 1);
    this.slice = SLICE.first;
  }
}

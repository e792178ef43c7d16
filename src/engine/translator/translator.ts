import { hex } from '../../text/hex.ts';
import { CONTROL } from '../arena.ts';
import type { Site } from '../code-cache.ts';
import type { Context } from '../context.ts';
import type { Hints } from '../first-tier/hints.ts';
import type { Templates } from '../first-tier/templates.ts';
import { MARK } from '../memory.ts';
import type { Policy } from '../policy.ts';
import { REGION } from '../wasm/linkage.ts';
import { placeAccessChecks, placeBudgetChecks, placePageChecks } from './analysis.ts';
import { Discovery, type Profile } from './discovery.ts';
import { chooseEntries } from './entries.ts';
import { RegionEmitter } from './region-emitter.ts';
import { type Links, type Origin, Regions } from './regions.ts';
import { allocateRegisters } from './register-allocation.ts';
import { Sites } from './sites.ts';
import { Structure } from './structure.ts';

/** Code that some region already holds is mostly reached while others warm up, and must be hotter to get its own. */
const COVERED_FACTOR = 3;
/** A small region is translated again when code that it left out gets hot, since its loops would keep leaving it. */
const REGROWTH = { maxSteps: 400, maxTimes: 4 } as const;
const CHECK_SPACING = { hosted: 2000, board: 60 } as const;
/** Once the first tier has run this many instructions, and most of all that were run, there is no more caution. */
const PRESSURE = 16e6;
/**
 * The instructions that may be translated: at first, and for each that the first tier runs. Megabytes of code that the
 * host has not yet optimised run more slowly than the first tier, so its optimising compiler must be able to keep up.
 */
const CREDIT = { first: 120_000, perInstruction: 1 / 5000 } as const;
/** So many steps are worth a module. */
const MODULE_STEPS = 2000;
const MAX_REMEMBERED = 2 ** 18;

/** Translates hot code to WebAssembly, about one guest function at a time. */
export class Translator {
  /** The most references that any region records in a cycle. */
  rowsPerCycle = 1;
  /** The regions that wait should be installed now. */
  isDue = false;
  /** How often they have been hot again. */
  private reminders = 0;
  private readonly regions: Regions;
  private sites!: Sites;
  private readonly profile: Profile;
  private readonly callTargets = new Set<number>();
  /** How often an address has been hot without getting a region. */
  private readonly deferrals = new Map<number, number>();

  constructor(
    private readonly context: Context,
    private readonly policy: Policy,
    links: Links,
    private readonly hints: Hints,
  ) {
    this.regions = new Regions(context, links, policy.capacity);
    this.profile = {
      coldSteps: policy.coldSteps,
      isWarm: (place) => hints.runsAt(place) >= policy.leastRuns,
      hasEntry: (address, place) => this.regions.at(address, place) !== undefined,
      longCallees: new Set(),
    };
  }

  /** Execution has arrived at an address `threshold` more times. */
  noteHot(address: number): void {
    const { regions, policy } = this;
    const { memory, cpu, code } = this.context;
    const place = memory.codeAt(address * cpu.encoding.bytesPerAddress, 1);
    const known = regions.at(address, place);
    if (known) {
      // Another address, or another address space, has taken its cell.
      if (known.slot !== 0) regions.link(address, known.slot);
      else this.isDue ||= ++this.reminders >= policy.patience;
      return;
    }
    const site = place === 0 || this.shouldDefer(address, place) ? undefined : code.peek(address);
    if (!site || site.isUnstable) return;
    const parent = regions.cutAt(address);
    const isSmall = parent && parent.stepCount <= REGROWTH.maxSteps && parent.origin.regrowths < REGROWTH.maxTimes;
    const start = isSmall && policy.threshold > 1 ? code.peek(parent.origin.address) : undefined;
    if (parent && start?.first === parent.origin.place && !start.isUnstable) {
      regions.discard(parent);
      this.translate(start, { ...parent.origin, regrowths: parent.origin.regrowths + 1 });
      this.isDue = true;
    } else {
      this.translate(site, { address, place: site.first, isFunction: this.wasCalled(site), regrowths: 0 });
      this.isDue ||= policy.patience === 0 || regions.waitingSteps > MODULE_STEPS;
    }
  }

  /** Call it between slices. */
  install(): void {
    this.isDue = false;
    this.reminders = 0;
    this.regions.install();
  }

  /** Starts afresh, with the first tier's new templates. */
  use(templates: Templates): void {
    this.sites = new Sites(this.context, this.hints, templates);
  }

  discardAt(address: number): void {
    this.regions.discardAt(address);
  }

  discardAll(): void {
    this.regions.discardAll();
    this.profile.longCallees.clear();
  }

  private isCovered(place: number): boolean {
    const { marks, arena } = this.context.memory;
    return (marks[place - arena.ram] & MARK.translated) !== 0;
  }

  /**
   * Translation is dear until the host has optimised the translator, so code must be hotter while little of it is warm.
   * When more is hot than fits, each turnover of the regions makes the next ones wait longer.
   */
  private shouldDefer(address: number, place: number): boolean {
    const { deferrals, policy, regions } = this;
    if (policy.threshold === 1) return false;
    const { firstTier, translated } = this.context.statistics.instructions;
    if (this.context.statistics.regions.instructions > CREDIT.first + firstTier * CREDIT.perInstruction) return true;
    const pressure = (firstTier * firstTier) / (firstTier + translated + 1);
    const caution = Math.max(1, Math.min(policy.caution, Math.round(PRESSURE / pressure)));
    const turnovers = Math.min(Math.ceil(regions.evictedSteps / policy.capacity), 4);
    const times = (deferrals.get(address | 0) ?? 0) + 1;
    const isDeferred = times < caution * 2 ** turnovers * (this.isCovered(place) ? COVERED_FACTOR : 1);
    if (deferrals.size > MAX_REMEMBERED) deferrals.clear();
    if (isDeferred) deferrals.set(address | 0, times);
    else deferrals.delete(address | 0);
    return isDeferred;
  }

  private wasCalled(site: Site): boolean {
    const { code, memory } = this.context;
    const { address } = site;
    if (this.callTargets.has(address | 0)) return true;
    if (this.isCovered(site.first) || this.regions.cutAt(address)) return false;
    const from = code.peek(memory.arena.words[CONTROL.lastJump] >>> 0);
    const jump = from && code.behaviour(from, code.usual).jump;
    return (
      jump?.kind === 'call' && jump.returnAddress !== address && (jump.target.known ?? address | 0) === (address | 0)
    );
  }

  private translate(start: Site, origin: Origin): void {
    const { context } = this;
    const { steps, callTargets } = new Discovery(context, this.profile, this.sites, start.address, origin.isFunction);
    if (this.callTargets.size > MAX_REMEMBERED) this.callTargets.clear();
    for (const target of callTargets) this.callTargets.add(target | 0);

    const structure = new Structure(steps);
    const entries = chooseEntries(structure, context);
    placeBudgetChecks(structure.order, CHECK_SPACING[context.isHosted ? 'hosted' : 'board']);
    placePageChecks(structure.order, context);
    placeAccessChecks(structure.order, context);
    const sets = allocateRegisters(structure, context);
    const { body, values, rows } = new RegionEmitter(context, structure, entries, sets, this.regions.isNear);
    const code = { name: `guest ${hex(start.address)}`, signature: REGION, localCount: values.localCount, body };
    this.regions.add(origin, code, steps, entries);
    this.rowsPerCycle = Math.max(this.rowsPerCycle, rows?.perCycle ?? 1);
  }
}

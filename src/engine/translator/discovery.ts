import type { Behaviour } from '../../isa/datapath.ts';
import { lowMask } from '../../isa/operations.ts';
import { value } from '../../isa/value.ts';
import type { Instruction } from '../../isa/variant.ts';
import type { Site } from '../code-cache.ts';
import type { Context } from '../context.ts';
import { Facts, type FactsCache } from './facts.ts';
import { type Edge, type Frame, type Known, Step, type TakenJump } from './step.ts';

const MAX_STEPS = 5000;
const MAX_INLINED_INSTRUCTIONS = 64;
const MAX_INLINE_DEPTH = 2;
/** The instructions that may be inlined in one region. */
const INLINING_ROOM = 400;
const TRAIL_LENGTH = 12;

/**
 * A repeated instruction jumps to itself, and keeps its one unusual flag set for just as long. Then the jump leads to
 * the same step, and this gives the behaviour that clears the flag, for the way on.
 */
function lastPassOf({ address, known }: Step, behaviour: Behaviour): Behaviour | undefined {
  const { jump, writes, hasDelaySlot, actions, fixedCycles, extraCycles, dependsOnAddress } = behaviour;
  if (jump?.kind !== 'jump' || jump.target.known !== address || hasDelaySlot) return undefined;
  const [flag, ...others] = [...known.keys()].filter((register) => known.get(register) !== register.usually);
  if (flag?.usually !== 0 || flag.bits !== 1 || others.length > 0 || writes.get(flag) !== jump.guard) return undefined;
  return {
    actions,
    writes: new Map(writes).set(flag, value(0)),
    jump,
    hasDelaySlot,
    fixedCycles,
    extraCycles,
    dependsOnAddress,
  };
}

function onwardOf(edge: Edge | undefined): readonly Step[] {
  return edge?.kind === 'step' ? [edge.to] : edge?.kind === 'switch' ? edge.cases : [];
}

/** What is known of the run so far. */
export interface Profile {
  /** Whether the instruction at a place in the arena has run often enough to be worth translating. */
  isWarm(place: number): boolean;
  /** How many other steps a region may have. */
  readonly coldSteps: number;
  hasEntry(site: Site): boolean;
}

/** Finds the steps of a region: all that direct jumps and known tables reach from its start. */
export class Discovery {
  readonly steps: Step[] = [];
  readonly callTargets: number[] = [];
  private readonly byKey = new Map<number | string, Step>();
  private readonly addressMask: number;
  private readonly usualFacts = new Map<Site, Facts>();
  private readonly sites = new Map<number, Site | undefined>();
  private inliningRoom = INLINING_ROOM;

  constructor(
    private readonly context: Context,
    private readonly profile: Profile,
    private readonly cache: FactsCache,
    private readonly start: Site,
    /** Whether to go on through code that another region can already be entered at. */
    private readonly isGreedy: boolean,
  ) {
    this.addressMask = lowMask(context.cpu.addressBits);
    this.sites.set(start.address | 0, start);
    this.stepAt(start.address, context.code.usual, undefined, undefined, undefined);
    // What has run comes first, in case there is no room for the rest.
    const cold: Step[] = [];
    for (let next = 0, nextCold = 0; next < this.steps.length || nextCold < cold.length; ) {
      const isCold = next === this.steps.length;
      const step = isCold ? cold[nextCold++] : this.steps[next++];
      step.isWarm = !isCold && (step.id === 0 || this.isWarm(step.address));
      if (!isCold && !step.isWarm) cold.push(step);
      else if (this.endsAt(step, isCold && nextCold > profile.coldSteps)) step.isCut = true;
      else this.explore(step);
    }
  }

  private get isFull(): boolean {
    return this.steps.length > MAX_STEPS;
  }

  private endsAt({ id, address, known, slotOf, frame }: Step, isTooCold: boolean): boolean {
    if (id === 0 || slotOf || known !== this.context.code.usual) return false;
    if (isTooCold || this.isFull) return true;
    const site = this.isGreedy || frame ? undefined : this.siteAt(address);
    return site !== undefined && this.profile.hasEntry(site);
  }

  private explore(step: Step): void {
    const { code } = this.context;
    step.site = this.siteAt(step.address);
    if (!step.site || this.context.breakpoints.has(step.address)) return;
    const isUsual = step.known === code.usual;
    const described = isUsual ? undefined : code.behaviour(step.site, step.known);
    const lastPass = described && lastPassOf(step, described);
    const facts = described ? new Facts(lastPass ?? described, step.known, this.context) : this.factsOf(step.site);
    const { behaviour, knownAfter: known } = facts;
    const { jump } = behaviour;
    // Other regions take the usual values for granted, and a run of unusual ones must end.
    const isStuck = known !== code.usual && (jump || step.slotOf || this.steps.length > 2 * MAX_STEPS);
    if (isStuck || !facts.isTranslatable || (step.slotOf && jump)) return;
    step.facts = facts;

    if (step.slotOf) step.next = this.land(step, step.slotOf);
    else if (jump?.guard.known !== 1) step.next = this.goTo(step, step.site.next, known, step.frame);
    if (jump) {
      const target = jump.target.known === undefined ? undefined : (jump.target.known & this.addressMask) >>> 0;
      const taken = { kind: jump.kind, target, returnAddress: jump.returnAddress, from: step };
      step.jump = taken;
      if (lastPass) step.taken = this.goTo(step, step.address, step.known, step.frame);
      else if (!behaviour.hasDelaySlot) step.taken = this.land(step, taken);
      else step.taken = { kind: 'step', to: this.stepAt(step.site.next, known, step.frame, taken, step) };
    }
    const first = onwardOf(step.next);
    step.onward = step.taken ? first.concat(onwardOf(step.taken)) : first;
  }

  private factsOf(site: Site): Facts {
    let facts = this.usualFacts.get(site);
    if (!facts) {
      facts = this.cache.of(site);
      this.usualFacts.set(site, facts);
    }
    return facts;
  }

  private isWarm(address: number): boolean {
    const { memory, cpu } = this.context;
    const place = memory.codeAt(address * cpu.encoding.bytesPerAddress, 1);
    return place !== 0 && this.profile.isWarm(place);
  }

  private siteAt(address: number): Site | undefined {
    let site = this.sites.get(address | 0);
    if (!site) {
      site = this.context.code.peek(address);
      this.sites.set(address | 0, site);
    }
    return site?.isUnstable ? undefined : site;
  }

  private land(step: Step, { kind, target, returnAddress, from }: TakenJump): Edge {
    const { usual } = this.context.code;
    const { frame } = step;
    if (kind === 'call') {
      if (target !== undefined && this.isWarm(from.address) && this.shouldInline(target, frame)) {
        const callee = { key: `${frame?.key} ${from.address}`, returnAddress, caller: frame };
        return this.goTo(step, target, usual, { ...callee, depth: (frame?.depth ?? 0) + 1 });
      }
      if (target !== undefined) this.callTargets.push(target);
      const back = this.stepAt((returnAddress & this.addressMask) >>> 0, usual, frame, undefined, step);
      back.followsCall = true;
      return { kind: 'call', address: target, back };
    }
    if (target !== undefined) return this.goTo(step, target, usual, frame);
    const isReturn = kind === 'return';
    const targets = isReturn ? frame && [frame.returnAddress] : this.tableTargets(from);
    if (!targets) return { kind: 'leave', isReturn };
    const cases = [...new Set(targets.map((address) => (address & this.addressMask) >>> 0))].map((address) =>
      this.stepAt(address, usual, isReturn ? frame?.caller : frame, undefined, step),
    );
    return { kind: 'switch', cases, isReturn };
  }

  private tableTargets(jump: Step): readonly number[] | undefined {
    const { cpu, memory } = this.context;
    if (!cpu.jumpTable || this.isFull) return undefined;
    const trail: Instruction[] = [];
    for (let step: Step | undefined = jump; step?.site && trail.length < TRAIL_LENGTH; step = step.parent)
      trail.unshift(step.site.instruction);
    const table = cpu.jumpTable(trail, (address, size) => {
      const bytes = Array.from({ length: size }, (_, index) => memory.peek(address + index));
      if (bytes.includes(undefined)) return undefined;
      return (cpu.encoding.bigEndian ? bytes : bytes.reverse()).reduce(
        (word: number, byte = 0) => word * 256 + byte,
        0,
      );
    });
    return table?.targets.length ? table.targets : undefined;
  }

  private goTo(from: Step, address: number, known: Known, frame: Frame | undefined): Edge {
    return { kind: 'step', to: this.stepAt(address, known, frame, undefined, from) };
  }

  private keyOf(address: number, known: Known, frame: Frame | undefined) {
    if (known !== this.context.code.usual) return `${address} ${[...known.values()]} ${frame?.key}`;
    return frame ? `${address} ${frame.key}` : address | 0;
  }

  private stepAt(address: number, known: Known, frame?: Frame, slotOf?: TakenJump, from?: Step): Step {
    const key = this.keyOf(address, known, frame);
    // A delay slot belongs to its jump alone.
    let step = slotOf ? undefined : this.byKey.get(key);
    if (!step) {
      step = new Step(this.steps.length, address, known, frame, slotOf, from);
      this.steps.push(step);
      if (!slotOf) this.byKey.set(key, step);
    }
    from?.successors.push(step);
    if (from) step.predecessors.push(from);
    return step;
  }

  /** Short callees that have run are worth a copy, which saves storing and reloading the registers twice. */
  private shouldInline(entry: number, frame: Frame | undefined): boolean {
    if ((frame?.depth ?? 0) >= MAX_INLINE_DEPTH || this.inliningRoom <= 0) return false;
    if (entry === this.start.address || !this.isWarm(entry)) return false;
    const addresses = new Set([entry]);
    for (const address of addresses) {
      if (!this.isWarm(address)) continue;
      const site = this.siteAt(address);
      if (!site || addresses.size > MAX_INLINED_INSTRUCTIONS) return false;
      const { jump } = this.factsOf(site).behaviour;
      if (jump?.kind === 'jump') {
        if (jump.target.known === undefined) return false;
        addresses.add((jump.target.known & this.addressMask) >>> 0);
      }
      if (jump?.kind === 'call') addresses.add(jump.returnAddress);
      else if (jump?.guard.known !== 1) addresses.add(site.next);
    }
    this.inliningRoom -= addresses.size;
    return true;
  }
}

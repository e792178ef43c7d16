import type { Behaviour } from '../../isa/datapath.ts';
import { lowMask } from '../../isa/operations.ts';
import { value } from '../../isa/value.ts';
import type { Instruction } from '../../isa/variant.ts';
import type { Context } from '../context.ts';
import { Facts } from './facts.ts';
import type { Found, Sites } from './sites.ts';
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
  hasEntry(address: number, place: number): boolean;
  /** The places of the functions that have proved too long to inline. */
  readonly longCallees: Set<number>;
}

/** Finds the steps of a region: all that direct jumps and known tables reach from its start. */
export class Discovery {
  readonly steps: Step[] = [];
  readonly callTargets: number[] = [];
  /** The steps that are in no inlined call. */
  private readonly byKey: Frame['byKey'] = new Map();
  private readonly addressMask: number;
  private readonly found = new Map<number, Found>();
  /** By their address, the lengths of the functions that may be inlined. */
  private readonly shortCallees = new Map<number, number>();
  private inliningRoom = INLINING_ROOM;

  constructor(
    private readonly context: Context,
    private readonly profile: Profile,
    private readonly sites: Sites,
    private readonly start: number,
    /** Whether to go on through code that another region can already be entered at. */
    private readonly isGreedy: boolean,
  ) {
    this.addressMask = lowMask(context.cpu.addressBits);
    this.stepAt(start, context.code.usual, undefined, undefined, undefined);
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
    return !this.isGreedy && !frame && this.profile.hasEntry(address, this.placeOf(address));
  }

  private explore(step: Step): void {
    const { code } = this.context;
    const found = this.foundAt(step.address);
    step.site = found?.site;
    if (!found || !step.site || this.context.breakpoints.has(step.address)) return;
    const isUsual = step.known === code.usual;
    const described = isUsual ? undefined : code.behaviour(step.site, step.known);
    const lastPass = described && lastPassOf(step, described);
    const facts = described ? new Facts(lastPass ?? described, step.known, this.context) : this.sites.factsOf(found);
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
    const calls = step.next?.kind === 'call' || step.taken?.kind === 'call';
    step.onward = calls ? onwardOf(step.next).concat(onwardOf(step.taken)) : step.successors;
  }

  private placeOf(address: number): number {
    const { memory, cpu } = this.context;
    return memory.codeAt(address * cpu.encoding.bytesPerAddress, 1);
  }

  private isWarm(address: number): boolean {
    const place = this.placeOf(address);
    return place !== 0 && this.profile.isWarm(place);
  }

  private foundAt(address: number): Found | undefined {
    let found = this.found.get(address | 0);
    if (!found) {
      found = this.sites.at(address);
      if (found) this.found.set(address | 0, found);
    }
    return found?.site.isUnstable ? undefined : found;
  }

  private land(step: Step, { kind, target, returnAddress, from }: TakenJump): Edge {
    const { usual } = this.context.code;
    const { frame } = step;
    if (kind === 'call') {
      if (target !== undefined && this.isWarm(from.address) && this.shouldInline(target, frame)) {
        const callee = { byKey: new Map(), returnAddress, caller: frame, depth: (frame?.depth ?? 0) + 1 };
        return this.goTo(step, target, usual, callee);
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

  private stepAt(address: number, known: Known, frame?: Frame, slotOf?: TakenJump, from?: Step): Step {
    const key = known === this.context.code.usual ? address | 0 : `${address} ${[...known.values()]}`;
    const byKey = frame ? frame.byKey : this.byKey;
    // A delay slot belongs to its jump alone.
    let step = slotOf ? undefined : byKey.get(key);
    if (!step) {
      step = new Step(this.steps.length, address, known, frame, slotOf, from);
      this.steps.push(step);
      if (!slotOf) byKey.set(key, step);
    }
    from?.leadTo(step);
    return step;
  }

  /** Short callees that have run are worth a copy, which saves a call and a search for the entry. */
  private shouldInline(entry: number, frame: Frame | undefined): boolean {
    const { longCallees } = this.profile;
    if ((frame?.depth ?? 0) >= MAX_INLINE_DEPTH || this.inliningRoom <= 0) return false;
    if (entry === this.start || !this.isWarm(entry) || longCallees.has(this.placeOf(entry))) return false;
    const length = this.shortCallees.get(entry | 0) ?? this.lengthOf(entry);
    if (length > MAX_INLINED_INSTRUCTIONS) {
      longCallees.add(this.placeOf(entry));
      return false;
    }
    this.shortCallees.set(entry | 0, length);
    this.inliningRoom -= length;
    return true;
  }

  /** Of a function's warm part, in instructions. Infinity unless it is short and has only direct jumps. */
  private lengthOf(entry: number): number {
    const addresses = [entry];
    const add = (address: number) => addresses.includes(address) || addresses.push(address);
    for (let at = 0; at < addresses.length; at++) {
      if (!this.isWarm(addresses[at])) continue;
      const found = this.foundAt(addresses[at]);
      if (!found || addresses.length > MAX_INLINED_INSTRUCTIONS) return Infinity;
      const { jump } = this.sites.factsOf(found).behaviour;
      if (jump?.kind === 'jump') {
        if (jump.target.known === undefined) return Infinity;
        add((jump.target.known & this.addressMask) >>> 0);
      }
      if (jump?.kind === 'call') add(jump.returnAddress);
      else if (jump?.guard.known !== 1) add(found.site.next);
    }
    return addresses.length;
  }
}

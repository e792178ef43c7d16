import type { Jump } from '../../isa/datapath.ts';
import type { Register } from '../../isa/state.ts';
import type { Value } from '../../isa/value.ts';
import type { Site } from '../code-cache.ts';
import type { Facts } from './facts.ts';
import type { RegisterSet } from './register-sets.ts';
import type { OpenSpan, Share } from './spans.ts';

/** The values of the registers that have a usual one. */
export type Known = ReadonlyMap<Register, number>;

/** A jump that has been taken. Without a `target`, it is in the pc local. */
export interface TakenJump {
  readonly kind: Jump['kind'];
  readonly target?: number;
  readonly returnAddress: number;
  readonly from: Step;
}

/** A call whose callee is translated in place. */
export interface Frame {
  /** Its steps, by their address and any unusual values. */
  readonly byKey: Map<number | string, Step>;
  readonly returnAddress: number;
  readonly caller?: Frame;
  readonly depth: number;
}

/** Where execution goes after a step. An undefined address is in the pc local. */
export type Edge =
  | { readonly kind: 'step'; readonly to: Step }
  | { readonly kind: 'leave'; readonly address?: number; readonly isReturn: boolean }
  | { readonly kind: 'call'; readonly address?: number; readonly back: Step }
  | { readonly kind: 'switch'; readonly cases: readonly Step[]; readonly isReturn: boolean };

const NONE: readonly Step[] = [];
/** Nearly every list has one step, and an empty array that is pushed to takes room for many. */
const plus = (steps: readonly Step[], step: Step) => {
  if (steps === NONE) return [step];
  (steps as Step[]).push(step);
  return steps;
};
const NO_SHARES: Share[] = [];

/** An instruction in one situation: it is another step in a taken delay slot, or in each inlined call. */
export class Step {
  /** Undefined if only the first tier can run it. */
  facts?: Facts = undefined;
  site?: Site = undefined;
  jump?: TakenJump = undefined;
  /** The way on, and the way if the jump is taken. A step in the slot of a taken jump has only the first. */
  next?: Edge = undefined;
  taken?: Edge = undefined;
  /** What chooses between the two. */
  condition?: Value = undefined;
  successors = NONE;
  /** The successors that are reached with no call between. */
  onward = NONE;
  predecessors = NONE;

  /** Other regions and the first tier may come in here. */
  isEntry = false;
  followsCall = false;
  /** The region ends here: whichever region has this address goes on. */
  isCut = false;
  /** The first tier has run it often enough. */
  isWarm = false;
  checksBudget = false;
  /** The most cycles from its start to the next check. */
  cyclesAhead = 0;
  /** Under an MMU: pairs of a byte address and its place in the arena, whose pages must still be mapped that way. */
  pageChecks?: number[] = undefined;
  /** It may hand over to the first tier instead of running. */
  maySideExit = false;
  /** By action. */
  shares = NO_SHARES;
  /** After it: the spans that are open, and the branches passed since paths last met. */
  openSpans?: readonly OpenSpan[] = undefined;
  branches = 0;

  reads: RegisterSet = 0;
  writes: RegisterSet = 0;
  /** Those that a listener to calls and returns finds exact, after it. */
  shown: RegisterSet = 0;
  /** The registers whose values may yet be read or seen from outside: before it, and after it. */
  live: RegisterSet = 0;
  liveAfter: RegisterSet = 0;
  /** Before it: the registers that are in their locals, and those of them that may be newer than memory. */
  held: RegisterSet = 0;
  dirty: RegisterSet = 0;
  /** Those that it stores when it has run. */
  stores: RegisterSet = 0;
  heldAfter: RegisterSet = 0;
  dirtyAfter: RegisterSet = 0;
  /** It is in a loop that keeps its registers in locals throughout. */
  isResident = false;

  /** Execution comes to it only from one step before it, so what was true there still is. */
  get hasOneWayIn(): boolean {
    return this.predecessors.length === 1 && !this.isEntry && !this.followsCall;
  }

  constructor(
    readonly id: number,
    readonly address: number,
    readonly known: Known,
    readonly frame: Frame | undefined,
    /** The jump whose delay slot this is. */
    readonly slotOf: TakenJump | undefined,
    /** The step that first led here. */
    readonly parent: Step | undefined,
  ) {}

  leadTo(to: Step): void {
    this.successors = plus(this.successors, to);
    to.predecessors = plus(to.predecessors, this);
  }
}

import type { Behaviour, Jump } from '../../isa/datapath.ts';
import type { Register } from '../../isa/state.ts';
import type { Site } from '../code-cache.ts';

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
  readonly key: string;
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

/** One bit for each register, by its index. */
export type RegisterSet = bigint;

/** An instruction in one situation: it is another step in a taken delay slot, or in each inlined call. */
export class Step {
  /** Undefined if only the first tier can run it. */
  behaviour?: Behaviour = undefined;
  site?: Site = undefined;
  jump?: TakenJump = undefined;
  /** The way on, and the way if the jump is taken. A step in the slot of a taken jump has only the first. */
  next?: Edge = undefined;
  taken?: Edge = undefined;
  edges: readonly Edge[] = [];
  readonly successors: Step[] = [];
  /** The successors that are reached with no call between. */
  onward: readonly Step[] = [];
  readonly predecessors: Step[] = [];

  /** Other regions and the first tier may come in here. */
  isEntry = false;
  followsCall = false;
  isCut = false;
  checksBudget = false;
  /** The most cycles from its start to the next check. */
  cyclesAhead = 0;
  /** Under an MMU: pairs of a byte address and its place in the arena, whose pages must still be mapped that way. */
  pageChecks?: number[] = undefined;
  /** It may hand over to the first tier instead of running. */
  maySideExit = false;

  reads: RegisterSet = 0n;
  writes: RegisterSet = 0n;
  /** Before it: the registers whose locals may be newer than memory, and those whose locals are needed. */
  dirty: RegisterSet = 0n;
  live: RegisterSet = 0n;
  liveAfter: RegisterSet = 0n;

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

  /** The region ends here: whichever region has this address goes on. */
  cut(): void {
    this.isCut = true;
    this.edges = [{ kind: 'leave', address: this.address, isReturn: false }];
  }
}

// One check serves all the accesses that a run of steps makes near one pointer. It may fail for an access that is never
// reached, which costs only a side exit.
import { Op } from '../../isa/operations.ts';
import type { Value } from '../../isa/value.ts';
import type { Context } from '../context.ts';
import { type Access, type Placement, placementOf, Span } from '../wasm/accesses.ts';
import type { Facts } from './facts.ts';
import type { Step } from './step.ts';

/** How many spans are open at one time. Each has a local. */
export const OPEN_SPANS = 4;
/** A span is at most this share of a page, so that few run off their page. */
const SPANS_PER_PAGE = 64;

/** In its low `bits` bits, a value equals `base` plus `addend`. Without a base, it is a constant. */
export interface Sum {
  readonly base: Value | undefined;
  readonly addend: number;
  readonly bits: number;
}

/** What is known of an access in any place. */
export interface Reach {
  readonly access: Access;
  readonly placement: Placement | undefined;
  /** It is a load that cannot fail. */
  readonly isFree: boolean;
  /** If it can share a span: its address, before the bits outside `mask` are cleared. */
  readonly sum: Sum | undefined;
  readonly mask: number;
}

/** An access's part in a span. The first has the `slot` of the span's local, or -1 if no other access can join. */
export interface Share {
  readonly span: Span;
  readonly distance: number;
  readonly isFirst: boolean;
  readonly slot: number;
}

/** A span that later accesses may join. Its first address was `base` plus `addend`, under `mask`. */
export interface OpenSpan {
  readonly span: Span;
  readonly slot: number;
  readonly base: Value | undefined;
  readonly addend: number;
  readonly mask: number;
  /** How many branches had been passed when it was opened. */
  readonly branches: number;
}

const widthOf = (mask: number) => 32 - Math.clz32(mask);

export function sumOf(value: Value): Sum {
  let [base, addend, bits] = [value, 0, 32];
  for (; base.b?.op === Op.Constant; base = base.a as Value) {
    const { n } = base.b;
    if (base.op === Op.Add) addend += n;
    else if (base.op === Op.Subtract) addend -= n;
    else if (base.op === Op.And && (n & (n + 1)) === 0) bits = Math.min(bits, widthOf(n));
    else break;
  }
  return base.op === Op.Constant
    ? { base: undefined, addend: (addend + base.n) | 0, bits }
    : { base, addend: addend | 0, bits };
}

export function reachOf(context: Context, access: Access): Reach {
  const { memory, watching } = context;
  const { address, size, kind, guard } = access;
  const placement = placementOf(context, access);
  const isInside = placement !== undefined || (address.mask >>> 0) + size <= (memory.flatSize ?? 0);
  const isFree = isInside && kind === 'load' && !watching.reads;
  const isMasked = address.op === Op.And && address.b?.op === Op.Constant;
  const mask = isMasked ? (address.b as Value).n : -1;
  const sum = sumOf(isMasked ? (address.a as Value) : address);
  const filled = mask | (mask - 1);
  const isSimple = (filled & (filled + 1)) === 0 && sum.bits >= widthOf(mask) && widthOf(mask) >= memory.pages.bits;
  const canShare = isSimple && !isFree && !placement && guard.known === 1 && (sum.base || memory.mmu);
  return { access, placement, isFree, sum: canShare ? sum : undefined, mask };
}

const NONE: readonly OpenSpan[] = [];

/** Gives each access of a region its share. */
export class SpanPlanner {
  private readonly longest: number;
  private open = NONE;

  constructor(private readonly context: Context) {
    this.longest = context.memory.pages.size / SPANS_PER_PAGE;
  }

  /** `before` is the only step that leads here, if there is one. True if the step has a check. */
  plan(step: Step, facts: Facts, before: Step | undefined): boolean {
    const { reaches, behaviour } = facts;
    let hasCheck = false;
    this.open = before?.openSpans ?? NONE;
    step.branches = before?.branches ?? 0;
    if (reaches.length > 0) step.shares = [];
    for (let at = 0; at < reaches.length; at++) {
      const reach = reaches[at];
      if (!reach) continue;
      const share = this.join(reach, step.branches) ?? this.start(reach, step);
      step.shares[at] = share;
      hasCheck ||= share.isFirst && !reach.isFree;
    }
    // A listener may change the marks.
    if (step.onward.length > 1 || (behaviour.jump && this.context.services.onTransfer)) step.branches++;
    step.openSpans = this.open.length === 0 ? NONE : this.after(facts);
    return hasCheck;
  }

  private join({ access, sum, mask }: Reach, branches: number): Share | undefined {
    if (!sum) return undefined;
    const { watching, memory } = this.context;
    for (let at = 0; at < this.open.length; at++) {
      const open = this.open[at];
      if (open.base !== sum.base || open.mask !== mask) continue;
      const { span } = open;
      const distance = (sum.addend - open.addend) | 0;
      const end = distance + access.size;
      if ((distance & ((mask & -mask) - 1)) !== 0) continue;
      if (Math.max(end, span.high) - Math.min(distance, span.low) > this.longest) continue;
      const differing = (open.addend ^ sum.addend) | (open.addend ^ (open.addend + end - 1));
      if (!sum.base && differing >>> memory.pages.bits !== 0) continue;
      // Marks and the right to write are checked ahead only for what is sure to run.
      if ((access.kind === 'store' || watching.reads) && open.branches !== branches) continue;
      span.add(access, distance, watching.reads);
      span.wrap = 2 ** widthOf(mask);
      return { span, distance, isFirst: false, slot: open.slot };
    }
    return undefined;
  }

  private start({ access, sum, mask }: Reach, { branches, shares }: Step): Share {
    const span = new Span(access, this.context.watching.reads);
    // A span that closes must not be one that this instruction has yet to store through.
    const isFull = this.open.length === OPEN_SPANS;
    if (!sum || (isFull && shares.some((share) => share.slot === this.open[0].slot)))
      return { span, distance: 0, isFirst: true, slot: -1 };
    const kept = this.open.slice(isFull ? 1 : 0);
    let taken = 0;
    for (let at = 0; at < kept.length; at++) taken |= 1 << kept[at].slot;
    const slot = 31 - Math.clz32(~taken & (taken + 1));
    kept.push({ span, slot, base: sum.base, addend: sum.addend, mask, branches });
    this.open = kept;
    return { span, distance: 0, isFirst: true, slot };
  }

  /** A span stays open while its register is left alone, or only stepped. */
  private after({ written, sums }: Facts): readonly OpenSpan[] {
    const kept: OpenSpan[] = [];
    for (let at = 0; at < this.open.length; at++) {
      const open = this.open[at];
      const { span, slot, base, addend, mask, branches } = open;
      if (base && base.op !== Op.Register) continue;
      const index = base ? written.indexOf(base.n) : -1;
      const sum = index < 0 ? undefined : sums[index];
      if (index < 0) kept.push(open);
      else if (sum && sum.base === base && sum.bits >= widthOf(mask))
        kept.push({ span, slot, base, addend: (addend - sum.addend) | 0, mask, branches });
    }
    return kept;
  }
}

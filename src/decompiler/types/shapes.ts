// What is seen of a variable and of the memory that it points to, and the C types that this comes to.
import { alignmentOf, type CType, type Field, integer, type StructType, VOID } from '../../analysis/c/types.ts';
import { hexDigits } from '../../text/hex.ts';
import type { Target } from '../target.ts';

const LARGEST_OFFSET = 1 << 22;

/** Something that holds a value: a variable, a member, a parameter or a result. */
export class Slot {
  /** Signed uses, less unsigned ones. */
  signs = 0;
  /** It is multiplied or shifted, as no pointer is. */
  isNumber = false;
  isCalled = false;
  /** Of a parameter: what it is given that is not of its own type. */
  readonly misfits = new Set<Layout | 'text'>();
  layout?: Layout;
  into?: Slot;
  resolved?: CType;

  constructor(
    readonly bytes: number,
    public declared?: CType,
  ) {}

  get leader(): Slot {
    let slot: Slot = this;
    while (slot.into) slot = slot.into;
    return slot;
  }

  get isPointer(): boolean {
    return this.declared ? this.declared.kind === 'pointer' : this.layout !== undefined;
  }
}

interface Member {
  offset: number;
  size: number;
  uses: number;
  slot: Slot;
}

export class Layout {
  readonly members = new Map<number, Member>();
  /** Offsets whose addresses are taken. */
  readonly starts = new Set<number>();
  /** A pointer to it is stepped, or it is indexed from its start. */
  isWalked = false;
  isIndexed = false;
  into?: Layout;
  resolved?: CType;

  get leader(): Layout {
    let layout: Layout = this;
    while (layout.into) layout = layout.into;
    return layout;
  }

  member(offset: number, size: number): Slot {
    const member = this.members.get(offset * 16 + size) ?? { offset, size, uses: 0, slot: new Slot(size) };
    this.members.set(offset * 16 + size, member);
    member.uses++;
    return member.slot.leader;
  }

  get itemSize(): number | undefined {
    return this.members.values().next().value?.size;
  }

  /** Many of one thing, or one number, rather than a structure. */
  get isUniform(): boolean {
    const members = [...this.members.values()];
    if (members.some(({ offset, size }) => size !== members[0].size || offset % size !== 0)) return false;
    return this.isWalked || members.every(({ offset }) => offset === 0) || members.some(({ offset }) => offset < 0);
  }

  /** Whether the two can be views of one thing. */
  fits(other: Layout): boolean {
    if (this.members.size === 0 || other.members.size === 0) return true;
    if (this.members.size > other.members.size) return other.fits(this);
    if ((this.isWalked && !other.isUniform) || (other.isWalked && !this.isUniform)) return false;
    const clashes = ({ offset, size }: Member) =>
      !other.members.has(offset * 16 + size) &&
      [1, 2, 4, 8].some((its) =>
        Array.from({ length: size + its - 1 }).some((_, at) => other.members.has((offset - its + 1 + at) * 16 + its)),
      );
    return ![...this.members.values()].some(clashes);
  }

  absorb(other: Layout): void {
    other.into = this;
    this.isWalked ||= other.isWalked;
    const twins: [Slot, Slot][] = [];
    for (const [key, member] of other.members) {
      const own = this.members.get(key);
      if (own) own.uses += member.uses;
      if (own) twins.push([own.slot, member.slot]);
      else this.members.set(key, member);
    }
    for (const [kept, lost] of twins.map((pair) => pair.map(({ leader }) => leader))) {
      if (kept === lost) continue;
      lost.into = kept;
      kept.signs += lost.signs;
      kept.isNumber ||= lost.isNumber;
      kept.isCalled ||= lost.isCalled;
      kept.layout ??= lost.layout;
      const [a, b] = [kept.layout?.leader, lost.layout?.leader];
      if (a && b && a !== b && a.fits(b)) a.absorb(b);
    }
  }
}

export class Resolver {
  readonly code: CType;
  private readonly visiting = new Set<Layout>();
  private readonly unfilled: [StructType, Layout, number][] = [];

  constructor(private readonly target: Target) {
    this.code = this.pointerTo({
      kind: 'function',
      result: integer(target.slotBytes),
      parameters: [],
      isVariadic: true,
    });
  }

  pointerTo(to: CType): CType {
    return { kind: 'pointer', to, bytes: this.target.pointerBytes };
  }

  typeOf(slot: Slot): CType {
    return this.filled(this.slotType(slot));
  }

  /** Of an object of this size, which is 0 if it is not known. */
  objectType(layout: Layout, size: number): CType {
    const members = [...layout.members.values()].sort((a, b) => b.uses - a.uses);
    const [first] = members;
    const isAtStart = members.every(({ offset }) => offset === 0) && [...layout.starts].every((offset) => offset === 0);
    const isOne = first && isAtStart && !layout.isIndexed && size <= first.size;
    const isTable =
      layout.isIndexed &&
      members.every((each) => each.size === first.size && each.offset % each.size === 0) &&
      layout.starts.size <= 1;
    const isArray = !first
      ? layout.starts.size <= 1
      : (isAtStart || layout.isUniform || isTable) && size % first.size === 0;
    if (!isOne && !isArray) return this.filled(this.struct(layout, size));
    const of = first ? this.typeOf(first.slot) : integer(1);
    return isOne ? of : { kind: 'array', of, count: size / (first?.size ?? 1) };
  }

  private slotType({ leader: slot }: Slot): CType {
    if (slot.declared || slot.resolved) return (slot.declared ?? slot.resolved) as CType;
    const mayPoint = slot.bytes === this.target.pointerBytes;
    if (slot.bytes === 0) slot.resolved = VOID;
    else if (mayPoint && slot.isCalled) slot.resolved = this.code;
    else if (mayPoint && slot.layout) {
      const layout = slot.layout.leader;
      const takesAnything = slot.misfits.has('text') || (slot.misfits.size > 1 && layout.isUniform);
      const isText = [...layout.members.values()].every(({ size }) => size === 1) && layout.isUniform;
      slot.resolved = this.pointerTo(
        takesAnything && !(isText && slot.misfits.size === 1) ? VOID : this.pointee(layout),
      );
    } else slot.resolved = integer(slot.bytes, slot.signs > 0 && slot.bytes < 8);
    return slot.resolved;
  }

  private pointee(layout: Layout): CType {
    if (layout.resolved || layout.members.size === 0 || this.visiting.has(layout)) return layout.resolved ?? VOID;
    if (!layout.isUniform) return this.struct(layout, 0);
    this.visiting.add(layout);
    const [{ slot }] = [...layout.members.values()].sort((a, b) => b.uses - a.uses);
    layout.resolved = this.slotType(slot);
    this.visiting.delete(layout);
    return layout.resolved;
  }

  private struct(layout: Layout, size: number): CType {
    layout.resolved = { kind: 'struct', isUnion: false, fields: [], bytes: 0 };
    this.unfilled.push([layout.resolved, layout, size]);
    return layout.resolved;
  }

  /** Structures point to each other, so their members come afterwards. */
  private filled(type: CType): CType {
    for (let next = this.unfilled.pop(); next; next = this.unfilled.pop())
      next[0].fields = this.fieldsOf(next[1], next[2]);
    return type;
  }

  private fieldsOf({ members, starts }: Layout, size: number): Field[] {
    const maxAlignment = this.target.convention?.types.maxAlignment ?? 4;
    const [taken, chosen] = [new Set<number>(), new Map<number, Member>()];
    for (const member of [...members.values()].sort((a, b) => b.uses - a.uses || b.size - a.size)) {
      const bytes = Array.from({ length: member.size }, (_, at) => member.offset + at);
      const isAligned = member.offset % alignmentOf(integer(member.size), maxAlignment) === 0;
      if (member.offset < 0 || member.offset > LARGEST_OFFSET || !isAligned || bytes.some((at) => taken.has(at)))
        continue;
      for (const at of bytes) taken.add(at);
      chosen.set(member.offset, member);
    }
    const fields: Field[] = [];
    let end = 0;
    const offsets = [
      ...chosen.keys(),
      ...[...starts].filter((offset) => offset >= 0 && offset < size && !taken.has(offset)),
      size,
    ];
    for (const offset of offsets.sort((a, b) => a - b)) {
      const member = chosen.get(offset);
      if (offset < end) continue;
      if (offset > end)
        fields.push({
          name: `${starts.has(end) ? 'f' : 'gap'}_${hexDigits(end)}`,
          offset: end,
          type: { kind: 'array', of: integer(1), count: offset - end },
        });
      if (member) fields.push({ name: `f_${hexDigits(offset)}`, offset, type: this.slotType(member.slot) });
      end = offset + (member?.size ?? 0);
    }
    return fields.length > 0
      ? fields
      : [{ name: 'gap_0', offset: 0, type: { kind: 'array', of: integer(1), count: 1 } }];
  }
}

import { advance, type Candidate, firstCandidate, isComplete, variantOfCandidate } from './candidates.ts';
import type { Cpu, Encoding } from './cpu.ts';
import type { Form } from './form.ts';
import { type Instruction, placeOf, type Segment, type Variant } from './variant.ts';

/** Gives an instruction's unit number `index`, or undefined past the end of the data. */
export type UnitReader = (index: number) => number | undefined;

/** A node of the decision tree, which grows only along the paths that are decoded. */
class Decision {
  /** Best first. */
  readonly complete: Candidate[];
  readonly variants: Variant[] = [];
  readonly ways: Candidate[] = [];
  /** The highest rank among `ways`. */
  readonly onwardRank: number;
  private readonly mask: number;
  /** The masks of `ways`; and for each, indexes into `ways` by their bits. */
  private readonly masks: number[];
  private readonly byBits: Map<number, number[]>[];
  private readonly byUnit = new Map<number, Decision>();
  private readonly bySurvivors = new Map<string, Decision>();
  private readonly decidingBits = new Map<string, number>();

  constructor(
    candidates: Candidate[],
    private readonly unitBits: number,
  ) {
    this.complete = candidates.filter(isComplete).sort((a, b) => b.rank - a.rank || a.form.id - b.form.id);
    for (const candidate of candidates) if (!isComplete(candidate)) advance(candidate, unitBits, this.ways);
    this.mask = this.ways.reduce((mask, way) => mask | way.mask, 0);
    this.onwardRank = this.ways.reduce((most, { rank }) => Math.max(most, rank), -1);
    const byMask = new Map<number, Map<number, number[]>>();
    for (let index = 0; index < this.ways.length; index++) {
      const { mask, bits } = this.ways[index];
      const byBits = byMask.get(mask) ?? new Map<number, number[]>();
      const alike = byBits.get(bits) ?? [];
      alike.push(index);
      byMask.set(mask, byBits.set(bits, alike));
    }
    this.masks = [...byMask.keys()];
    this.byBits = [...byMask.values()];
  }

  next(unit: number): Decision {
    let next = this.byUnit.get(unit & this.mask);
    if (next) return next;
    const survivors: number[][] = [];
    let key = '';
    for (let at = 0; at < this.masks.length; at++) {
      const alike = this.byBits[at].get(unit & this.masks[at]);
      if (!alike) continue;
      survivors.push(alike);
      key += ` ${alike[0]}`;
    }
    const inOrder = () => survivors.flat().sort((a, b) => a - b);
    next =
      this.bySurvivors.get(key) ??
      new Decision(
        inOrder().map((index) => this.ways[index]),
        this.unitBits,
      );
    this.bySurvivors.set(key, next);
    this.byUnit.set(unit & this.mask, next);
    return next;
  }

  /** Which of the `free` bits of a unit can change where it leads, while its other bits stay. */
  deciding(unit: number, free: number): number {
    if ((this.mask & free) === 0) return 0;
    const key = `${free} ${unit & this.mask & ~free}`;
    let deciding = this.decidingBits.get(key);
    if (deciding !== undefined) return deciding;
    deciding = 0;
    for (let at = 0; at < this.masks.length; at++) {
      const mask = this.masks[at];
      if ((mask & free & ~deciding) === 0) continue;
      for (const bits of this.byBits[at].keys()) if (((bits ^ unit) & mask & ~free) === 0) deciding |= mask & free;
    }
    this.decidingBits.set(key, deciding);
    return deciding;
  }
}

class Decoder {
  private readonly root: Decision;
  private readonly unitCount: number;

  constructor(
    private readonly encoding: Encoding,
    forms: readonly Form[],
  ) {
    this.root = new Decision(forms.map(firstCandidate), encoding.unitBits);
    this.unitCount = 2 ** encoding.unitBits;
  }

  decode(read: UnitReader, address: number): Instruction | undefined {
    const units: number[] = [];
    let best: Instruction | undefined;
    let bestRank = -1;
    for (let decision = this.root; decision.ways.length > 0; ) {
      const unit = read(units.length);
      if (unit === undefined || unit >= this.unitCount) {
        return decision.onwardRank > bestRank ? undefined : best;
      }
      units.push(unit);
      decision = decision.next(unit);
      for (let index = 0; index < decision.complete.length && decision.complete[index].rank > bestRank; index++) {
        decision.variants[index] ??= variantOfCandidate(this.encoding, decision.complete[index]);
        const instruction = this.extract(decision.variants[index], units, address);
        if (!instruction) continue;
        best = instruction;
        bestRank = decision.complete[index].rank;
      }
      // Reading on could fault, so do it only for a special case of what was found.
      if (best && decision.onwardRank <= bestRank) break;
    }
    return best;
  }

  bitsThatDecide(units: readonly number[], free: readonly number[]): number[] {
    let decision = this.root;
    return units.map((unit, index) => {
      if (index > 0) decision = decision.next(units[index - 1]);
      return ~(free[index] ?? 0) | decision.deciding(unit, free[index] ?? 0);
    });
  }

  private extract(variant: Variant, units: number[], address: number): Instruction | undefined {
    const values: number[] = [];
    for (let at = 0; at < variant.fields.length; at++) {
      const field = variant.fields[at];
      const { type, segments, copies } = field;
      const raw = gather(segments, units);
      if (type.kind === 'named' && type.names[raw] === undefined) return undefined;
      if (copies.length > 0 && !variant.rule.effect && gather(copies, units) !== raw) return undefined;
      values.push(type.kind === 'number' ? type.unpack(raw, placeOf(this.encoding, variant, field, address)) : raw);
    }
    return { variant, values, address };
  }
}

function gather(segments: Segment[], units: number[]): number {
  let raw = 0;
  for (let at = 0; at < segments.length; at++) {
    const { unit, shift, width, position } = segments[at];
    raw |= ((units[unit] >>> shift) & (-1 >>> (32 - width))) << position;
  }
  return raw >>> 0;
}

function decodersOver(accept: (form: Form) => boolean): (cpu: Cpu) => Decoder {
  const decoders = new WeakMap<Cpu, Decoder>();
  return (cpu) => {
    let decoder = decoders.get(cpu);
    if (!decoder) {
      decoder = new Decoder(cpu.encoding, cpu.forms.filter(accept));
      decoders.set(cpu, decoder);
    }
    return decoder;
  };
}

const decoderOf = decodersOver((form) => form.effect !== undefined);
const aliasDecoderOf = decodersOver((form) => form.printed);

/** The instruction that the processor would run, or undefined if the units are no instruction or are cut short. */
export function decode(cpu: Cpu, read: UnitReader, address: number): Instruction | undefined {
  return decoderOf(cpu).decode(read, address);
}

/**
 * For each of the `units` that `decode` read, the bits that must stay for it to find the same variant. They are all but
 * those `free` bits that no other encoding looks at.
 */
export function bitsThatDecide(cpu: Cpu, units: readonly number[], free: readonly number[]): number[] {
  return decoderOf(cpu).bitsThatDecide(units, free);
}

/** The same instruction as people write it: as a printed alias, if there is one. */
export function preferredSpelling(cpu: Cpu, read: UnitReader, instruction: Instruction): Instruction {
  const spelled = aliasDecoderOf(cpu).decode(read, instruction.address);
  return spelled?.variant.length === instruction.variant.length ? spelled : instruction;
}

export function unitReader({ unitBytes, bigEndian }: Encoding, bytes: Uint8Array, offset = 0): UnitReader {
  return (index) => {
    const start = offset + index * unitBytes;
    if (start < 0 || start + unitBytes > bytes.length) return undefined;
    let unit = 0;
    for (let at = 0; at < unitBytes; at++) unit = unit * 256 + bytes[start + (bigEndian ? at : unitBytes - 1 - at)];
    return unit;
  };
}

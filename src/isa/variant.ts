import type { Encoding } from './cpu.ts';
import type { Form, Mode, Rule } from './form.ts';
import type { FieldOperand, Place } from './operands.ts';
import { parsePattern } from './pattern.ts';

/** `width` bits of a field, from its bit `position`, that lie at `shift` in one unit. */
export interface Segment {
  unit: number;
  shift: number;
  width: number;
  position: number;
}

export interface Field {
  readonly type: FieldOperand;
  readonly segments: Segment[];
  readonly copies: Segment[];
}

/** A rule with each operand resolved: to an index into the variant's fields, or to the mode chosen for it. */
export interface Choice<R extends Rule = Rule> {
  readonly rule: R;
  readonly operands: Record<string, number | Choice<Mode>>;
}

/** A form with a mode chosen for every operand that has modes. Its length and fields are fixed. */
export interface Variant extends Choice<Form> {
  /** The fixed bits of each unit. */
  readonly units: readonly number[];
  /** In the order that the rules list their operands, depth first. */
  readonly fields: readonly Field[];
  /** In addresses. */
  readonly length: number;
}

export interface Instruction {
  readonly variant: Variant;
  /** One for each field: a code, or a number as it is written in source. */
  readonly values: readonly number[];
  readonly address: number;
}

/** By the form itself and not its id, which a changed copy of the form would share. */
const variants = new WeakMap<Encoding, WeakMap<Form, Map<string, Variant>>>();

/** `modes` has one entry for each operand with modes, in the order that the rules list them, depth first. */
export function variantOf(encoding: Encoding, form: Form, modes: readonly Mode[]): Variant {
  let byForm = variants.get(encoding);
  if (!byForm) {
    byForm = new WeakMap();
    variants.set(encoding, byForm);
  }
  let known = byForm.get(form);
  if (!known) {
    known = new Map();
    byForm.set(form, known);
  }
  const key = modes.reduce((text, { id }) => `${text} ${id}`, '');
  let variant = known.get(key);
  if (!variant) {
    variant = layOut(encoding, form, modes);
    known.set(key, variant);
  }
  return variant;
}

function layOut(encoding: Encoding, form: Form, modes: readonly Mode[]): Variant {
  const { unitBits } = encoding;
  const fields: Field[] = [];
  const units: number[] = [];
  let chosen = 0;
  let cursor = 0;

  function choose<R extends Rule>(rule: R): Choice<R> {
    const operands: Choice['operands'] = {};
    for (const [name, type] of Object.entries(rule.operands)) {
      operands[name] =
        type.kind === 'modes' ? choose(modes[chosen++]) : fields.push({ type, segments: [], copies: [] }) - 1;
    }
    return { rule, operands };
  }

  function take(width: number): Segment[] {
    const segments: Segment[] = [];
    for (let left = width; left > 0; ) {
      const unit = Math.floor(cursor / unitBits);
      const room = unitBits - (cursor % unitBits);
      const taken = Math.min(left, room);
      units[unit] ??= 0;
      segments.push({ unit, shift: room - taken, width: taken, position: left - taken });
      left -= taken;
      cursor += taken;
    }
    return segments;
  }

  function place({ rule, operands }: Choice, part: string): void {
    for (const item of parsePattern(rule.parts[part] ?? '')) {
      if (item.kind === 'ignored') {
        take(item.width);
      } else if (item.kind === 'fixed') {
        const bits = Number.parseInt(item.bits, 2);
        for (const segment of take(item.bits.length)) units[segment.unit] |= placed(segment, bits);
      } else {
        const operand = operands[item.name];
        if (typeof operand === 'object' && item.kind === 'part') place(operand, item.part);
        else if (typeof operand === 'number' && item.kind === 'field')
          fields[operand][item.isCopy ? 'copies' : 'segments'].push(...take(item.width));
        else throw new Error(`"${rule.syntax[0]}": its pattern and its operands disagree about ${item.name}`);
      }
    }
  }

  const { operands } = choose(form);
  place({ rule: form, operands }, '');
  if (cursor === 0 || cursor % unitBits !== 0) {
    throw new Error(`"${form.syntax[0]}" has ${cursor} bits, which is no whole number of ${unitBits}-bit units`);
  }
  for (const { type, segments, copies } of fields) {
    const width = numberSegments(segments, encoding.bigEndian);
    if (width !== type.bits) throw new Error(`"${form.syntax[0]}" has ${width} bits for a field of ${type.bits}`);
    numberSegments(copies, encoding.bigEndian);
  }
  return { rule: form, operands, units, fields, length: units.length * addressesPerUnit(encoding) };
}

/** Gives each segment its position in the field, and returns the field's width. */
function numberSegments(segments: Segment[], bigEndian: boolean): number {
  const lowFirst = segments.toSorted((a, b) => (bigEndian ? b.unit - a.unit : a.unit - b.unit) || a.shift - b.shift);
  let position = 0;
  for (const segment of lowFirst) {
    segment.position = position;
    position += segment.width;
  }
  return position;
}

/** A segment's share of a field's bits, at its place in the unit. */
export function placed({ shift, width, position }: Segment, raw: number): number {
  return ((raw >>> position) & (-1 >>> (32 - width))) << shift;
}

/** Its number is worked out from the address of its instruction. */
export function isRelative({ type }: Field): boolean {
  return type.kind === 'number' && (type.relativeTo !== undefined || type.unpack.length > 1);
}

export function addressesPerUnit({ unitBytes, bytesPerAddress }: Encoding): number {
  return unitBytes / bytesPerAddress;
}

export function placeOf(encoding: Encoding, variant: Variant, field: Field, address: number): Place {
  const lastUnit = field.segments.at(-1)?.unit ?? 0;
  return {
    start: address,
    end: address + variant.length,
    fieldEnd: address + (lastUnit + 1) * addressesPerUnit(encoding),
  };
}

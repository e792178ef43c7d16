// A form stands for many variants: too many to list where two operands each have a hundred modes. A candidate is a
// form matched up to some unit, and it splits into one for each mode only when that mode's bits come up.
import type { Encoding } from './cpu.ts';
import type { Form, Mode, ModeTable, Rule } from './form.ts';
import type { NamedOperand } from './operands.ts';
import { binary, type PatternItem, parsePattern } from './pattern.ts';
import { type Variant, variantOf } from './variant.ts';

interface Rest {
  item: PatternItem;
  rule: Rule;
  /** The operand names that lead from the form to `rule`. */
  path: string;
  next?: Rest;
}

interface Pick {
  path: string;
  mode: Mode;
  earlier?: Pick;
}

export interface Candidate {
  form: Form;
  picks?: Pick;
  /** How many of its rules are special cases. */
  rank: number;
  /** The bits that the unit just matched must have. */
  mask: number;
  bits: number;
  /** Bits of 0, 1 or - that are still to be matched before `rest`. */
  pending: string;
  rest?: Rest;
}

function prepend(rule: Rule, part: string, path: string, rest: Rest | undefined): Rest | undefined {
  return parsePattern(rule.parts[part] ?? '').reduceRight((next, item) => ({ item, rule, path, next }), rest);
}

function picked(picks: Pick | undefined, path: string): Mode | undefined {
  let pick = picks;
  while (pick && pick.path !== path) pick = pick.earlier;
  return pick?.mode;
}

export function firstCandidate(form: Form): Candidate {
  const rest = prepend(form, '', '', undefined);
  return { form, picks: undefined, rank: Number(form.special), mask: 0, bits: 0, pending: '', rest };
}

export function isComplete({ pending, rest }: Candidate): boolean {
  return pending === '' && !rest;
}

const covers = new WeakMap<NamedOperand, string[]>();

/** Patterns that together match just the codes that have names. */
function namedCodes(type: NamedOperand): string[] {
  function cover(first: number, freeBits: number): string[] {
    const count = type.names.slice(first, first + 2 ** freeBits).filter((name) => name !== undefined).length;
    if (count === 0) return [];
    if (count < 2 ** freeBits)
      return [...cover(first, freeBits - 1), ...cover(first + 2 ** (freeBits - 1), freeBits - 1)];
    return [binary(first, type.bits).slice(0, type.bits - freeBits) + '-'.repeat(freeBits)];
  }
  if (!covers.has(type)) covers.set(type, cover(0, type.bits));
  return covers.get(type) as string[];
}

/** Moves a candidate on by one unit, adding every way that it can go to `ways`. */
export function advance({ form, ...from }: Candidate, unitBits: number, ways: Candidate[]): void {
  function walk(pending: string, rest: Rest | undefined, picks: Pick | undefined, rank: number): void {
    if (rest?.item.kind === 'part') {
      const { part, name } = rest.item;
      const path = `${rest.path}.${name}`;
      const table = rest.rule.operands[name] as ModeTable | undefined;
      if (!table?.modes) throw new Error(`"${rest.rule.syntax[0]}" has no operand ${name} with modes`);
      const earlier = picked(picks, path);
      if (earlier) {
        walk(pending, prepend(earlier, part, path, rest.next), picks, rank);
        return;
      }
      // With the unit full, a part is opened only if it may prove empty, which could complete the candidate.
      if (pending.length < unitBits || table.modes.some((mode) => !mode.parts[part])) {
        for (const mode of table.modes) {
          walk(
            pending,
            prepend(mode, part, path, rest.next),
            { path, mode, earlier: picks },
            rank + Number(mode.special),
          );
        }
        return;
      }
    }
    if (pending.length >= unitBits) {
      let mask = 0;
      let bits = 0;
      for (let at = 0; at < unitBits; at++) {
        mask = (mask << 1) | (pending[at] === '-' ? 0 : 1);
        bits = (bits << 1) | (pending[at] === '1' ? 1 : 0);
      }
      ways.push({ form, picks, rank, mask, bits, pending: pending.slice(unitBits), rest });
      return;
    }
    if (!rest) throw new Error(`"${form.syntax[0]}" ends in the middle of a ${unitBits}-bit unit`);
    for (const bits of bitsOf(rest)) walk(pending + bits, rest.next, picks, rank);
  }
  walk(from.pending, from.rest, from.picks, from.rank);
}

function bitsOf({ item, rule }: Rest): string[] {
  if (item.kind === 'fixed') return [item.bits];
  if (item.kind === 'part') return [];
  const type = item.kind === 'field' && !item.isCopy ? rule.operands[item.name] : undefined;
  return type?.kind === 'named' && type.bits === item.width ? namedCodes(type) : ['-'.repeat(item.width)];
}

export function variantOfCandidate(encoding: Encoding, { form, picks }: Candidate): Variant {
  const modes: Mode[] = [];
  function collect(rule: Rule, path: string): void {
    for (const [name, type] of Object.entries(rule.operands)) {
      if (type.kind !== 'modes') continue;
      const mode = picked(picks, `${path}.${name}`);
      if (!mode) throw new Error(`the pattern of "${rule.syntax[0]}" leaves out ${name}`);
      modes.push(mode);
      collect(mode, `${path}.${name}`);
    }
  }
  collect(form, '');
  return variantOf(encoding, form, modes);
}

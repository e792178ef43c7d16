// A comparison of wide numbers that is made a part at a time, by subtracting with borrow and then testing flags.
// The flags' formulas are not matched. The test is tried on numbers, to see which comparison it is.
import { evaluate, lowMask, Op } from '../../isa/operations.ts';
import { type Value, value } from '../../isa/value.ts';
import { evaluateWith, operandsOf } from '../values.ts';
import { constantOf } from './idioms.ts';

/** Two operands, shifted to the top of a word as the flags have them. */
export interface Limb {
  x: Value;
  y: Value;
  bits: number;
}

const MOST_DEPTH = 9;
const MOST_LIMBS = 4;
const RELATIONS = [Op.Equal, Op.NotEqual, Op.Below, Op.NotBelow, Op.Less, Op.NotLess];

function limbOf(x: Value, y: Value): Limb | undefined {
  const shift = [x, y].map((part) => constantOf(part, Op.ShiftLeft)).find((count) => count === 16 || count === 24) ?? 0;
  return (x.mask | y.mask) & lowMask(shift) ? undefined : { x, y, bits: 32 - shift };
}

/** From the lowest, if the value is the borrow out of them. */
function limbsOfBorrow({ op, a, b }: Value, depth = 0): Limb[] | undefined {
  if (!a || !b || depth === MOST_LIMBS) return undefined;
  if (op === Op.Or) return a.op === Op.Below ? limbsOfBorrow(b, depth) : undefined;
  const lower = op === Op.Below ? [] : op === Op.And && a.op === Op.Equal ? limbsOfBorrow(b, depth + 1) : undefined;
  const limb = lower && (op === Op.Below ? limbOf(a, b) : limbOf(a.a as Value, a.b as Value));
  return limb && [...lower, limb];
}

function longestChain(node: Value, depth = 0): Limb[] {
  const { op, a, b } = node;
  if (!a || !b || depth === MOST_DEPTH) return [];
  const own = limbsOfBorrow(node) ?? [];
  if (own.length > 1) return own;
  const lower =
    op === Op.Subtract || op === Op.Equal ? limbsOfBorrow(b.op === Op.ShiftLeft ? (b.a as Value) : b) : undefined;
  const top = lower && (a.op === Op.Subtract ? limbOf(a.a as Value, a.b as Value) : limbOf(a, value(0)));
  if (top) return [...lower, top];
  const isFlagFormula = node.mask === 1 || op === Op.Xor || op === Op.And;
  return (
    (isFlagFormula ? operandsOf(node) : [])
      .map((part) => longestChain(part, depth + 1))
      .sort((p, q) => q.length - p.length)[0] ?? []
  );
}

/** For each limb, pairs that are equal, next to each other, or at the ends of the signed and unsigned ranges. */
function* trials(limbs: readonly Limb[]): Generator<[number, number][]> {
  const [{ x, y, bits }, ...others] = limbs;
  const unit = 1 << (32 - bits);
  const near = (fixed: number | undefined) =>
    [0, -unit, 1 << 31, (1 << 31) - unit, ...(fixed === undefined ? [] : [fixed - unit, fixed, fixed + unit])].map(
      (each) => each | 0,
    );
  for (const rest of others.length > 0 ? trials(others) : [[]])
    for (const left of x.known === undefined ? near(y.known) : [x.known])
      for (const right of y.known === undefined ? near(x.known) : [y.known]) yield [[left, right], ...rest];
}

/** Its operands' limbs, from the lowest, and how the wide `x` relates to the wide `y`, or with `isSwapped`, `y` to `x`. */
export function longComparison(test: Value): { limbs: Limb[]; op: Op; isSwapped: boolean } | undefined {
  const limbs = test.mask === 1 ? longestChain(test) : [];
  const bits = limbs.reduce((sum, limb) => sum + limb.bits, 0);
  if (![16, 32, 64].includes(bits) || limbs.length > 3 || (bits === 64 && limbs.length > 2)) return undefined;
  let candidates = RELATIONS.flatMap((op) => [false, true].map((isSwapped) => ({ limbs, op, isSwapped })));
  for (const pairs of trials(limbs)) {
    const given = new Map(
      limbs.flatMap(
        ({ x, y }, index) =>
          [
            [x, pairs[index][0]],
            [y, pairs[index][1]],
          ] as const,
      ),
    );
    const outcome = evaluateWith(test, given, 4 * MOST_DEPTH);
    // The highest limb that differs decides, and only the top one has a sign.
    const at = Math.max(
      0,
      pairs.findLastIndex(([left, right]) => left !== right),
    );
    candidates = candidates.filter(({ op, isSwapped }) => {
      const own = at === limbs.length - 1 ? op : op === Op.Less ? Op.Below : op === Op.NotLess ? Op.NotBelow : op;
      return outcome === evaluate(own, pairs[at][Number(isSwapped)], pairs[at][Number(!isSwapped)]);
    });
    if (candidates.length === 0) return undefined;
  }
  return candidates[0];
}

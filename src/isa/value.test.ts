import fc from 'fast-check';
import { expect, test } from 'vitest';
import { evaluate, Op } from './operations.ts';
import { combine, substitute, Value, value } from './value.ts';

const OPS = Object.values(Op).filter((op): op is Op => typeof op === 'number' && op >= Op.LeadingZeros);
const EDGES = [0, 1, -1, 2, 8, 16, 24, 31, 32, 0x7f, 0x80, 0xff, 0xff00, 0xffff, -0x100, 0x7fffffff, -0x80000000];
const word = fc.oneof(fc.constantFrom(...EDGES), fc.constantFrom(0, 1), fc.noBias(fc.integer()));
const MASKS = [-1, -1, 0xff, 1];

/** The operations again, on integers without limit. */
function exactly(op: Op, a: number, b: number): bigint | boolean {
  const [x, y, ux, uy] = [a, b, a >>> 0, b >>> 0].map(BigInt);
  const results: Partial<Record<Op, bigint | boolean>> = {
    [Op.LeadingZeros]: BigInt(a === 0 ? 32 : 32 - ux.toString(2).length),
    [Op.Add]: x + y,
    [Op.Subtract]: x - y,
    [Op.Multiply]: x * y,
    [Op.MultiplyHigh]: (x * y) >> 32n,
    [Op.MultiplyHighUnsigned]: (ux * uy) >> 32n,
    [Op.Divide]: y && x / y,
    [Op.DivideUnsigned]: uy && ux / uy,
    [Op.And]: x & y,
    [Op.Or]: x | y,
    [Op.Xor]: x ^ y,
    [Op.ShiftLeft]: x << (uy % 32n),
    [Op.ShiftRight]: ux >> (uy % 32n),
    [Op.ShiftRightSigned]: x >> (uy % 32n),
    [Op.Equal]: x === y,
    [Op.NotEqual]: x !== y,
    [Op.Less]: x < y,
    [Op.NotLess]: x >= y,
    [Op.Below]: ux < uy,
    [Op.NotBelow]: ux >= uy,
    [Op.AddOverflow]: BigInt.asIntN(32, x + y) !== x + y,
    [Op.SubtractOverflow]: BigInt.asIntN(32, x - y) !== x - y,
  };
  return results[op] as bigint | boolean;
}

const isOverflow = (op: Op) => op === Op.AddOverflow || op === Op.SubtractOverflow;

test('each operation agrees with exact arithmetic', () => {
  const property = fc.property(fc.constantFrom(...OPS), word, word, (op, a, b) => {
    const result = evaluate(op, a, b);
    return (isOverflow(op) ? Number(result < 0) : result) === Number(BigInt.asIntN(32, BigInt(exactly(op, a, b))));
  });
  fc.assert(property, { seed: 1, numRuns: 10_000 });
});

function run(node: Value, inputs: number[]): number {
  if (node.op === Op.Constant) return node.n;
  if (node.op === Op.Register) return inputs[node.n];
  const [a, b, c] = [node.a, node.b, node.c].map((part) => (part ? run(part, inputs) : 0));
  return node.op === Op.Select ? (a ? b : c) : evaluate(node.op, a, b);
}

/** Rules match on shapes, so the operations that they look for come up more often. */
const FAVOURED = [Op.And, Op.And, Op.Or, Op.Or, Op.Xor, Op.ShiftLeft, Op.ShiftRight, Op.Equal, Op.Less, Op.Subtract];
const back = fc.nat(5);
const step = fc.record({
  op: fc.constantFrom(...OPS, ...FAVOURED, ...FAVOURED, Op.Select),
  parts: fc.tuple(back, back, back),
  constant: fc.option(word, { freq: 2 }),
});

test('folding changes no result, and a mask has every bit that can be set', () => {
  const property = fc.property(
    fc.array(step, { minLength: 8, maxLength: 12 }),
    fc.tuple(word, word, word, word),
    (steps, words) => {
      const inputs = MASKS.map((mask, index) => words[index] & mask);
      const built = MASKS.map((mask, index) => ({ node: new Value(Op.Register, mask, index), number: inputs[index] }));
      for (const { op, parts, constant } of steps) {
        const [a, other, c] = parts.map((distance) => built[Math.max(0, built.length - 1 - distance)]);
        const b = constant === null ? other : { node: value(constant), number: constant };
        const node = op === Op.Select ? a.node.select(b.node, c.node) : combine(op, a.node, b.node);
        const number = op === Op.Select ? (a.number ? b.number : c.number) : evaluate(op, a.number, b.number);
        const known = substitute(node, (leaf) => value(inputs[leaf.n]), new Map()).known;
        if (run(node, inputs) !== number || known !== number || number & ~node.mask) return false;
        built.push({ node, number });
      }
      return true;
    },
  );
  fc.assert(property, { seed: 1, numRuns: 5000 });
});

test('the flag formulas of a comparison fold to that comparison', () => {
  const [a, b] = [0, 1].map((index) => new Value(Op.Register, -1, index));
  const less = a
    .sub(b)
    .lt(0)
    .xor(combine(Op.SubtractOverflow, a, b).lt(0));
  expect(less).toEqual(a.lt(b));
  expect(less.or(a.sub(b).eq(0))).toEqual(combine(Op.NotLess, b, a));
  expect(a.below(b).or(a.sub(b).eq(0)).not()).toEqual(b.below(a));
});

test('fields are cut, extended and inserted', () => {
  const word = value(0x1234f678);
  const results = [word.low(8), word.signed(16), word.field(12, 8), word.bit(3), word.insert(8, 8, 0x1ab)];
  expect(results.map(({ known }) => known)).toEqual([0x78, -0x988, 0x4f, 1, 0x1234ab78]);
});

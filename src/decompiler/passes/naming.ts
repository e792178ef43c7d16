// A value with several uses is worked out once, in the nearest block that comes before them all.
import { Op } from '../../isa/operations.ts';
import type { Value } from '../../isa/value.ts';
import { Dominators } from '../graph.ts';
import {
  Invocation,
  isComparison,
  Memory,
  mapOperands,
  operandsOf,
  signExtension,
  temporaryFor,
  Variable,
  Wide,
} from '../values.ts';
import { type Body, type Node, rewriteStatement, type Statement } from './body.ts';

/** The most operations that are written again at each use: of a plain value, and of an address or one with no use at home. */
const [CHEAP, STILL_READABLE] = [1, 3];

interface Uses {
  count: number;
  home: Node;
  isUsedAtHome: boolean;
  isOnlyAddress: boolean;
}

/** Its operands get the names instead. */
const isPlainTest = (node: Value) => isComparison(node) && operandsOf(node).every((part) => !isComparison(part));

function ownCost(node: Value): number {
  if (node instanceof Wide) return node.kind === 'low' ? 0.5 : 1.5;
  const isCast = node.op === Op.And && (node.b?.known === 0xff || node.b?.known === 0xffff);
  // An extension is two shifts.
  return !node.a ? 0 : isCast ? 0.5 : signExtension(node) ? -0.5 : 1;
}

function sharedValues({ nodes }: Body, steps: ReadonlySet<Value>): Map<Value, Node> {
  const dominators = new Dominators(nodes);
  const uses = new Map<Value, Uses>();
  const [order, mentions] = [[] as Value[], new Map<Value, number>()];
  function visit(node: Value): void {
    mentions.set(node, (mentions.get(node) ?? 0) + 1);
    if (mentions.get(node) !== 1) return;
    for (const operand of operandsOf(node)) visit(operand);
    order.push(node);
  }
  function note(node: Value, use: Uses): void {
    const known = uses.get(node);
    const home = known ? dominators.common(known.home, use.home) : use.home;
    const isAtHome = (each: Uses) => each.home === home && each.isUsedAtHome;
    const all = known && {
      count: known.count + use.count,
      home,
      isUsedAtHome: isAtHome(known) || isAtHome(use),
      isOnlyAddress: known.isOnlyAddress && use.isOnlyAddress,
    };
    uses.set(node, all ?? use);
  }
  for (const home of nodes)
    for (const root of [...home.statements.flatMap(({ target, source }) => [target, source]), home.value]) {
      if (root) visit(root);
      if (root) note(root, { count: 1, home, isUsedAtHome: true, isOnlyAddress: false });
    }
  const costs = new Map<Value, number>();
  const costWithin = (node: Value) =>
    (mentions.get(node) as number) > 1 && (costs.get(node) as number) > STILL_READABLE
      ? 0
      : (costs.get(node) as number);
  for (const node of order)
    costs.set(
      node,
      operandsOf(node).reduce((sum, operand) => sum + costWithin(operand), ownCost(node)),
    );
  const named = new Map<Value, Node>();
  for (const node of order.reverse()) {
    const use = uses.get(node) as Uses;
    const isLenient = use.isOnlyAddress || !use.isUsedAtHome;
    const isWorthIt = steps.has(node) || (costs.get(node) as number) > (isLenient ? STILL_READABLE : CHEAP);
    const isNamed =
      use.count > 1 && isWorthIt && !(node instanceof Memory || node instanceof Invocation || isPlainTest(node));
    if (isNamed) named.set(node, use.home);
    const isOnlyAddress = node instanceof Memory || (use.isOnlyAddress && !isNamed);
    const passed = isNamed
      ? { count: 1, home: use.home, isUsedAtHome: true, isOnlyAddress }
      : { ...use, isOnlyAddress };
    for (const operand of operandsOf(node)) note(operand, passed);
  }
  return named;
}

export function nameSharedValues(body: Body, steps: ReadonlySet<Value>): void {
  const homes = sharedValues(body, steps);
  const homed = new Map<Node, Value[]>();
  for (const [shared, home] of homes) homed.set(home, [shared, ...(homed.get(home) ?? [])]);
  const names = new Map<Value, Variable>();
  for (const node of body.nodes) {
    const statements: Statement[] = [];
    let at = node.at;
    function change(part: Value): Value {
      if (!homes.has(part)) return mapOperands(part, change);
      if (!names.has(part)) {
        const source = mapOperands(part, change);
        names.set(part, temporaryFor(part));
        statements.push({ target: names.get(part), source, at });
      }
      return names.get(part) as Variable;
    }
    // A pointer moves on last, after all that still reads through it.
    const isIncrement = ({ a, b }: Value) =>
      Number(a instanceof Variable && a.origin.kind === 'phi' && b?.known !== undefined);
    const nameAll = () =>
      homed
        .get(node)
        ?.sort((a, b) => isIncrement(a) - isIncrement(b))
        .map(change);
    if (node.isEdge) nameAll();
    for (const statement of node.statements) {
      at = statement.at;
      rewriteStatement(statement, change);
      statements.push(statement);
    }
    at = node.at;
    nameAll();
    node.value &&= change(node.value);
    node.statements = statements;
  }
}

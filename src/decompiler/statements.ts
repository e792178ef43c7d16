// Leaves SSA form: phis become copies on edges, shared values get names, and loads move into their one use.
import { lowMask, Op } from '../isa/operations.ts';
import type { Register } from '../isa/state.ts';
import { type Value, value } from '../isa/value.ts';
import type { Demand } from './demand.ts';
import {
  type Block,
  type Call,
  Dominators,
  type Exit,
  type Load,
  operandsOf,
  Routine,
  reversePostorder,
  Variable,
} from './routine.ts';
import { type Signature, signatureOf } from './signature.ts';
import { Simplifier } from './simplify.ts';
import type { Target } from './target.ts';

/** `values` are what it reads. What it sets is a variable, or a shared value that thereby has a name. */
export type Statement = { values: Value[]; sets: (Value | undefined)[] } & (
  | { kind: 'assign' }
  | { kind: 'load'; load: Load }
  | { kind: 'store'; size: number }
  | { kind: 'call'; callee: Routine | string | undefined }
  | { kind: 'put' | 'get'; register: Register }
  | { kind: 'exit' }
);

export interface Node {
  address: number;
  successors: Node[];
  /** The last one is the exit, and holds its condition or result. */
  statements: Statement[];
  exit: Exit;
}

export interface Body {
  nodes: Node[];
  signature: Signature;
  named: Set<Value>;
  /** Loads that stand in their one use, with their addresses. */
  inlined: Map<Value, { address: Value; load: Load }>;
}

export function bodyOf(target: Target, demand: Demand, routine: Routine): Body {
  const simplifier = new Simplifier(demand);
  const use = (node: Value | undefined, bits?: number) => simplifier.use(node ?? value(0), bits);
  const signature = signatureOf(target, routine);
  const live = (variable?: Value) => (variable && demand.of(variable) !== 0 ? variable : undefined);

  function callStatements(call: Call): Statement[] {
    const { callee, inputs, results } = call;
    if (typeof callee === 'string')
      return [{ kind: 'call', callee, values: [...inputs.values()].map((each) => use(each)), sets: [] }];
    const called = demand.calleeOf(call) as Routine;
    const { parameters, results: returned, otherInputs, otherOutputs, isOpen } = signatureOf(target, called);
    const given = parameters.slice(
      0,
      isOpen
        ? parameters.findLastIndex((each) => live(inputs.get(each)) || inputs.get(each)?.known !== undefined) + 1
        : undefined,
    );
    const values = given.map((location) =>
      use(called.inputs.has(location) ? inputs.get(location) : undefined, called.inputs.get(location)),
    );
    const isKnown = callee instanceof Routine;
    return [
      ...otherInputs.map(
        (register): Statement => ({ kind: 'put', register, values: [use(inputs.get(register))], sets: [] }),
      ),
      {
        kind: 'call',
        callee: isKnown ? callee : undefined,
        values: isKnown ? values : [use(callee, target.addressMask), ...values],
        sets: returned.map((each) => live(results.get(each))),
      },
      ...otherOutputs
        .filter((each) => live(results.get(each)))
        .map((register): Statement => ({ kind: 'get', register, values: [], sets: [results.get(register)] })),
    ];
  }

  function nodeOf(block: Block): Node {
    const { exit, address } = block;
    const statements = block.effects.flatMap((effect): Statement[] => {
      if (effect.kind === 'call') return callStatements(effect);
      const place = () => use(effect.address, target.addressMask);
      if (effect.kind === 'store')
        return [
          {
            kind: 'store',
            size: effect.size,
            values: [place(), use(effect.value, lowMask(8 * effect.size))],
            sets: [],
          },
        ];
      return live(effect.result) || effect.isVolatile
        ? [{ kind: 'load', load: effect, values: [place()], sets: [live(effect.result)] }]
        : [];
    });
    const left = (register: Register) =>
      use(
        routine.outputs.has(register) ? demand.heldAt(routine, block, register) : undefined,
        routine.outputs.get(register),
      );
    for (const register of exit.kind === 'return' ? signature.otherOutputs : [])
      statements.push({ kind: 'put', register, values: [left(register)], sets: [] });
    for (const register of address < 0 ? signature.otherInputs : [])
      statements.push({ kind: 'get', register, values: [], sets: [routine.entries.get(register)] });
    statements.push({
      kind: 'exit',
      values:
        'value' in exit
          ? [subjectOf(exit.kind, use(exit.value))]
          : exit.kind === 'return'
            ? signature.results.map(left)
            : [],
      sets: [],
    });
    return { address, successors: [], statements, exit };
  }

  /** The copies of one edge happen at once, so one whose variable another still reads goes through a temporary. */
  function edge(from: Block, to: Block, next: Node): Node {
    const copies = [...to.phis]
      .filter(([, phi]) => live(phi))
      .map(([location, phi]) => ({
        phi,
        source: use(demand.heldAt(routine, from, location), demand.of(phi) | ~phi.mask),
      }))
      .filter(({ phi, source }) => phi !== source && !isJunk(source))
      .map((copy) => ({ ...copy, reads: partsOf([copy.source]) }));
    if (copies.length === 0) return next;
    const assign = (variable: Value, source: Value): Statement => ({
      kind: 'assign',
      values: [source],
      sets: [variable],
    });
    const [statements, late]: Statement[][] = [[], []];
    while (copies.length > 0) {
      const free = copies.findIndex((copy) => copies.every((other) => other === copy || !other.reads.has(copy.phi)));
      const [{ phi, source }] = copies.splice(Math.max(free, 0), 1);
      const holder = free < 0 ? new Variable({ kind: 'temporary' }, phi.mask) : phi;
      statements.push(assign(holder, source));
      if (free < 0) late.push(assign(phi, holder));
    }
    return {
      address: -2,
      successors: [next],
      statements: [...statements, ...late, { kind: 'exit', values: [], sets: [] }],
      exit: { kind: 'goto' },
    };
  }

  const nodes = new Map(routine.blocks.map((block) => [block, nodeOf(block)]));
  for (const [block, node] of nodes) {
    node.successors =
      block.exit.kind === 'return' ? [] : block.successors.map((next) => edge(block, next, nodes.get(next) as Node));
    const [only] = node.successors;
    if (node.exit.kind === 'goto' && only.address === -2)
      [node.statements, node.successors] = [[...node.statements.slice(0, -1), ...only.statements], only.successors];
  }
  const body: Body = {
    nodes: reversePostorder(nodes.get(routine.blocks[0]) as Node),
    signature,
    named: new Set(),
    inlined: new Map(),
  };
  nameSharedValues(body);
  inlineLoads(body);
  return body;
}

/** A table's index has lost its top bits on the way to being an address. No case has any of them. */
function subjectOf(kind: Exit['kind'], node: Value): Value {
  return kind === 'switch' && node.op === Op.And && (node.b?.known ?? 0) >= 0x3fffffff ? (node.a as Value) : node;
}

/** A slot that nothing has filled yet. */
function isJunk(node: Value): boolean {
  return (
    node instanceof Variable &&
    node.origin.kind === 'entry' &&
    typeof node.origin.location === 'number' &&
    node.origin.location < 0
  );
}

function partsOf(roots: readonly Value[]): Set<Value> {
  const parts = new Set(roots);
  for (const part of parts) for (const operand of operandsOf(part)) parts.add(operand);
  return parts;
}

/** The variables and named values that these read, once for each mention. */
export function readsOf({ named, inlined }: Body, values: readonly Value[], defining?: Value): Value[] {
  const [reads, pending] = [[] as Value[], [...values]];
  for (let node = pending.pop(); node; node = pending.pop()) {
    const address = inlined.get(node)?.address;
    if (address) pending.push(address);
    else if (node instanceof Variable || (named.has(node) && node !== defining)) reads.push(node);
    else pending.push(...operandsOf(node));
  }
  return reads;
}

/** A value with several uses is worked out once, in the nearest block that comes before them all. */
function nameSharedValues(body: Body): void {
  const dominators = new Dominators(body.nodes);
  const uses = new Map<Value, { count: number; home: Node }>();
  const order: Value[] = [];
  const depths = new Map<Value, number>();
  function visit(node: Value): void {
    if (depths.has(node)) return;
    for (const operand of operandsOf(node)) visit(operand);
    const parts = operandsOf(node).filter((operand) => operand.known === undefined);
    depths.set(node, node.a ? parts.length + Math.max(0, ...parts.map((part) => depths.get(part) as number)) : 0);
    order.push(node);
  }
  function note(node: Value, home: Node, count: number): void {
    const known = uses.get(node);
    uses.set(node, { count: count + (known?.count ?? 0), home: dominators.common(known?.home ?? home, home) });
  }
  for (const node of body.nodes)
    for (const root of node.statements.flatMap(({ values }) => values)) {
      visit(root);
      note(root, node, 1);
    }
  const homed = new Map<Node, Set<Value>>();
  for (const node of order.reverse()) {
    const { count, home } = uses.get(node) as { count: number; home: Node };
    const isNamed = count > 1 && (depths.get(node) as number) > 1;
    if (isNamed) homed.set(home, (homed.get(home) ?? new Set<Value>()).add(node));
    if (isNamed) body.named.add(node);
    for (const operand of operandsOf(node)) note(operand, home, isNamed ? 1 : count);
  }
  for (const [node, waiting] of homed) {
    const statements: Statement[] = [];
    function define(shared: Value): void {
      if (!waiting.delete(shared)) return;
      for (const part of readsOf(body, [shared], shared)) define(part);
      statements.push({ kind: 'assign', values: [shared], sets: [shared] });
    }
    for (const statement of node.statements) {
      for (const part of statement.kind === 'assign' || statement.kind === 'exit'
        ? [...waiting].reverse()
        : readsOf(body, statement.values))
        define(part);
      statements.push(statement);
    }
    node.statements = statements;
  }
}

export const definedBy = ({ kind, values, sets }: Statement) =>
  kind === 'assign' && sets[0] === values[0] ? sets[0] : undefined;

function inlineLoads(body: Body): void {
  const counts = new Map<Value, number>();
  const reads = (statement: Statement) => readsOf(body, statement.values, definedBy(statement));
  for (const { statements } of body.nodes)
    for (const read of statements.flatMap(reads)) counts.set(read, (counts.get(read) ?? 0) + 1);
  for (const node of body.nodes) {
    const waiting = new Map<Value, Statement & { kind: 'load' }>();
    const moved = new Set<Statement>();
    for (const statement of node.statements) {
      for (const read of reads(statement)) {
        const load = waiting.get(read);
        if (load) body.inlined.set(read, { address: load.values[0], load: load.load });
        if (load) moved.add(load);
      }
      const isHarmless = (statement.kind === 'load' && !statement.load.isVolatile) || definedBy(statement);
      if (!isHarmless) waiting.clear();
      const [result] = statement.sets;
      if (statement.kind === 'load' && result && counts.get(result) === 1) waiting.set(result, statement);
    }
    node.statements = node.statements.filter((statement) => !moved.has(statement));
  }
}

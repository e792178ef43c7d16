// Runs decompiled code as C would: structured statements over variables of their declared sizes.
import type { Decompiler } from '../../src/decompiler/decompile.ts';
import type { Routine } from '../../src/decompiler/lift/routine.ts';
import type { Statement } from '../../src/decompiler/passes/body.ts';
import { bodyOf } from '../../src/decompiler/passes/passes.ts';
import { allIn, type Code, type Condition, type Piece } from '../../src/decompiler/structure/code.ts';
import { structured } from '../../src/decompiler/structure/structure.ts';
import { Invocation, Memory, Variable, Wide } from '../../src/decompiler/values.ts';
import { evaluate, lowMask, Op } from '../../src/isa/operations.ts';
import type { Value } from '../../src/isa/value.ts';

export interface Store {
  /** It may throw, to end a loop that does not. */
  onLoop(): void;
  read(address: number, size: number): number;
  write(address: number, size: number, value: number): void;
}

type Outcome = 'break' | 'continue' | { result: number } | { goto: Piece } | undefined;

/** Gives the routine's result, and then its further results. */
export function runDecompiled(decompiler: Decompiler, routine: Routine, args: number[], store: Store): number[] {
  const body = bodyOf(decompiler.target, decompiler.interfaces, routine);
  const code = structured(body);
  const values = new Map<Value, number>();
  const set = (variable: Variable, value: number) =>
    values.set(variable, value & lowMask(8 * (body.locals.get(variable)?.bytes as number)));
  for (const [index, parameter] of body.parameters.entries()) set(parameter, args[index]);
  const outputs = body.outputs.map(() => 0);

  function wide(node: Value): bigint {
    const { kind, a, b } = node as Wide & { a: Value; b: Value };
    if (!(node instanceof Wide)) throw new Error('only pairs and sums of them are 64 bits wide here');
    return BigInt.asUintN(
      64,
      kind === 'pair'
        ? (BigInt(of(a) >>> 0) << 32n) | BigInt(of(b) >>> 0)
        : kind === '+'
          ? wide(a) + wide(b)
          : wide(a) - wide(b),
    );
  }
  function of(node: Value): number {
    if (node.known !== undefined) return node.known;
    if (node instanceof Variable) return values.get(node) ?? 0x5a5a5a5a & node.mask;
    if (node instanceof Memory) return store.read(of(node.address), node.size);
    if (node instanceof Invocation) {
      const [result, ...further] = runDecompiled(
        decompiler,
        node.callee.routine as Routine,
        node.operands.map(of),
        store,
      );
      for (const [index, output] of node.callee.outputs.entries()) set(output, further[index]);
      return result;
    }
    const [a, b] = [node.a as Value, node.b as Value];
    if (!(node instanceof Wide))
      return node.op === Op.Select ? of(of(a) === 0 ? (node.c as Value) : b) : evaluate(node.op, of(a), of(b));
    if (node.kind === 'high' || node.kind === 'low')
      return Number(BigInt.asIntN(32, wide(a) >> (node.kind === 'high' ? 32n : 0n)));
    return Number(
      node.kind === '=='
        ? wide(a) === wide(b)
        : node.kind === '<'
          ? wide(a) < wide(b)
          : BigInt.asIntN(64, wide(a)) < BigInt.asIntN(64, wide(b)),
    );
  }
  function execute({ target, source }: Statement): void {
    const value = of(source);
    if (target instanceof Variable) set(target, value);
    else if (target instanceof Memory && body.outputs.includes(target.address as Variable))
      outputs[body.outputs.indexOf(target.address as Variable)] = value;
    else if (target instanceof Memory) store.write(of(target.address), target.size, value);
  }
  function holds(condition: Condition | undefined): boolean {
    if (!condition) return true;
    if (condition.kind !== 'test')
      return condition.kind === 'and'
        ? holds(condition.left) && holds(condition.right)
        : holds(condition.left) || holds(condition.right);
    condition.before.forEach(execute);
    return of(condition.value) !== 0;
  }

  const hasLabel = (list: readonly Code[], label: Piece) =>
    allIn(list).some((each) => each.kind === 'label' && each.piece === label);
  /** With `label`, it starts there. */
  function run(list: readonly Code[], label?: Piece): Outcome {
    const first = label ? list.findIndex((each) => hasLabel([each], label)) : 0;
    for (const [index, each] of list.slice(first).entries()) {
      const outcome = step(each, index === 0 ? label : undefined);
      if (outcome) return outcome;
    }
    return undefined;
  }
  function step(each: Code, label?: Piece): Outcome {
    if (each.kind === 'statement') execute(each);
    else if (each.kind === 'if')
      return run((label ? hasLabel(each.yes, label) : holds(each.condition)) ? each.yes : each.no, label);
    else if (each.kind === 'return') return { result: each.value ? of(each.value) : 0 };
    else if (each.kind === 'goto') return { goto: each.piece };
    else if (each.kind === 'break' || each.kind === 'continue') return each.kind;
    else if (each.kind === 'loop') {
      if (!label) each.start.forEach(execute);
      for (let isFirst = true; (isFirst && (label || !each.isTestFirst)) || holds(each.condition); isFirst = false) {
        store.onLoop();
        const outcome = run(each.body, isFirst ? label : undefined);
        if (outcome && outcome !== 'continue') return outcome === 'break' ? undefined : outcome;
        each.step.forEach(execute);
      }
    } else if (each.kind !== 'label') throw new Error(`there should be no ${each.kind} here`);
    return undefined;
  }
  let outcome = run(code);
  while (typeof outcome === 'object' && 'goto' in outcome) {
    store.onLoop();
    outcome = run(code, outcome.goto);
  }
  return [(outcome as { result: number }).result, ...outputs];
}

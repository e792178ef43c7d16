// A region leaves an instruction to the first tier whenever one of its helpers is due. So wherever else the instruction
// tests the same thing, translated code knows the answer.
import type { Behaviour } from '../../isa/datapath.ts';
import { Op } from '../../isa/operations.ts';
import { type Value, value } from '../../isa/value.ts';
import { Rewriter } from '../rewriter.ts';

const isLeaf = (node: Value | undefined) => node?.op === Op.Register || node?.op === Op.Constant;
const same = (a?: Value, b?: Value) => a === b || (a?.op === Op.Constant && b?.op === Op.Constant && a.n === b.n);
const sameTest = (a: Value, b: Value) => a.op === b.op && same(a.a, b.a) && same(a.b, b.b);

class Assuming extends Rewriter {
  private readonly opposites: Value[];

  constructor(private readonly falsehoods: readonly Value[]) {
    super();
    this.opposites = falsehoods.map((test) => test.not());
  }

  protected override replacement(node: Value): Value | undefined {
    if (!node.b) return undefined;
    if (this.falsehoods.some((test) => sameTest(test, node))) return value(0);
    return node.mask === 1 && this.opposites.some((test) => sameTest(test, node)) ? value(1) : undefined;
  }
}

/** The guards of helpers that depend on registers alone, and the behaviour while none of them holds. */
export function withoutHelpers(behaviour: Behaviour): { guards: Value[]; rest: Behaviour } | undefined {
  let guards: Value[] | undefined;
  for (let at = 0; at < behaviour.actions.length; at++) {
    const { kind, guard } = behaviour.actions[at];
    if (kind === 'helper' && isLeaf(guard.a) && isLeaf(guard.b) && !guard.c) guards = [...(guards ?? []), guard];
  }
  return guards && { guards, rest: new Assuming(guards).rewrite(behaviour, behaviour.jump?.returnAddress ?? 0) };
}

// Gives nested code its usual forms: guards before the main path, and while, do and for.

import { Op } from '../../isa/operations.ts';
import { combine, type Value } from '../../isa/value.ts';
import { linearOf, valueOfLinear } from '../linear.ts';
import { rootsOf, type Statement, variablesIn } from '../passes/body.ts';
import { contains, hasEffect, isSameValue, Memory, mapOperands, Variable } from '../values.ts';
import { allIn, bodiesOf, type Code, type Condition, type Loop, leaves, negated, type Piece, testsIn } from './code.ts';
import { unguardedShift } from './shifts.ts';

const LONGEST_STEP = 4;

type If = Code & { kind: 'if' };

const isAssignment = (code: Code | undefined): code is Code & { kind: 'statement' } =>
  code?.kind === 'statement' && code.target instanceof Variable && !contains(code.source, hasEffect);
const isStep = (code: Code | undefined) =>
  isAssignment(code) &&
  variablesIn([code.source]).includes(code.target as Variable) &&
  (code.source.op === Op.Add || code.source.op === Op.Subtract || code.source instanceof Memory);
const breakTest = (code: Code | undefined) =>
  code?.kind === 'if' && code.no.length === 0 && code.yes.length === 1 && code.yes[0].kind === 'break'
    ? code
    : undefined;

/** The code of a loop's own level, where a `continue` would mean this loop. */
function ownCode(list: readonly Code[]): Code[] {
  return list.flatMap((code) => [code, ...(code.kind === 'loop' ? [] : bodiesOf(code).flatMap(ownCode))]);
}

function valuesIn(code: Code): Value[] {
  const statements: Statement[] =
    code.kind === 'statement' ? [code] : code.kind === 'loop' ? [...code.start, ...code.step] : [];
  const tests = 'condition' in code && code.condition ? testsIn(code.condition) : [];
  return [
    ...[...statements, ...tests.flatMap(({ before }) => before)].flatMap(rootsOf),
    ...tests.map(({ value }) => value),
    ...('value' in code && code.value ? [code.value] : []),
  ];
}

/** What a test comes to, in terms of the values from before these assignments. */
function before(test: Value, assignments: readonly Statement[]): Value {
  return assignments.reduceRight((node, { target, source }) => {
    const change = (part: Value): Value => {
      const own = part === target ? source.and(target.mask) : mapOperands(part, change);
      return own !== part && own.b && !own.c && own.op >= Op.Add && own.n === 0
        ? combine(own.op, own.a as Value, own.b)
        : own;
    };
    return change(node);
  }, test);
}

/** `0 < n` shows that a counter which starts at 0 has not reached `n`. */
function implies(fact: Value, test: Value): boolean {
  if (isSameValue(fact, test)) return true;
  if (test.op !== Op.NotEqual || ![Op.Less, Op.Below, Op.NotEqual].includes(fact.op)) return false;
  const gap = (a: Value | undefined, b: Value | undefined) => valueOfLinear(linearOf((a as Value).sub(b as Value)));
  return [gap(test.a, test.b), gap(test.b, test.a)].some((each) => isSameValue(each, gap(fact.b, fact.a)));
}

/** Variables that are set only for a return are left out. */
function returnOf(code: Code & { kind: 'return' }, earlier: Code[]): Code {
  let { value } = code;
  for (
    let last = earlier.at(-1);
    last?.kind === 'statement' && last.target instanceof Variable;
    last = earlier.at(-1)
  ) {
    const { target, source } = last;
    const uses = variablesIn(value ? [value] : []).filter((each) => each === target).length;
    if (value !== target && (!isAssignment(last) || (uses > 1 && source.a))) break;
    value &&= value === target ? source.and(target.mask) : before(value, [last]);
    earlier.pop();
  }
  return { ...code, value };
}

export class Polisher {
  private readonly gotos = new Map<Piece, number>();
  private readonly reads = new Map<Value, number>();

  constructor(private readonly all: readonly Code[]) {
    for (const code of allIn(all)) {
      if (code.kind === 'goto') this.gotos.set(code.piece, (this.gotos.get(code.piece) ?? 0) + 1);
      for (const read of variablesIn(valuesIn(code))) this.reads.set(read, (this.reads.get(read) ?? 0) + 1);
    }
  }

  code(): Code[] {
    return this.testsFirst(this.list(this.all), undefined);
  }

  private list(list: readonly Code[]): Code[] {
    return list.flatMap((code): Code[] => {
      if (code.kind === 'label') return this.gotos.has(code.piece) ? [code] : [];
      if (code.kind === 'switch')
        return [{ ...code, arms: code.arms.map((arm) => ({ ...arm, body: this.list(arm.body) })) }];
      if (code.kind === 'loop') return [this.loop({ ...code, body: this.list(code.body) })];
      return code.kind === 'if' ? this.branch({ ...code, yes: this.list(code.yes), no: this.list(code.no) }) : [code];
    });
  }

  private branch(code: If): Code[] {
    const [yes, no] = [code.yes, code.no];
    const isChain = (list: Code[]) => list.length === 1 && list[0].kind === 'if';
    const isInequality =
      code.condition.kind === 'test' && code.condition.value.op === Op.NotEqual && code.condition.value.b?.known !== 0;
    const isSwapped =
      yes.length === 0 ||
      (no.length > 0 &&
        (leaves(yes) && leaves(no)
          ? allIn(no).length < allIn(yes).length
          : leaves(no) || (!leaves(yes) && !isChain(no) && (isChain(yes) || isInequality))));
    const own: If = isSwapped ? { ...code, condition: negated(code.condition), yes: no, no: yes } : code;
    const shift = unguardedShift(own);
    if (shift) return [shift];
    if (leaves(own.yes)) return [{ ...own, no: [] }, ...own.no];
    const [inner] = own.yes;
    const isNested = own.no.length === 0 && isChain(own.yes) && (inner as If).no.length === 0;
    return [
      isNested
        ? {
            ...(inner as If),
            at: own.at,
            condition: { kind: 'and', left: own.condition, right: (inner as If).condition },
          }
        : own,
    ];
  }

  private loop(loop: Loop): Loop {
    let { body } = loop;
    const [first, second] = [body[0], breakTest(body[1])];
    const isFetch =
      isAssignment(first) &&
      second?.condition.kind === 'test' &&
      second.condition.before.length === 0 &&
      body.length > 2;
    if (isFetch && !breakTest(body.at(-1)) && variablesIn(valuesIn(second)).includes(first.target as Variable))
      body = [
        { ...second, condition: { ...(second.condition as Condition & { kind: 'test' }), before: [first] } },
        ...body.slice(2),
      ];
    const own = ownCode(body);
    const continues = own.some(({ kind }) => kind === 'continue');
    const [top, bottom] = [breakTest(body[0]), continues ? undefined : breakTest(body.at(-1))];
    const test = bottom ?? top;
    if (test) body = bottom ? body.slice(0, -1) : body.slice(1);
    const shaped: Loop = {
      ...loop,
      body,
      condition: test && negated(test.condition),
      isTestFirst: !bottom,
      at: test?.at ?? loop.at,
    };
    // Jumps to the last few statements are what `continue` becomes.
    const end = body.findLastIndex((code) => !isAssignment(code));
    const label = body[end];
    if (continues || label?.kind !== 'label' || body.length - end - 1 > LONGEST_STEP) return shaped;
    const jumps = own.filter((code) => code.kind === 'goto' && code.piece === label.piece);
    if (jumps.length !== this.gotos.get(label.piece)) return shaped;
    for (const jump of jumps) Object.assign(jump, { kind: 'continue' });
    return { ...shaped, body: body.slice(0, end), step: body.slice(end + 1) as Statement[] };
  }

  /** Compilers move a loop's test to its end, and copy it before the loop unless it must hold there. */
  private testsFirst(list: readonly Code[], guard: Condition | undefined): Code[] {
    const result: Code[] = [];
    for (const code of list) {
      if (code.kind === 'switch')
        result.push({
          ...code,
          arms: code.arms.map((arm) => ({ ...arm, body: this.testsFirst(arm.body, undefined) })),
        });
      else if (code.kind === 'if') result.push(...this.guarded(code));
      else if (code.kind === 'return' && !(code.value && contains(code.value, hasEffect)))
        result.push(returnOf(code, result));
      else if (code.kind !== 'loop') result.push(code);
      else {
        const first = result.findLastIndex((each) => !isAssignment(each));
        const earlier = result[first];
        const fact = !earlier
          ? guard
          : earlier.kind === 'if' && earlier.no.length === 0 && leaves(earlier.yes)
            ? negated(earlier.condition)
            : undefined;
        const test = this.firstTest(code, result.slice(first + 1) as Statement[]);
        const holds = test && (test.known ? true : fact && this.factsOf(fact).some((each) => implies(each, test)));
        const loop = {
          ...code,
          body: this.testsFirst(code.body, undefined),
          isTestFirst: code.isTestFirst || Boolean(holds),
        };
        result.push(this.counted(loop, result));
      }
    }
    return result;
  }

  private factsOf(condition: Condition): Value[] {
    if (condition.kind === 'test') return contains(condition.value, hasEffect) ? [] : [condition.value];
    return condition.kind === 'and' ? this.factsOf(condition.right) : [];
  }

  private firstTest({ condition }: Loop, assignments: readonly Statement[]): Value | undefined {
    const isPure = condition?.kind === 'test' && condition.before.length === 0 && !contains(condition.value, hasEffect);
    return isPure && assignments.length <= 4 * LONGEST_STEP ? before(condition.value, assignments) : undefined;
  }

  private guarded(code: If): Code[] {
    const { condition } = code;
    const own = {
      ...code,
      yes: this.testsFirst(code.yes, condition),
      no: this.testsFirst(code.no, negated(condition)),
    };
    const loop = own.yes.at(-1);
    const setup = own.yes.slice(0, -1);
    if (loop?.kind !== 'loop' || !loop.isTestFirst || own.no.length > 0 || !setup.every(isAssignment)) return [own];
    const assignments = [...setup, ...loop.start];
    const test = this.firstTest(loop, assignments);
    if (!test || condition.kind !== 'test' || condition.before.length > 0 || !isSameValue(test, condition.value))
      return [own];
    const inside = variablesIn(allIn(own.yes).flatMap(valuesIn));
    const isHarmless = ({ target, source }: Statement) =>
      !contains(source, (part) => part instanceof Memory || part === target) &&
      inside.filter((read) => read === target).length === this.reads.get(target as Value);
    return assignments.every(isHarmless) ? own.yes : [own];
  }

  /** Takes a for's start from the code before it, and its step from the end of its body. */
  private counted(loop: Loop, earlier: Code[]): Loop {
    if (!loop.isTestFirst || !loop.condition) return loop;
    const tested = variablesIn(testsIn(loop.condition).map(({ value }) => value));
    const mayMove = loop.step.length === 0 && !ownCode(loop.body).some(({ kind }) => kind === 'continue');
    const from = Math.max(loop.body.findLastIndex((code) => !isStep(code)) + 1, loop.body.length - 2);
    const step = mayMove ? (loop.body.slice(from) as Statement[]) : loop.step;
    const counters = step.map(({ target }) => target);
    if (!counters.some((each) => tested.includes(each as Variable))) return loop;
    const start: Statement[] = [];
    const passed: Statement[] = [];
    for (let index = earlier.length - 1; passed.length <= LONGEST_STEP; index--) {
      const code = earlier[index];
      if (!isAssignment(code)) break;
      const meets = (other: Statement) =>
        other.target === code.target ||
        variablesIn([other.source]).includes(code.target as Variable) ||
        variablesIn([code.source]).includes(other.target as Variable);
      if (counters.includes(code.target) && !passed.some(meets))
        start.unshift(earlier.splice(index, 1)[0] as Statement);
      else passed.push(code);
    }
    return { ...loop, start, step, body: mayMove ? loop.body.slice(0, from) : loop.body };
  }
}

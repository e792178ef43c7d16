// What the matcher has made of a statement's operands so far, and the match that this comes to at the end.
import type { Encoding } from '../../isa/cpu.ts';
import type { Form, Mode, Rule } from '../../isa/form.ts';
import { type Variant, variantOf } from '../../isa/variant.ts';
import type { Expression } from './expression.ts';
import type { Step } from './steps.ts';

export interface Argument {
  readonly value: Expression;
  /** Its column, counted from the mnemonic. */
  readonly at: number;
  /** The source asks for this field's width. */
  readonly isExplicit: boolean;
}

export interface Match {
  readonly variant: Variant;
  /** One for each of the variant's fields. */
  readonly args: readonly Argument[];
  /** Once it is encoded for good, these take the place of its arguments. */
  readonly values?: readonly number[];
}

/** A rule being matched, and where to go on once it has. */
export interface Frame {
  readonly rule: Rule;
  readonly parent?: Frame;
  readonly step?: Step;
}

export interface Binding extends Argument {
  readonly frame: Frame;
  readonly name: string;
  readonly mode?: Frame;
  readonly earlier?: Binding;
}

export function frameOf(rule: Rule, parent?: Frame, step?: Step): Frame {
  return { rule, parent, step };
}

export function bindValue(
  frame: Frame,
  { name }: Step,
  earlier: Binding | undefined,
  value: Expression,
  at: number,
  isExplicit = false,
): Binding {
  return { frame, name, value, at, isExplicit, mode: undefined, earlier };
}

export function bindMode(frame: Frame, { name }: Step, earlier: Binding | undefined, mode: Frame): Binding {
  return { frame, name, value: 0, at: 0, isExplicit: false, mode, earlier };
}

const IMPLIED: Argument = { value: 0, at: 0, isExplicit: false };

/** The variants met so far form a tree: by their form, and then by each of their modes. */
class Branch {
  variant?: Variant = undefined;
  /** The operands of the last of its rules, each with its first mode if it has modes. */
  readonly operands: { name: string; firstMode?: Mode }[];
  private readonly next = new Map<Rule, Branch>();

  constructor(readonly rules: readonly Rule[]) {
    this.operands = Object.entries(rules.at(-1)?.operands ?? {}).map(([name, operand]) => ({
      name,
      firstMode: operand.kind === 'modes' ? operand.modes[0] : undefined,
    }));
  }

  after(rule: Rule): Branch {
    let branch = this.next.get(rule);
    if (!branch) {
      branch = new Branch([...this.rules, rule]);
      this.next.set(rule, branch);
    }
    return branch;
  }
}

export class MatchMaker {
  private readonly root = new Branch([]);
  /** Reused for each match. What is kept is a copy, which has no room to spare. */
  private readonly args: Argument[] = [IMPLIED];
  private count = 0;

  constructor(private readonly encoding: Encoding) {}

  make(form: Frame, bindings: Binding | undefined): Match {
    this.count = 0;
    const leaf = this.collect(this.root, form, bindings);
    leaf.variant ??= variantOf(this.encoding, form.rule as Form, leaf.rules.slice(1) as Mode[]);
    return { variant: leaf.variant, values: undefined, args: this.args.slice(0, this.count) };
  }

  private collect(before: Branch, frame: Frame, bindings: Binding | undefined): Branch {
    let branch = before.after(frame.rule);
    for (const { name, firstMode } of branch.operands) {
      let binding = bindings;
      while (binding && (binding.frame !== frame || binding.name !== name)) binding = binding.earlier;
      // A spelling that leaves an operand out means its first mode, or 0.
      if (firstMode) branch = this.collect(branch, binding?.mode ?? frameOf(firstMode), bindings);
      else
        this.args[this.count++] = binding
          ? { value: binding.value, at: binding.at, isExplicit: binding.isExplicit }
          : IMPLIED;
    }
    return branch;
  }
}

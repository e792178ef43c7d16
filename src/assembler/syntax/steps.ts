// The syntax of forms and modes, as chains of steps for the matcher to walk.
import type { Mode, ModeTable, Operand, Rule } from '../../isa/form.ts';
import type { NamedOperand } from '../../isa/operands.ts';
import { parseSyntax } from '../../isa/syntax.ts';

/** Each has the same fields, which keeps the matcher's loop fast. */
export interface Step {
  readonly kind: 'character' | 'blank' | Operand['kind'];
  readonly code: number;
  readonly name: string;
  readonly operand?: Operand;
  readonly choices?: Choices;
  readonly next?: Step;
}

export const PLUS = 43;

const stepsByRule = new WeakMap<Rule, (Step | undefined)[]>();
const choicesByOperand = new WeakMap<Operand, Choices>();

/** The first step of each of a rule's spellings. */
export function stepsOf(rule: Rule): (Step | undefined)[] {
  let steps = stepsByRule.get(rule);
  if (!steps) {
    steps = rule.syntax.map((syntax) => compile(rule, syntax));
    stepsByRule.set(rule, steps);
  }
  return steps;
}

function compile(rule: Rule, syntax: string): Step | undefined {
  let next: Step | undefined;
  for (const item of parseSyntax(syntax).toReversed()) {
    if (typeof item !== 'string') {
      const operand = rule.operands[item.operand];
      const choices = choicesByOperand.get(operand) ?? new Choices(operand);
      choicesByOperand.set(operand, choices);
      next = { kind: operand.kind, code: 0, name: item.operand, operand, choices, next };
      continue;
    }
    for (const character of [...item.toLowerCase()].reverse()) {
      const kind = character === ' ' ? 'blank' : 'character';
      next = { kind, code: character.charCodeAt(0), name: '', operand: undefined, choices: undefined, next };
    }
  }
  return next;
}

/** The names or the modes of an operand, by the character that they can start with. */
export class Choices {
  private readonly names: { name: string; code: number }[][] = new Array(128);
  private readonly modes: { mode: Mode; first?: Step }[][] = new Array(128);

  constructor(private readonly operand: Operand) {}

  namesFrom(initial: number): { name: string; code: number }[] {
    const key = initial < 128 ? initial : 0;
    this.names[key] ??= [...(this.operand as NamedOperand).codes]
      .filter(([name]) => name === '' || name.charCodeAt(0) === key)
      .map(([name, code]) => ({ name, code }));
    return this.names[key];
  }

  /** Character 0 stands for any. */
  modesFrom(initial: number): { mode: Mode; first?: Step }[] {
    const key = initial < 128 ? initial : 0;
    this.modes[key] ??= (this.operand as ModeTable).modes
      .flatMap((mode) => stepsOf(mode).map((first) => ({ mode, first })))
      .filter(({ first }) => key === 0 || first?.kind !== 'character' || first.code === key || first.code === PLUS);
    return this.modes[key];
  }
}

import type { Cpu } from '../../isa/cpu.ts';
import type { Form, Operand, Rule } from '../../isa/form.ts';
import type { FieldOperand } from '../../isa/operands.ts';
import { parseSyntax } from '../../isa/syntax.ts';

/** One step through a rule's syntax. Each has the same fields, which keeps the matcher's loop fast. */
export interface Step {
  readonly kind: 'character' | 'blank' | 'operand';
  readonly code: number;
  readonly name: string;
  readonly operand?: Operand;
  readonly next?: Step;
}

export interface Spelling {
  readonly form: Form;
  readonly syntax: string;
  readonly first: Step;
}

const stepsBySyntax = new WeakMap<Rule, (Step | undefined)[]>();

/** The first step of each of a rule's spellings. */
export function stepsOf(rule: Rule): (Step | undefined)[] {
  let steps = stepsBySyntax.get(rule);
  if (!steps) {
    steps = rule.syntax.map((syntax) => compile(rule, syntax));
    stepsBySyntax.set(rule, steps);
  }
  return steps;
}

function compile(rule: Rule, syntax: string): Step | undefined {
  let next: Step | undefined;
  for (const item of parseSyntax(syntax).toReversed()) {
    if (typeof item !== 'string') {
      next = { kind: 'operand', code: 0, name: item.operand, operand: rule.operands[item.operand], next };
      continue;
    }
    for (const character of [...item.toLowerCase()].reverse()) {
      const kind = character === ' ' ? 'blank' : 'character';
      next = { kind, code: character.charCodeAt(0), name: '', operand: undefined, next };
    }
  }
  return next;
}

/** The words of a processor's assembly language. */
export class Vocabulary {
  /** By mnemonic, in the order of the forms. */
  readonly spellings = new Map<string, Spelling[]>();
  readonly registers = new Set<string>();
  /** Words that operands spell out, which are better taken for that than for symbols. */
  readonly keywords = new Set<string>();
  /** Widths such as `.w`, which could pass for the end of a name. */
  readonly suffixes = new Set<string>();
  private readonly seen = new Set<Rule | FieldOperand>();

  constructor(cpu: Cpu) {
    for (const form of cpu.forms) {
      this.collect(form, true);
      stepsOf(form).forEach((first, index) => {
        const spelling = { form, syntax: form.syntax[index], first: first as Step };
        for (const mnemonic of new Set(firstWords(first).map(({ word }) => word))) {
          const list = this.spellings.get(mnemonic);
          if (list) list.push(spelling);
          else this.spellings.set(mnemonic, [spelling]);
        }
      });
    }
  }

  private collect(rule: Rule, isForm: boolean): void {
    if (this.seen.has(rule)) return;
    this.seen.add(rule);
    for (const syntax of rule.syntax) {
      const operands = isForm ? syntax.replace(/^\S*/, '') : syntax;
      for (const word of operands.toLowerCase().match(/(?<![\w{}.:])[a-z]\w*(?![\w{}])/g) ?? [])
        this.keywords.add(word);
    }
    for (const operand of Object.values(rule.operands)) {
      if (operand.kind === 'modes') {
        for (const mode of operand.modes) this.collect(mode, false);
      } else if (operand.kind === 'number') {
        if (operand.suffix) this.suffixes.add(operand.suffix.toLowerCase());
      } else if (operand.kind === 'named' && operand.isRegister && !this.seen.has(operand)) {
        this.seen.add(operand);
        for (const name of operand.codes.keys()) this.registers.add(name);
      }
    }
  }
}

/** Every way to spell what comes before the first blank. */
function firstWords(step: Step | undefined): { word: string; isEnded: boolean }[] {
  if (!step || step.kind === 'blank') return [{ word: '', isEnded: step !== undefined }];
  const { operand } = step;
  let heads = [{ word: String.fromCharCode(step.code), isEnded: false }];
  if (operand?.kind === 'named') heads = [...operand.codes.keys()].map((word) => ({ word, isEnded: false }));
  else if (operand?.kind === 'modes') heads = operand.modes.flatMap(stepsOf).flatMap(firstWords);
  else if (operand) throw new Error(`only names and modes can be part of a mnemonic, unlike {${step.name}}`);
  const tails = firstWords(step.next);
  return heads.flatMap((head) =>
    head.isEnded ? [head] : tails.map(({ word, isEnded }) => ({ word: head.word + word, isEnded })),
  );
}

const vocabularies = new WeakMap<Cpu, Vocabulary>();

export function vocabularyOf(cpu: Cpu): Vocabulary {
  const vocabulary = vocabularies.get(cpu) ?? new Vocabulary(cpu);
  vocabularies.set(cpu, vocabulary);
  return vocabulary;
}

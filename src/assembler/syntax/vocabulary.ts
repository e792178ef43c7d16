import type { Cpu } from '../../isa/cpu.ts';
import type { Form, Rule } from '../../isa/form.ts';
import type { FieldOperand } from '../../isa/operands.ts';
import { type Binding, bindMode, bindValue, type Frame, frameOf } from './bindings.ts';
import { type Step, stepsOf } from './steps.ts';

/** One way to read a mnemonic, and where the syntax goes on after it. */
export interface Spelling {
  readonly form: Form;
  readonly syntax: string;
  readonly mnemonic: string;
  readonly rest?: Step;
  readonly frame: Frame;
  readonly bindings?: Binding;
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
        this.spell(form, form.syntax[index], '', first, frameOf(form), undefined);
      });
    }
  }

  /** Adds every way to spell what is left before the first blank. */
  private spell(
    form: Form,
    syntax: string,
    mnemonic: string,
    step: Step | undefined,
    frame: Frame,
    bindings?: Binding,
  ): void {
    const operand = step?.operand;
    if (!step && frame.parent) {
      this.spell(form, syntax, mnemonic, frame.step?.next, frame.parent, bindings);
    } else if (!step || step.kind === 'blank') {
      const list = this.spellings.get(mnemonic) ?? [];
      list.push({ form, syntax, mnemonic, rest: step, frame, bindings });
      this.spellings.set(mnemonic, list);
    } else if (!operand) {
      this.spell(form, syntax, mnemonic + String.fromCharCode(step.code), step.next, frame, bindings);
    } else if (operand.kind === 'named') {
      for (const [name, code] of operand.codes)
        this.spell(
          form,
          syntax,
          mnemonic + name,
          step.next,
          frame,
          bindValue(frame, step, bindings, code, mnemonic.length),
        );
    } else if (operand.kind === 'modes') {
      for (const mode of operand.modes) {
        const inner = frameOf(mode, frame, step);
        for (const first of stepsOf(mode))
          this.spell(form, syntax, mnemonic, first, inner, bindMode(frame, step, bindings, inner));
      }
    } else {
      throw new Error(`only names and modes can be part of a mnemonic, unlike {${step.name}}`);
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

const vocabularies = new WeakMap<Cpu, Vocabulary>();

export function vocabularyOf(cpu: Cpu): Vocabulary {
  const vocabulary = vocabularies.get(cpu) ?? new Vocabulary(cpu);
  vocabularies.set(cpu, vocabulary);
  return vocabulary;
}

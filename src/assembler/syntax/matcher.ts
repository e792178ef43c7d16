// Finds every variant that a statement could be, by walking the syntax of the forms and their modes.
import type { Cpu } from '../../isa/cpu.ts';
import type { Form, Mode, ModeTable, Rule } from '../../isa/form.ts';
import type { CustomOperand, NamedOperand, NumberOperand } from '../../isa/operands.ts';
import { type Variant, variantOf } from '../../isa/variant.ts';
import { Cursor, isWordCode, skipBlanks } from '../source/cursor.ts';
import { Fault } from '../source/diagnostics.ts';
import { describeSteps } from './describe.ts';
import { type Expression, ExpressionParser, type Notation, type Scope } from './expression.ts';
import { type Spelling, type Step, stepsOf, type Vocabulary, vocabularyOf } from './vocabulary.ts';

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
interface Frame {
  readonly rule: Rule;
  readonly parent?: Frame;
  readonly step?: Step;
}

interface Binding extends Argument {
  readonly frame: Frame;
  readonly name: string;
  readonly mode?: Frame;
  readonly earlier?: Binding;
}

const PLUS = 43;
const MINUS = 45;
const IMPLIED: Argument = { value: 0, at: 0, isExplicit: false };
const WIDTH = /:(\d+)/y;

export class Matcher {
  readonly vocabulary: Vocabulary;
  /** Without the prefix, a register's name is a symbol. */
  needsPrefix = false;
  /** The statement mentions a symbol. */
  hasNames = false;

  private text = '';
  private lower = '';
  private start = 0;
  /** While a failure is being explained: the furthest column that a form matches to, and how those forms go on. */
  private explanation?: { at: number; endings: Set<string> } = undefined;
  private form?: Form;
  /** Reused for each statement. What is kept is a copy, which has no room to spare. */
  private readonly found: Match[] = [];
  /** How many keywords each match takes for symbols. */
  private readonly doubts: number[] = [];
  private takesRegistersAsNames = false;
  private readonly parsed = new Map<number, { value: Expression; end: number } | undefined>();
  private readonly cursor = new Cursor('');
  private readonly parser: ExpressionParser;
  private readonly prefix: number;
  private readonly variants: Branch = { variant: undefined, next: new Map() };

  constructor(
    private readonly cpu: Cpu,
    notation: Notation,
    private readonly scope: Scope,
    /** Signs that go before a number to ask for a width, such as `>` for 16 bits. */
    private readonly widthSigns: Readonly<Record<string, number>> = {},
  ) {
    this.vocabulary = vocabularyOf(cpu);
    this.parser = new ExpressionParser(notation, (name, at) => this.symbol(name, at));
    this.prefix = cpu.source.registerPrefix?.charCodeAt(0) ?? -1;
  }

  /** The statement is `text` from `start`. The matches come in the order that the assembler prefers them. */
  match(spellings: readonly Spelling[], text: string, start: number): Match[] {
    this.text = text;
    this.lower = text.toLowerCase();
    this.start = start;
    this.hasNames = false;

    const found = this.attempt(spellings, false);
    return found.length > 0 ? found : this.attempt(spellings, true);
  }

  /** For the statement that has just failed to match: where it goes wrong, and what could stand there. */
  explain(spellings: readonly Spelling[]): { at: number; endings: Set<string> } {
    const explanation = { at: 0, endings: new Set<string>() };
    this.explanation = explanation;
    this.attempt(spellings, false);
    this.explanation = undefined;
    return explanation;
  }

  private noteEnding(
    explanation: { at: number; endings: Set<string> },
    at: number,
    step: Step | undefined,
    frame: Frame,
  ): void {
    if (at < explanation.at || step?.operand?.kind === 'modes') return;
    if (at > explanation.at) explanation.endings.clear();
    explanation.at = at;
    let ending = describeSteps(step);
    for (let inner = frame; inner.parent; inner = inner.parent) ending += describeSteps(inner.step?.next);
    // What follows a blank is noted in its turn.
    if (step?.kind !== 'blank') explanation.endings.add(ending);
  }

  private attempt(spellings: readonly Spelling[], takesRegistersAsNames: boolean): Match[] {
    this.takesRegistersAsNames = takesRegistersAsNames;
    if (this.parsed.size > 0) this.parsed.clear();
    this.found.length = this.doubts.length = 0;
    for (const spelling of spellings) {
      this.form = spelling.form;

      this.walk(spelling.first, this.start, { rule: spelling.form, parent: undefined, step: undefined }, undefined);
    }
    if (this.found.length < 2 || !this.doubts.some(Boolean)) return this.found.slice();
    const fewest = Math.min(...this.doubts);
    return this.found.filter((_, index) => this.doubts[index] === fewest);
  }

  /** `isParted` says that the syntax has just had a blank or an operand, so that a new word may start. */
  private walk(
    first: Step | undefined,
    from: number,
    inner: Frame,
    bindings: Binding | undefined,
    isParted = false,
  ): void {
    const { lower } = this;
    let frame = inner;
    let at = from;
    let mayPart = isParted;
    for (let step = first; ; step = step.next) {
      while (!step && frame.parent) {
        step = frame.step?.next;
        frame = frame.parent;
      }
      const next = skipBlanks(lower, at);
      const code = next < lower.length ? lower.charCodeAt(next) : 0;
      const isInWord = isWordCode(code) && at > this.start && isWordCode(lower.charCodeAt(at - 1));
      if (this.explanation && (next > at || !isInWord)) this.noteEnding(this.explanation, next, step, frame);
      if (!step) {
        if (next === lower.length) this.accept(frame, bindings);
        return;
      }
      if (step.kind === 'blank') {
        if (isInWord && next === at) return;
        mayPart = true;
        continue;
      }
      const { operand } = step;
      if (operand?.kind === 'modes') {
        for (const mode of modesFrom(operand, code === this.prefix || this.explanation ? 0 : code)) {
          const child = { rule: mode, parent: frame, step };
          const bound = bind(frame, step, 0, 0, false, child, bindings);
          for (const start of stepsOf(mode)) this.walk(start, at, child, bound, mayPart);
        }
        return;
      }
      if (isInWord && next > at && !mayPart) {
        // Only a name that is empty can stand between two words.
        const empty = operand?.kind === 'named' ? operand.codes.get('') : undefined;
        if (empty !== undefined)
          this.walk(step.next, at, frame, bind(frame, step, empty, 0, false, undefined, bindings));
        return;
      }
      if (operand) {
        if (operand.kind === 'named') this.named(operand, step, at, next, frame, bindings);
        else if (operand.kind === 'number') this.number(operand, step, next, frame, bindings);
        else this.custom(operand, step, next, frame, bindings);
        return;
      }
      mayPart = false;
      if (code === step.code) at = next + 1;
      else if (code === this.prefix && step.code >= 97 && lower.charCodeAt(next + 1) === step.code) at = next + 2;
      // r1-4 is r1+-4.
      else if (code === MINUS && step.code === PLUS && step.next?.operand?.kind === 'number') at = next;
      else return;
    }
  }

  private named(type: NamedOperand, step: Step, before: number, from: number, frame: Frame, bindings?: Binding): void {
    const { lower } = this;
    const hasPrefix = type.isRegister && lower.charCodeAt(from) === this.prefix;
    if (type.isRegister && this.needsPrefix && !hasPrefix) return;
    const start = hasPrefix ? from + 1 : from;
    for (const { name, code } of namesFrom(type, lower.charCodeAt(start))) {
      if (!lower.startsWith(name, start)) continue;
      const bound = bind(frame, step, code, from - this.start, false, undefined, bindings);
      this.walk(step.next, name === '' ? before : start + name.length, frame, bound);
    }
  }

  private number(type: NumberOperand, step: Step, from: number, frame: Frame, bindings?: Binding): void {
    const { lower } = this;
    const signedWidth = this.widthSigns[lower[from]];
    if (signedWidth !== undefined && type.role !== 'immediate' && type.bits > 8 !== signedWidth > 8) return;
    if (signedWidth !== undefined && type.bits === 0) return;
    const parsed = this.expressionAt(signedWidth === undefined ? from : from + 1);
    if (!parsed) return;
    let { end } = parsed;
    const next = skipBlanks(lower, end);
    if (type.suffix && lower.startsWith(type.suffix.toLowerCase(), next)) {
      end = next + type.suffix.length;
    } else if (lower[next] === ':') {
      WIDTH.lastIndex = next;
      if (Number(WIDTH.exec(lower)?.[1]) === type.bits) end = WIDTH.lastIndex;
    }
    const isExplicit = end > parsed.end || signedWidth !== undefined;
    this.walk(
      step.next,
      end,
      frame,
      bind(frame, step, parsed.value, from - this.start, isExplicit, undefined, bindings),
    );
  }

  private custom(type: CustomOperand, step: Step, from: number, frame: Frame, bindings?: Binding): void {
    const { lower } = this;
    const prefix = this.cpu.source.registerPrefix;
    for (let end = Math.min(lower.length, from + MAX_CUSTOM_LENGTH); end >= from; end--) {
      if (end > from && (lower.charCodeAt(end - 1) <= 32 || isWordCode(lower.charCodeAt(end)))) continue;
      const text = lower.slice(from, end).replace(/\s+/g, '');
      const raw = type.parse(prefix ? text.replaceAll(prefix, '') : text);
      if (raw !== undefined)
        this.walk(step.next, end, frame, bind(frame, step, raw, from - this.start, false, undefined, bindings));
    }
  }

  private expressionAt(at: number): { value: Expression; end: number } | undefined {
    if (this.parsed.has(at)) return this.parsed.get(at);
    const { cursor } = this;
    cursor.text = this.text;
    cursor.at = at;
    let value: Expression | undefined;
    try {
      value = this.parser.parse(cursor);
    } catch (thrown) {
      // Another form may read the same text otherwise, so a bad number counts only once all have failed.
      if (!(thrown instanceof Fault) || this.takesRegistersAsNames) throw thrown;
    }
    const parsed = value === undefined ? undefined : { value, end: cursor.at };
    this.parsed.set(at, parsed);
    return parsed;
  }

  private symbol(written: string, at: number): Expression | undefined {
    const { registers, suffixes } = this.vocabulary;
    const hasPrefix = written.charCodeAt(0) === this.prefix && written.length > 1;
    const lower = this.lower.slice(hasPrefix ? at + 1 : at, at + written.length);
    const dot = lower.indexOf('.');
    if (registers.has(dot > 0 && dot === lower.length - 2 ? lower.slice(0, dot) : lower)) {
      if (hasPrefix || !(this.needsPrefix || (this.takesRegistersAsNames && !/\d|sp|pc/.test(lower)))) return undefined;
    }
    this.hasNames = true;
    if (written.length < 3 || !suffixes.has(lower.slice(-2))) return this.scope(written, at);
    this.cursor.at -= 2;
    return this.scope(written.slice(0, -2), at);
  }

  private variantOf(modes: readonly Mode[]): Variant {
    const form = this.form as Form;
    let branch = branchOf(this.variants, form);
    for (const mode of modes) branch = branchOf(branch, mode);
    branch.variant ??= variantOf(this.cpu.encoding, form, modes);
    return branch.variant;
  }

  private accept(root: Frame, bindings: Binding | undefined): void {
    const modes: Mode[] = [];
    const args: Argument[] = [];
    let doubts = 0;
    const collect = (frame: Frame): void => {
      const { operands } = frame.rule;
      for (const name in operands) {
        let binding = bindings;
        while (binding && (binding.frame !== frame || binding.name !== name)) binding = binding.earlier;
        const operand = operands[name];
        if (operand.kind === 'modes') {
          // A spelling that leaves an operand out means its first mode, or 0.
          const child = binding?.mode ?? { rule: operand.modes[0] };
          modes.push(child.rule as Mode);
          collect(child);
        } else if (binding) {
          const { value, at, isExplicit } = binding;
          args.push({ value, at, isExplicit });
          if (
            typeof value === 'object' &&
            value.kind === 'name' &&
            this.vocabulary.keywords.has(value.name.text.toLowerCase())
          )
            doubts++;
        } else {
          args.push(IMPLIED);
        }
      }
    };
    collect(root);
    this.found.push({ variant: this.variantOf(modes), values: undefined, args: args.slice() });
    this.doubts.push(doubts);
  }
}

/** The variants met so far, by their form and then by each of their modes. */
interface Branch {
  variant?: Variant;
  readonly next: Map<Rule, Branch>;
}

function branchOf({ next }: Branch, rule: Rule): Branch {
  let branch = next.get(rule);
  if (!branch) {
    branch = { variant: undefined, next: new Map() };
    next.set(rule, branch);
  }
  return branch;
}

const MAX_CUSTOM_LENGTH = 200;

function bind(
  frame: Frame,
  { name }: Step,
  value: Expression,
  at: number,
  isExplicit: boolean,
  mode: Frame | undefined,
  earlier: Binding | undefined,
): Binding {
  return { frame, name, value, at, isExplicit, mode, earlier };
}

const namesByInitial = new WeakMap<NamedOperand, { name: string; code: number }[][]>();

function namesFrom(type: NamedOperand, initial: number): { name: string; code: number }[] {
  let table = namesByInitial.get(type);
  if (!table) {
    table = [];
    namesByInitial.set(type, table);
  }
  const key = initial < 128 ? initial : 0;
  table[key] ??= [...type.codes]
    .filter(([name]) => name === '' || name.charCodeAt(0) === key)
    .map(([name, code]) => ({ name, code }));
  return table[key];
}

const modesByInitial = new WeakMap<ModeTable, Mode[][]>();

/** Leaves out the modes that cannot start with a character. Nothing is known of character 0. */
function modesFrom(table: ModeTable, initial: number): Mode[] {
  let lists = modesByInitial.get(table);
  if (!lists) {
    lists = [];
    modesByInitial.set(table, lists);
  }
  const key = initial < 128 ? initial : 0;
  const mayStart = (step?: Step) => key === 0 || step?.kind !== 'character' || step.code === key || step.code === PLUS;
  lists[key] ??= table.modes.filter((mode) => stepsOf(mode).some(mayStart));
  return lists[key];
}

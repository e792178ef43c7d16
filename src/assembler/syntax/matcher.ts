// Finds every variant that a statement could be, by walking the syntax of the forms and their modes.
import type { Cpu } from '../../isa/cpu.ts';
import type { CustomOperand, NamedOperand, NumberOperand } from '../../isa/operands.ts';
import { Cursor, isWordCode, skipBlanks } from '../source/cursor.ts';
import { Fault } from '../source/diagnostics.ts';
import { type Binding, bindMode, bindValue, type Frame, frameOf, type Match, MatchMaker } from './bindings.ts';
import { describeSteps } from './describe.ts';
import { type Expression, ExpressionParser, type Notation, type Scope } from './expression.ts';
import { type Choices, PLUS, type Step } from './steps.ts';
import { type Spelling, type Vocabulary, vocabularyOf } from './vocabulary.ts';

/** What the parser made of the text from one column. Several forms often ask for the same. */
interface Parsed {
  readonly at: number;
  readonly value?: Expression;
  readonly end: number;
  readonly earlier?: Parsed;
}

const MINUS = 45;
const MAX_CUSTOM_LENGTH = 200;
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
  /** Reused for each statement. What is kept is a copy, which has no room to spare. */
  private readonly found: Match[] = [];
  private foundCount = 0;
  private takesRegistersAsNames = false;
  private parsed?: Parsed = undefined;
  private readonly cursor = new Cursor('');
  private readonly parser: ExpressionParser;
  private readonly prefix: number;
  private readonly maker: MatchMaker;

  constructor(
    private readonly cpu: Cpu,
    notation: Notation,
    private readonly scope: Scope,
    /** Signs that go before a number to ask for a width, such as `>` for 16 bits. */
    private readonly widthSigns: Readonly<Record<string, number>> = {},
    onSuffixedBinary?: (digits: string, at: number) => void,
  ) {
    this.vocabulary = vocabularyOf(cpu);
    this.parser = new ExpressionParser(notation, (name, at) => this.symbol(name, at), onSuffixedBinary);
    this.maker = new MatchMaker(cpu.encoding);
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
    if (at < explanation.at || step?.kind === 'modes') return;
    if (at > explanation.at) explanation.endings.clear();
    explanation.at = at;
    let ending = describeSteps(step);
    for (let inner = frame; inner.parent; inner = inner.parent) ending += describeSteps(inner.step?.next);
    // What follows a blank is noted in its turn.
    if (step?.kind !== 'blank') explanation.endings.add(ending);
  }

  private attempt(spellings: readonly Spelling[], takesRegistersAsNames: boolean): Match[] {
    this.takesRegistersAsNames = takesRegistersAsNames;
    this.parsed = undefined;
    this.foundCount = 0;
    for (const { mnemonic, rest, frame, bindings } of spellings)
      this.walk(rest, this.start + mnemonic.length, frame, bindings);
    const found = this.found.slice(0, this.foundCount);
    return found.length > 1 && this.hasNames ? this.leastAmbiguous(found) : found;
  }

  /** The matches that read the fewest keywords as symbols. */
  private leastAmbiguous(matches: Match[]): Match[] {
    const { keywords } = this.vocabulary;
    const isKeyword = (value: Expression) =>
      typeof value === 'object' && value.kind === 'name' && keywords.has(value.name.text.toLowerCase());
    const doubts = matches.map(({ args }) => args.reduce((sum, { value }) => sum + Number(isKeyword(value)), 0));
    const fewest = Math.min(...doubts);
    return matches.filter((_, index) => doubts[index] === fewest);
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
        if (next === lower.length) this.found[this.foundCount++] = this.maker.make(frame, bindings);
        return;
      }
      if (step.kind === 'blank') {
        if (isInWord && next === at) return;
        mayPart = true;
        continue;
      }
      const { kind, operand } = step;
      if (kind === 'modes') {
        const initial = code === this.prefix || this.explanation ? 0 : code;
        for (const { mode, first: start } of (step.choices as Choices).modesFrom(initial)) {
          const child = frameOf(mode, frame, step);
          this.walk(start, at, child, bindMode(frame, step, bindings, child), mayPart);
        }
        return;
      }
      if (isInWord && next > at && !mayPart) {
        // Only a name that is empty can stand between two words.
        const empty = operand?.kind === 'named' ? operand.codes.get('') : undefined;
        if (empty !== undefined) this.walk(step.next, at, frame, bindValue(frame, step, bindings, empty, 0));
        return;
      }
      if (operand) {
        if (kind === 'named') this.named(operand as NamedOperand, step, at, next, frame, bindings);
        else if (kind === 'number') this.number(operand as NumberOperand, step, next, frame, bindings);
        else this.custom(operand as CustomOperand, step, next, frame, bindings);
        return;
      }
      mayPart = false;
      if (code === step.code) at = next + 1;
      else if (code === this.prefix && step.code >= 97 && lower.charCodeAt(next + 1) === step.code) at = next + 2;
      // r1-4 is r1+-4.
      else if (code === MINUS && step.code === PLUS && step.next?.kind === 'number') at = next;
      else return;
    }
  }

  private named(type: NamedOperand, step: Step, before: number, from: number, frame: Frame, bindings?: Binding): void {
    const { lower } = this;
    const hasPrefix = type.isRegister && lower.charCodeAt(from) === this.prefix;
    if (type.isRegister && this.needsPrefix && !hasPrefix) return;
    const start = hasPrefix ? from + 1 : from;
    for (const { name, code } of (step.choices as Choices).namesFrom(lower.charCodeAt(start))) {
      if (!lower.startsWith(name, start)) continue;
      const bound = bindValue(frame, step, bindings, code, from - this.start);
      this.walk(step.next, name === '' ? before : start + name.length, frame, bound);
    }
  }

  private number(type: NumberOperand, step: Step, from: number, frame: Frame, bindings?: Binding): void {
    const { lower } = this;
    const signedWidth = this.widthSigns[lower[from]];
    if (signedWidth !== undefined && type.role !== 'immediate' && type.bits > 8 !== signedWidth > 8) return;
    if (signedWidth !== undefined && type.bits === 0) return;
    const parsed = this.expressionAt(signedWidth === undefined ? from : from + 1);
    if (parsed.value === undefined) return;
    let { end } = parsed;
    const next = skipBlanks(lower, end);
    if (type.suffix && lower.startsWith(type.suffix.toLowerCase(), next)) {
      end = next + type.suffix.length;
    } else if (lower[next] === ':') {
      WIDTH.lastIndex = next;
      if (Number(WIDTH.exec(lower)?.[1]) === type.bits) end = WIDTH.lastIndex;
    }
    const isExplicit = end > parsed.end || signedWidth !== undefined;
    this.walk(step.next, end, frame, bindValue(frame, step, bindings, parsed.value, from - this.start, isExplicit));
  }

  private custom(type: CustomOperand, step: Step, from: number, frame: Frame, bindings?: Binding): void {
    const { lower } = this;
    const prefix = this.cpu.source.registerPrefix;
    for (let end = Math.min(lower.length, from + MAX_CUSTOM_LENGTH); end >= from; end--) {
      if (end > from && (lower.charCodeAt(end - 1) <= 32 || isWordCode(lower.charCodeAt(end)))) continue;
      const text = lower.slice(from, end).replace(/\s+/g, '');
      const raw = type.parse(prefix ? text.replaceAll(prefix, '') : text);
      if (raw !== undefined) this.walk(step.next, end, frame, bindValue(frame, step, bindings, raw, from - this.start));
    }
  }

  private expressionAt(at: number): Parsed {
    for (let known = this.parsed; known; known = known.earlier) if (known.at === at) return known;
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
    this.parsed = { at, value, end: cursor.at, earlier: this.parsed };
    return this.parsed;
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
}

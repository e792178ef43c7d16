// Writes one function's structured code as lines of C.
import { type CType, integer, VOID } from '../../analysis/c/types.ts';
import { Op } from '../../isa/operations.ts';
import type { Value } from '../../isa/value.ts';
import { type Statement, variablesIn } from '../passes/body.ts';
import type { LocalBody } from '../passes/passes.ts';
import { allIn, type Code, type Condition, type Loop, type Piece } from '../structure/code.ts';
import { contains, hasEffect, Invocation, isComparison, Memory, Variable } from '../values.ts';
import { Expressions } from './expressions.ts';
import type { CFile } from './file.ts';
import { atom, binary, CONDITIONAL, numberText, prefixed, type Text, within } from './text.ts';

const WIDEST_DECLARATION = 100;
const WIDEST_CHOICE = 90;
/** Deeper code is not moved further to the right, so that its text grows no faster than its length. */
const DEEPEST_INDENT = 40;

export interface Line {
  text: string;
  address: number;
}

export class FunctionWriter {
  private readonly expressions: Expressions;
  private readonly lines: Line[] = [];
  private readonly labels = new Map<Piece, string>();

  constructor(
    private readonly file: CFile,
    private readonly body: LocalBody,
  ) {
    this.expressions = new Expressions(file, body);
  }

  write(code: readonly Code[]): Line[] {
    const { routine, parameters, outputs, locals, signature } = this.body;
    const { declarations } = this.file;
    const { address } = routine.found;
    for (const each of allIn(code))
      if (each.kind === 'label') this.labels.set(each.piece, `label${this.labels.size + 1}`);
    const last = code.at(-1);
    this.list(last?.kind === 'return' && !last.value && !signature.structure ? code.slice(0, -1) : code, 1);
    declarations.function(routine);
    const names = [...parameters, ...outputs].map((each) => locals.get(each)?.name as string);
    const start = [`${declarations.heading(routine, names)} {`, ...this.preamble(names).map((text) => `  ${text}`)];
    return [
      ...start.map((text) => ({ text, address })),
      ...this.lines,
      { text: '}', address: this.lines.at(-1)?.address ?? address },
    ];
  }

  private preamble(names: readonly string[]): string[] {
    const { routine, parameters, outputs, locals, signature, structure } = this.body;
    const { declarations, types } = this.file;
    const groups = new Map<string, string[]>();
    for (const [variable, { name }] of locals) {
      if (parameters.includes(variable) || outputs.includes(variable) || !this.expressions.used.has(variable)) continue;
      const [, base, own] = /^(.*) (\S+)$/.exec(declarations.declarator(types.ofVariable(variable), name)) as string[];
      const rows = groups.get(base) ?? [];
      if (rows.length > 0 && rows[rows.length - 1].length < WIDEST_DECLARATION) rows[rows.length - 1] += `, ${own}`;
      else rows.push(`${base} ${own}`);
      groups.set(base, rows);
    }
    const lines = [...groups.values()].flat().map((row) => `${row};`);
    const mentions = (word: string) => this.lines.some(({ text }) => new RegExp(`\\b${word}\\b`).test(text));
    if (routine.frame && mentions('frame')) {
      const type = types.ofFrame(routine);
      const [qualifier, aligned] = [
        routine.frame.isVolatile ? 'volatile ' : '',
        this.isLessAligned(type) ? ' __attribute__((aligned(4)))' : '',
      ];
      if (type.kind === 'struct')
        lines.push(`${qualifier}struct {`, ...declarations.members(type), `} frame${aligned};`);
      else lines.push(`${declarations.declarator(type, 'frame', qualifier)}${aligned};`);
    }
    if (signature.structure)
      lines.push(`${declarations.declarator(declarations.resultStructure(signature.structure.bytes), 'result')};`);
    if (mentions('arguments'))
      lines.push(
        ...(signature.isVariadic && signature.isConventional && names.length > 0
          ? ['__builtin_va_list arguments;', `__builtin_va_start(arguments, ${names.at(-1)});`]
          : ['void *arguments = __builtin_frame_address(0);']),
      );
    if (structure && this.expressions.used.has(structure))
      lines.push(`${locals.get(structure)?.name} = (void *)&result;`);
    return lines;
  }

  private isLessAligned(type: CType): boolean {
    return (
      (this.file.target.convention?.types.maxAlignment ?? 4) > 1 &&
      (type.kind === 'struct' || (type.kind === 'array' && type.of === integer(1)))
    );
  }

  private add(depth: number, text: string, address: number): void {
    this.lines.push({ text: '  '.repeat(Math.min(depth, DEEPEST_INDENT)) + text, address });
  }

  private list(list: readonly Code[], depth: number): void {
    for (const [index, code] of list.entries()) {
      const add = (text: string) => this.add(depth, text, code.at);
      if (code.kind === 'statement') add(`${this.statement(code)};`);
      else if (code.kind === 'if') this.branch(code, depth);
      else if (code.kind === 'loop') this.loop(code, depth);
      else if (code.kind === 'switch') this.cases(code, depth);
      else if (code.kind === 'label')
        this.add(depth - 1, `${this.labels.get(code.piece)}:${index === list.length - 1 ? ';' : ''}`, code.at);
      else if (code.kind === 'goto') add(`goto ${this.labels.get(code.piece)};`);
      else if (code.kind === 'return') add(this.returned(code.value));
      else if (code.kind !== 'stop') add(`${code.kind};`);
      else if (!this.endsInExit(list[index - 1]))
        add(this.file.target.slotBytes < 4 ? 'for (;;);' : '__builtin_unreachable();');
    }
  }

  /** The compiler knows that these do not come back. */
  private endsInExit(code: Code | undefined): boolean {
    const routine =
      code?.kind === 'statement' && code.source instanceof Invocation ? code.source.callee.routine : undefined;
    return routine !== undefined && /^(abort|exit)$/.test(this.file.declarations.nameOf(routine));
  }

  private returned(value: Value | undefined): string {
    if (this.body.signature.structure) return 'return result;';
    return value
      ? `return ${this.expressions.converted(value, this.file.types.ofResult(this.body.routine)).text};`
      : 'return;';
  }

  private statement({ target, source }: Statement): string {
    if (!target) return this.expressions.natural(source, -1).text;
    const place = this.expressions.natural(target, -1);
    const isBits =
      target instanceof Memory && target.isDevice && source.known !== undefined && place.type.kind === 'integer';
    const { text, parts: written } = isBits
      ? numberText(source.n & target.mask, { isMask: true })
      : this.expressions.converted(source, place.type);
    const isSwapped =
      written?.right === place.text && /^[+*&|^]$/.test(written.operator) && place.type.kind === 'integer';
    const parts = isSwapped ? { ...written, left: written.right, right: written.left } : written;
    if (
      parts?.left !== place.text ||
      !/^([-+*/%&|^]|<<|>>)$/.test(parts.operator) ||
      contains(target.a ?? target, hasEffect)
    )
      return `${place.text} = ${text}`;
    const isStep = parts.right === '1' && (parts.operator === '+' || parts.operator === '-');
    return isStep
      ? `${within(place, 15)}${parts.operator.repeat(2)}`
      : `${place.text} ${parts.operator}= ${parts.right}`;
  }

  private test(condition: Condition): Text {
    if (condition.kind !== 'test')
      return binary(
        this.test(condition.left),
        condition.kind === 'and' ? '&&' : '||',
        this.test(condition.right),
        integer(1),
      );
    const { value, before } = condition;
    const subject =
      value.b?.known === 0 && (value.op === Op.Equal || value.op === Op.NotEqual) ? (value.a as Value) : undefined;
    const isFlags =
      subject &&
      (subject.mask === 1 ||
        (subject.op === Op.And && subject.b?.known !== 0xff && subject.b?.known !== 0xffff) ||
        this.expressions.isPointer(subject));
    const plain = this.expressions.natural(isFlags ? subject : value, -1);
    const own = isFlags && value.op === Op.Equal ? prefixed('!', plain, integer(1)) : plain;
    const text =
      own.level >= 6 && own.level <= 8 && !isComparison(isFlags ? subject : value) ? { ...own, level: 1 } : own;
    if (before.length === 0) return text;
    const steps = before.map((each) => this.statement(each));
    const { target } = before[0];
    const name = target instanceof Variable ? this.expressions.natural(target, -1).text : '';
    const isOnce =
      before.length === 1 &&
      variablesIn([value]).filter((each) => each === target).length === 1 &&
      steps[0].startsWith(`${name} = `);
    const start = new RegExp(`^(!?)${name}(?= |$)`);
    if (isOnce && start.test(text.text) && !contains(before[0].source, hasEffect))
      return { ...text, text: text.text.replace(start, (_, not) => `${not}(${steps[0]})`) };
    return atom(`(${[...steps, text.text].join(', ')})`, VOID);
  }

  /** Two ways that only set one variable are one assignment. */
  private choice({ condition, yes, no }: Code & { kind: 'if' }): string | undefined {
    const [a, b] = [yes[0], no[0]];
    if (yes.length !== 1 || no.length !== 1 || a.kind !== 'statement' || b.kind !== 'statement') return undefined;
    if (!(a.target instanceof Variable) || a.target !== b.target) return undefined;
    const place = this.expressions.natural(a.target, -1);
    const [x, y] = [a, b].map(({ source }) => this.expressions.converted(source, place.type));
    if (place.type.kind !== 'integer' || place.type.bytes === 8 || x.level <= CONDITIONAL) return undefined;
    const text = `${place.text} = ${this.expressions.numbers.choice(this.test(condition), x, y).text};`;
    return text.length <= WIDEST_CHOICE ? text : undefined;
  }

  private branch(code: Code & { kind: 'if' }, depth: number, start = ''): void {
    const choice = start ? undefined : this.choice(code);
    this.add(depth, choice ?? `${start}if (${this.test(code.condition).text}) {`, code.at);
    if (choice) return;
    this.list(code.yes, depth + 1);
    const [first, other] = code.no;
    if (first?.kind === 'if' && !other) {
      this.branch(first, depth, '} else ');
      return;
    }
    if (first) this.add(depth, '} else {', first.at);
    this.list(code.no, depth + 1);
    this.add(depth, '}', this.lines[this.lines.length - 1].address);
  }

  private loop({ condition, isTestFirst, start, step, body, at }: Loop, depth: number): void {
    const test = condition ? this.test(condition).text : '';
    const [first, each] = [start, step].map((list) => list.map((statement) => this.statement(statement)).join(', '));
    const head = test && !each ? `while (${test})` : `for (${first};${test && ` ${test}`};${each && ` ${each}`})`;
    if (body.length === 0 && (isTestFirst || !each)) {
      this.add(depth, `${head} {}`, at);
      return;
    }
    this.add(depth, `${isTestFirst ? head : 'do'} {`, at);
    this.list(body, depth + 1);
    this.add(depth, isTestFirst ? '}' : `} while (${each && `${each}, `}${test});`, at);
  }

  private cases({ value, arms, at }: Code & { kind: 'switch' }, depth: number): void {
    const subject = this.expressions.number(value, -1);
    const isSigned = subject.type.kind === 'integer' && subject.type.isSigned;
    this.add(depth, `switch (${subject.text}) {`, at);
    for (const { labels, isDefault, body } of arms) {
      const address = body[0]?.at ?? at;
      for (let index = 0; index < labels.length; index++) {
        const first = index;
        while (labels[index + 1] === labels[index] + 1) index++;
        const isRange = index - first > 2 && labels[first] >= 0;
        if (!isRange) index = first;
        const text = (position: number) => numberText(labels[position], { isSigned }).text;
        this.add(depth, `case ${text(first)}${isRange ? ` ... ${text(index)}` : ''}:`, address);
      }
      if (isDefault) this.add(depth, 'default:', address);
      this.list(body, depth + 1);
    }
    this.add(depth, '}', at);
  }
}

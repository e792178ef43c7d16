// Writes one function as C.
import { Op } from '../isa/operations.ts';
import type { Value } from '../isa/value.ts';
import { coalesce } from './coalesce.ts';
import { cast, numberText, operand, operationText, type Text, wide } from './expressions.ts';
import type { Globals } from './globals.ts';
import { type Routine, Variable } from './routine.ts';
import { signatureOf } from './signature.ts';
import { isComparison } from './simplify.ts';
import { type Body, definedBy, type Statement } from './statements.ts';
import { type Piece, structured } from './structure.ts';
import type { Target } from './target.ts';

const NAMES_IN_LINE = 10;

export class FunctionWriter {
  /** Why the C does not do all that the code does. */
  readonly differences = new Set<string>();
  private readonly names = new Map<Value, string>();
  private readonly locals: string[] = [];
  private readonly texts = new Map<Value, Text>();
  private readonly leaderOf: (variable: Value) => Value;
  private readonly parameters: Value[];

  constructor(
    private readonly target: Target,
    private readonly globals: Globals,
    private readonly routine: Routine,
    private readonly body: Body,
  ) {
    this.parameters = body.signature.parameters.map((location) => routine.entry(location, target.slotMask));
    this.leaderOf = coalesce(body, globals.word === 'u32' ? this.parameters : []);
    // A narrow parameter cannot hold all that a variable can.
    if (globals.word === 'u32')
      for (const [index, each] of this.parameters.entries()) this.names.set(each, `arg${index + 1}`);
  }

  lines(): string[] {
    const { body, routine, globals } = this;
    const pieces = new Map(body.nodes.map((node) => [node, { lines: [], successors: [] } as Piece]));
    const start = [
      ...this.frameLines(),
      ...(globals.word === 'u32' ? [] : this.parameters.map((each, index) => `${this.name(each)} = arg${index + 1};`)),
    ];
    for (const [{ statements, successors, exit }, piece] of pieces) {
      const { values } = statements[statements.length - 1];
      piece.lines = statements.flatMap((statement) => this.statement(statement));
      piece.successors = successors.map((next) => pieces.get(next) as Piece);
      if (exit.kind === 'branch') piece.condition = { holds: this.test(values[0]), fails: this.test(values[0].not()) };
      else if (exit.kind === 'switch')
        piece.choice = {
          subject: wide(this.text(values[0])).text,
          cases: exit.cases.map((numbers) => numbers.map((each) => numberText(each).text)),
        };
      else if (exit.kind === 'return')
        piece.lines.push(values.length === 0 ? 'return;' : `return ${this.joined(values)};`);
      else if (exit.kind === 'stop') piece.lines.push('__builtin_unreachable();');
    }
    let code = structured(pieces.get(body.nodes[0]) as Piece).join('\n');
    code = code
      .replace(/^( *)((?:local|arg)\d+) = (.*);\n\1return \2;$/gm, '$1return $3;')
      .replace(/^( *)(\w+) = \2 ([-+&|^]) (\w+);$/gm, '$1$2 $3= $4;')
      .replace(/(^|\n)return;$/, '');
    const used = new Set(`${start.join()} ${code}`.match(/\blocal\d+\b/g));
    const locals = this.locals.filter((name) => used.has(name));
    const declarations = Array.from(
      { length: Math.ceil(locals.length / NAMES_IN_LINE) },
      (_, row) => `u32 ${locals.slice(row * NAMES_IN_LINE, (row + 1) * NAMES_IN_LINE).join(', ')};`,
    );
    globals.function(routine);
    return [
      `${globals.heading(routine, true)} {`,
      ...[...declarations, ...start, ...(code ? code.split('\n') : [])].map((line) => `  ${line}`),
      '}',
    ];
  }

  /** The array holds a copy of the stack arguments, where the code expects them. */
  private frameLines(): string[] {
    const { frame } = this.routine;
    if (!frame) return [];
    const copies = this.body.signature.parameters.flatMap((location, index) =>
      typeof location === 'number' && location < frame.high
        ? `*(${this.globals.word} *)(frame + ${location - frame.low}) = arg${index + 1};`
        : [],
    );
    return [`u8 frame[${Math.max(frame.high, 0) - frame.low + 4}] __attribute__((aligned(4)));`, ...copies];
  }

  private name(variable: Value): string {
    const leader = this.leaderOf(variable);
    if (!this.names.has(leader))
      this.names.set(leader, this.locals[this.locals.push(`local${this.locals.length + 1}`) - 1]);
    return this.names.get(leader) as string;
  }

  private test(node: Value): { text: string; isOr?: boolean } {
    const written =
      isComparison(node) && !this.body.named.has(node) ? this.text(node) : { text: operand(this.text(node)) };
    return { text: written.text };
  }

  private frameOffset(node: Value): number | undefined {
    const { frame } = this.routine;
    const offset = node === frame?.base ? 0 : node.op === Op.Add && node.a === frame?.base ? node.b?.known : undefined;
    return frame && offset !== undefined ? offset - frame.low : undefined;
  }

  private text = (node: Value): Text => {
    if (this.body.named.has(node)) return { text: this.name(node), type: 'u32' };
    const text = this.texts.get(node) ?? this.computed(node);
    this.texts.set(node, text);
    return text;
  };

  private computed(node: Value): Text {
    const inlined = this.body.inlined.get(node);
    const offset = this.frameOffset(node);
    if (node.known !== undefined) return this.globals.constant(node.known);
    if (inlined)
      return { text: this.memory(inlined.address, inlined.load.size), type: inlined.load.size === 4 ? 'u32' : 'small' };
    if (offset !== undefined) return { text: `(u32)&frame[${offset}]`, type: 'u32' };
    if (node instanceof Variable && node.origin.kind === 'frame')
      this.differences.add('it uses the value of its stack pointer');
    return node.a
      ? operationText(node, this.text, this.globals.hasArithmetic(this.routine, node.op))
      : { text: this.name(node), type: 'u32' };
  }

  private memory(address: Value, size: number): string {
    if (address.known !== undefined) return this.globals.memory(address.known, size);
    const offset = this.frameOffset(address);
    if (offset !== undefined) return size === 1 ? `frame[${offset}]` : `*(u${8 * size} *)&frame[${offset}]`;
    return `*(u${8 * size} *)${operand(this.text(address))}`;
  }

  /** The first of two result registers holds the half that comes first in memory. */
  private halves<Half>(both: readonly Half[]): Half[] {
    return this.target.cpu.encoding.bigEndian ? [...both] : both.toReversed();
  }

  private joined(values: readonly Value[]): string {
    if (values.length === 1) return this.text(values[0]).text;
    const { word } = this.globals;
    const [high, low] = this.halves(values).map((each) =>
      this.text(each).type === word ? this.text(each) : cast(word, this.text(each)),
    );
    return `(${this.globals.resultType(2)})${operand(high)} << ${8 * this.target.slotBytes} | ${operand(low)}`;
  }

  private statement(statement: Statement): string[] {
    const { values, sets } = statement;
    const into = (text: string) => [sets[0] ? `${this.name(sets[0])} = ${text};` : `${text};`];
    switch (statement.kind) {
      case 'exit':
        return [];
      case 'assign': {
        const { text } = definedBy(statement) ? this.computed(values[0]) : this.text(values[0]);
        return text === this.name(sets[0] as Value) ? [] : into(text);
      }
      case 'load':
        return into(this.memory(values[0], statement.load.size));
      case 'store':
        return [`${this.memory(values[0], statement.size)} = ${this.text(values[1]).text};`];
      case 'call':
        return this.call(statement);
      default: {
        const name = this.globals.register(statement.register);
        if (this.target.cpu.callingConvention)
          this.differences.add(
            `${statement.register.name} carries a value between functions, outside the calling convention`,
          );
        return statement.kind === 'get' ? into(name) : [`${name} = ${this.text(values[0]).text};`];
      }
    }
  }

  private call({ callee, values, sets }: Statement & { kind: 'call' }): string[] {
    const { globals, target } = this;
    const hasPrototype = typeof callee === 'object' && !signatureOf(target, callee).isOpen;
    const texts = values.slice(callee === undefined ? 1 : 0).map((each) => {
      const text = this.text(each);
      const literal = each.known === undefined ? undefined : globals.string(each.known >>> 0);
      const given: Text = literal ? { text: literal, type: 'u32' } : text;
      return hasPrototype || given.type === globals.word || target.cpu.callingConvention?.types.int === 4
        ? given.text
        : cast(globals.word, given).text;
    });
    const count = callee === undefined ? sets.findLastIndex(Boolean) + 1 : sets.length;
    if (typeof callee === 'string')
      this.differences.add(`${globals.intrinsic(callee, values.length)} stands for an instruction that C lacks`);
    const name =
      callee === undefined
        ? `((${globals.resultType(count)} (*)())${operand(this.text(values[0]))})`
        : typeof callee === 'string'
          ? globals.intrinsic(callee, values.length)
          : globals.function(callee);
    const text = `${name}(${texts.join(', ')})`;
    if (!sets.some(Boolean)) return [`${text};`];
    if (count === 1) return [`${this.name(sets[0] as Value)} = ${text};`];
    const [high, low] = this.halves(sets).map((each) => each && this.name(each));
    const shift = 8 * target.slotBytes;
    if (!high || !low) return [high ? `${high} = ${text} >> ${shift};` : `${low} = (${globals.word})${text};`];
    return [`{ ${globals.resultType(2)} both = ${text}; ${high} = both >> ${shift}; ${low} = (${globals.word})both; }`];
  }
}

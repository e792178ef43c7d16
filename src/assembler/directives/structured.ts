// Hitachi's structured assembly: choices and loops that become compares and branches.
import { Fault } from '../source/diagnostics.ts';
import type { Trail } from '../source/text.ts';
import { type Context, type Directive, type Directives, type Structure, withTraits } from './context.ts';
import { splitArguments } from './macros.ts';

const OPPOSITES = [
  ['eq', 'ne'],
  ['gt', 'le'],
  ['lt', 'ge'],
  ['hi', 'ls'],
  ['cs', 'cc'],
  ['lo', 'hs'],
  ['vs', 'vc'],
  ['mi', 'pl'],
  ['t', 'f'],
];
/** The condition that holds with the terms exchanged. Those that test the difference itself have none. */
const MIRRORS = [
  ['eq'],
  ['ne'],
  ['gt', 'lt'],
  ['ge', 'le'],
  ['hi', 'lo'],
  ['hi', 'cs'],
  ['ls', 'hs'],
  ['ls', 'cc'],
  ['t'],
  ['f'],
];
const BRANCHES: Record<string, string> = { t: 'bra', f: 'brn', lo: 'bcs', hs: 'bcc' };
const CODE = new RegExp(`<\\s*(${OPPOSITES.flat().join('|')})\\s*>`, 'i');

function partner(pairs: string[][], code: string): string | undefined {
  const pair = pairs.find((candidate) => candidate.includes(code));
  return pair && (pair.find((other) => other !== code) ?? code);
}

/** The statements that one directive stands for. */
class Expansion {
  private readonly texts: string[] = [];
  /** `.b`, `.w` or `.l`; bytes by default. */
  size: string;
  /** `:8`, `:16`, or nothing for the shortest branch that reaches. */
  private readonly reach: string;

  constructor(private readonly context: Context) {
    this.size = /.(\.[bwl])\b/i.exec(context.operation)?.[1] ?? '.b';
    this.reach = /:\d+$/.exec(context.operation)?.[0] ?? '';
  }

  newLabel(): string {
    return `.Lstructured${this.context.structureLabels++}`;
  }

  label(name: string): void {
    this.texts.push(`${name}:`);
  }

  operate(mnemonic: string, source: string, destination: string): void {
    this.texts.push(`\t${mnemonic}${this.size} ${source},${destination}`);
  }

  branch(code: string, target: string): void {
    this.texts.push(`\t${BRANCHES[code] ?? `b${code}`} ${target}${this.reach}`);
  }

  /** `condition` is `term <code> term`, or `<code>` for the flags as they are. */
  branchUnless(condition: string, target: string): void {
    const [left, written, right, ...more] = condition.split(CODE).map((part) => part.trim());
    if (!written || more.length > 0 || !left !== !right)
      throw new Fault('expected a condition such as (R0L<EQ>#1) or (<CS>)');
    // Only the first operand of a compare can be an immediate.
    const isExchanged = left.startsWith('#');
    const code = isExchanged ? partner(MIRRORS, written.toLowerCase()) : written.toLowerCase();
    if (!code) throw new Fault(`with <${written}>, the immediate must be the second term`);
    if (left) this.operate('cmp', isExchanged ? left : right, isExchanged ? right : left);
    this.branch(partner(OPPOSITES, code) as string, target);
  }

  emit(): void {
    const { builder, input, operation } = this.context;
    const { file, number } = builder.line;
    const trail: Trail = { kind: 'macro', name: operation, from: builder.line };
    input.pushExpansion(this.texts.map((text) => ({ file, number, text, trail })).values(), trail);
  }
}

/** A skipped `.IF` may have no `.ENDI` of its own, where conditional assembly chooses between two. */
function dropSkipped({ structures, isSkipping, conditions }: Context): void {
  const isStale = (top?: Structure) => top?.isSkipped && (!isSkipping || top.conditionDepth > conditions.length);
  while (isStale(structures.at(-1))) structures.pop();
}

function structured(run: (context: Context, code: Expansion) => void): Directive {
  return (context) => {
    const code = new Expansion(context);
    dropSkipped(context);
    run(context, code);
    code.emit();
  };
}

function bracketed({ cursor }: Context): string {
  const text = cursor.rest();
  if (text[0] !== '(' || !text.endsWith(')')) throw new Fault('expected an operand in brackets');
  return text.slice(1, -1).trim();
}

/** It counts as open even if its operand is faulty. */
function open(context: Context, code: Expansion, kind: Structure['kind']): Structure {
  const [top, next, end] = [code.newLabel(), code.newLabel(), code.newLabel()];
  const { builder, conditions, isSkipping } = context;
  const structure = {
    kind,
    line: builder.line,
    conditionDepth: conditions.length,
    isSkipped: isSkipping,
    top,
    next,
    end,
  };
  context.structures.push(structure);
  return structure;
}

function innermost({ structures, operation }: Context, kind: Structure['kind']): Structure {
  const structure = structures.at(-1);
  if (structure?.kind === kind) return structure;
  const inside = structure
    ? `; the .${structure.kind.toUpperCase()} of line ${structure.line.number} is still open`
    : '';
  throw new Fault(`${operation} has no .${kind.toUpperCase()} before it${inside}`);
}

function close(context: Context, kind: Structure['kind']): Structure {
  const structure = innermost(context, kind);
  context.structures.pop();
  return structure;
}

/** Among skipped lines these are only counted, so that their `.ELSE` is not taken for that of the condition. */
const counted = (directive: Directive) => withTraits({ isConditional: true }, directive);

const ifThen = counted(
  structured((context, code) => {
    const { next } = open(context, code, 'if');
    if (context.isSkipping) context.cursor.rest();
    else code.branchUnless(bracketed(context), next);
  }),
);

const orElse = structured((context, code) => {
  const structure = innermost(context, 'if');
  if (structure.hasLastBranch) throw new Fault('this .IF has had its .ELSE');
  structure.hasLastBranch = true;
  code.branch('t', structure.end);
  code.label(structure.next);
});

const endIf = counted(
  structured((context, code) => {
    if (context.isSkipping) {
      if (context.structures.at(-1)?.isSkipped) context.structures.pop();
      return;
    }
    const { next, end, hasLastBranch } = close(context, 'if');
    code.label(hasLastBranch ? end : next);
  }),
);

const switchOn = structured((context, code) => {
  const structure = open(context, code, 'switch');
  Object.assign(structure, { size: code.size, subject: bracketed(context) });
});

/** A case without `.BREAK` runs on into the next one's statements, past its test. */
const switchCase = (isLast: boolean) =>
  structured((context, code) => {
    const structure = innermost(context, 'switch');
    if (structure.hasLastBranch) throw new Fault('this .SWITCH has had its .OTHERS');
    const { subject = '', size = '.b', hasCase } = structure;
    const body = code.newLabel();
    if (hasCase && !isLast) code.branch('t', body);
    code.label(structure.next);
    Object.assign(structure, { next: code.newLabel(), hasCase: true, hasLastBranch: isLast });
    if (isLast) return;
    const term = context.cursor.rest();
    code.size = size;
    code.branchUnless(/^ccr$/i.test(subject) ? term : `${subject}<eq>${term}`, structure.next);
    code.label(body);
  });

const endSwitch = structured((context, code) => {
  const { next, end } = close(context, 'switch');
  code.label(next);
  code.label(end);
});

/** `(counter=first,last[,[+|-]step])`. */
const forLoop = (isUnsigned: boolean) =>
  structured((context, code) => {
    const { top, next, end } = open(context, code, 'for');
    const [start, last, step = '#1', ...more] = splitArguments(bracketed(context), false);
    const [counter, first] = (start ?? '').split(/=(.*)/).map((part) => part.trim());
    if (!first || !last || more.length > 0) throw new Fault('expected a loop such as (R0L=#1,#10) or (R0L=#10,#1,-#1)');
    const [isDown, amount] = [step[0] === '-', step.replace(/^[-+]\s*/, '')];
    code.operate('mov', first, counter);
    code.branch('t', top);
    code.label(next);
    // Not every size has a subtraction of an immediate.
    if (isDown && amount[0] === '#') code.operate('add', `#-(${amount.slice(1)})`, counter);
    else code.operate(isDown ? 'sub' : 'add', amount, counter);
    code.label(top);
    const holds = isUnsigned ? (isDown ? 'hs' : 'ls') : isDown ? 'ge' : 'le';
    code.branchUnless(`${counter}<${holds}>${last}`, end);
  });

const whileLoop = structured((context, code) => {
  const { next, end } = open(context, code, 'while');
  code.label(next);
  code.branchUnless(bracketed(context), end);
});

const endLoop = (kind: 'for' | 'while') =>
  structured((context, code) => {
    const { next, end } = close(context, kind);
    code.branch('t', next);
    code.label(end);
  });

const repeatLoop = structured((context, code) => code.label(open(context, code, 'repeat').top));

const until = structured((context, code) => {
  const { top, next, end } = close(context, 'repeat');
  code.label(next);
  code.branchUnless(bracketed(context), top);
  code.label(end);
});

const leave = (target: 'end' | 'next') =>
  structured(({ structures, operation }, code) => {
    const loop = structures.findLast(({ kind }) => kind !== 'if' && (kind !== 'switch' || target === 'end'));
    if (!loop) throw new Fault(`${operation} is outside any loop`);
    code.branch('t', loop[target]);
  });

function withReaches(name: string, directive: Directive): Directives {
  return Object.fromEntries(['', ':8', ':16'].map((reach) => [name + reach, directive]));
}

function withSizes(name: string, directive: Directive): Directives {
  return Object.assign({}, ...['', '.b', '.w', '.l'].map((size) => withReaches(name + size, directive)));
}

/** `usual` holds the other meanings of `.IF`, `.ELSE` and `.REPEAT`. */
export function structuredDirectives(usual: Directives): Directives {
  const shared = (name: string, directive: Directive, isStructured: (operands: string, context: Context) => boolean) =>
    withTraits(
      { meaning: (operands, context) => (isStructured(operands, context) ? directive : usual[name]) },
      directive,
    );
  return {
    ...withSizes('.if', ifThen),
    ...withReaches('.else', orElse),
    '.endi': endIf,
    ...withSizes('.switch', switchOn),
    ...withReaches('.case', switchCase(false)),
    '.others': switchCase(true),
    '.ends': endSwitch,
    ...withSizes('.for', forLoop(false)),
    ...withSizes('.foru', forLoop(true)),
    '.endf': endLoop('for'),
    ...withSizes('.while', whileLoop),
    '.endw': endLoop('while'),
    ...withSizes('.until', until),
    ...withReaches('.break', leave('end')),
    ...withReaches('.continue', leave('next')),
    '.if': shared('.if', ifThen, (operands) => operands.trimStart()[0] === '(' && CODE.test(operands)),
    '.else': shared('.else', orElse, (_, context) => {
      const { structures, conditions } = context;
      dropSkipped(context);
      const structure = structures.at(-1);
      return structure?.kind === 'if' && structure.conditionDepth >= conditions.length;
    }),
    '.repeat': shared('.repeat', repeatLoop, (operands) => operands.trim() === ''),
  };
}

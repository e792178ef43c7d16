// The makers' dialects. They differ in numbers and comments. Each also takes the others' directives, with or
// without a dot, as the cross-assemblers of their day did.
import { endCondition, isDefined, isTrue, not, otherwise, report, when } from '../directives/conditions.ts';
import { type Dialect, type Directive, type Directives, ignore, named } from '../directives/context.ts';
import {
  binaryInclude,
  delimitedText,
  fillFor,
  fillWith,
  floats,
  repeatedString,
  room,
  strings,
  values,
} from '../directives/data.ts';
import {
  bitName,
  closing,
  defineMacro,
  exitMacro,
  inlineDefinition,
  repeat,
  repeatWhile,
  replacement,
  textVariable,
} from '../directives/macros.ts';
import { absoluteOrigin, alignment, hitachiSection, standardSection } from '../directives/sections.ts';
import { dataPage, reals } from '../directives/signal-data.ts';
import { structuredDirectives } from '../directives/structured.ts';
import { assignment, binding } from '../directives/symbols.ts';
import { isWordCode, skipBlanks } from '../source/cursor.ts';
import type { LineRules } from '../source/input.ts';
import { DollarNames } from '../syntax/dollar-names.ts';
import { hitachiNotation, motorolaNotation } from '../syntax/notations.ts';
import { endOfString } from '../syntax/strings.ts';
import { gnuDirectives } from './gnu.ts';

/** A directive for each size: `name.b`, `name.w` and `name.l`. Without one it works on words. */
function sized(name: string, directive: (bytes: number) => Directive): Directives {
  return {
    [name]: directive(2),
    [`${name}.b`]: directive(1),
    [`${name}.w`]: directive(2),
    [`${name}.l`]: directive(4),
  };
}

const dataOrSection: Directive = (context) => (context.cursor.atEnd ? standardSection('.data') : values(2))(context);

const hitachiDirectives: Directives = {
  '.section': hitachiSection,
  '.org': absoluteOrigin,
  '.align': alignment('addresses'),
  '.equ': assignment(false, true),
  ...named('.assign .set', assignment(true, true)),
  '.bequ': bitName,
  ...named('.reg .define', replacement),
  ...sized('.data', values),
  '.data': dataOrSection,
  ...sized('.datab', (bytes) => room(bytes, 0)),
  ...sized('.res', room),
  ...named('.fdata .fdata.s', floats(4)),
  '.fdata.d': floats(8),
  '.sdata': strings('bare'),
  '.sdataz': strings('ended'),
  '.sdatac': strings('counted'),
  '.sdatab': repeatedString,
  '.sres': room(1),
  '.macro': defineMacro(true),
  '.assigna': textVariable('number'),
  '.assignc': textVariable('string'),
  '.aif': when(isTrue),
  '.aifdef': when(isDefined),
  '.aifndef': when(not(isDefined)),
  '.aelif': otherwise(isTrue),
  '.aelse': otherwise(),
  '.aendi': endCondition,
  '.aerror': report('error'),
  '.arepeat': repeat,
  '.awhile': repeatWhile,
  ...named('.aendr .aendw', closing('repeat')),
  ...named('.program .heading .page .form .output .debug .dispsize .alimit .stack .dp .br', ignore),
};

const motorolaDirectives: Directives = {
  ...named('.fcb .db', values(1)),
  ...named('.fdb .dw', values(2)),
  '.fcc': delimitedText,
  ...named('.rmb .ds', room('address')),
  ...named('.bsz .zmb', room('address', 0)),
  ...sized('.dcb', (bytes) => room(bytes, 0)),
  '.fill': fillWith,
  '.binclude': binaryInclude,
  ...named('.xdef .xref .public', binding('global')),
  '.code': standardSection('.text'),
  '.macr': defineMacro(true),
  '.mexit': exitMacro,
  '.repeat': repeat,
  '.fail': report('error'),
  ...named('.nam .name .ttl .opt .pag .spc .llen .plen .nopage .processor .listing', ignore),
};

/** What the common cross-assemblers added. */
const otherDirectives: Directives = {
  ...named('.maxmode .padding .assume .relaxed .option .msfirst .seg', ignore),
  '.dc.s': floats(4),
  '.dc.d': floats(8),
  '.block': room('address'),
};

/** Those of C's preprocessor. */
const hashDirectives: Directives = {
  ...Object.fromEntries(
    ['include', 'if', 'ifdef', 'ifndef', 'else', 'endif'].map((name) => [`#${name}`, gnuDirectives[`.${name}`]]),
  ),
  '#define': inlineDefinition,
};

const signalDirectives: Directives = {
  '.data': dataPage,
  '.fixed': reals('fixed'),
  '.coeff': reals('coefficient'),
  '.float': reals('floating'),
};

function withOrWithoutDot(all: Directives): Map<string, Directive> {
  return new Map(
    Object.entries(all).flatMap(([name, directive]): [string, Directive][] => [
      [name, directive],
      [name.replace(/^\./, ''), directive],
    ]),
  );
}

const vendorDirectives = {
  ...gnuDirectives,
  ...hashDirectives,
  ...otherDirectives,
  ...motorolaDirectives,
  ...hitachiDirectives,
};
// Motorola's FILL never has a dot, and TASM's always does.
const directives = withOrWithoutDot(vendorDirectives).set('.fill', fillFor);
const withStructures = new Map([...directives, ...Object.entries(structuredDirectives(vendorDirectives))]);

/** Past this, searching again for each quote's partner would take too long. */
const LONG_LINE = 1000;

/** Where a string or a character ends, given that `'A` needs no closing quote and that `H'12` is a number. */
function endOfQuoted(text: string, at: number): number {
  if (text[at] === "'" && isWordCode(text.charCodeAt(at - 1))) return at + 1;
  const end = endOfString(text, at, false);
  if (end < 0 && (text[at] === '"' || text.length - at > LONG_LINE)) return text.length;
  if (text[at] === '"') return end;
  const isOpenCharacter = end < 0 || isWordCode(text.charCodeAt(end)) || (text[at - 1] === '#' && end > at + 3);
  return isOpenCharacter ? at + 2 : end;
}

const lines: LineRules = {
  endOfStatement(text) {
    if (text[skipBlanks(text, 0)] === '*' && !/^\s*\*\s*=\s*[$\d]/.test(text)) return 0;
    for (let at = 0; at < text.length; at++) {
      const character = text[at];
      if (character === ';') return at;
      if (character === '"' || character === "'") at = endOfQuoted(text, at) - 1;
    }
    return text.length;
  },
};

const GOES_ON = /\s+,| (?:[-+*/&|^=<>]|<<|>>|[<>=!]=|<>) [^\s]+(?: [-+*/&|^<>=!,]|\s*$|\s\s)/y;

/** Operands end at a blank, unless a comma, a bracket or an operator between single blanks shows that they go on. */
function endOfOperands(text: string, start: number): number {
  let depth = 0;
  for (let at = skipBlanks(text, start); at < text.length; at++) {
    const character = text[at];
    if (character === '"' || character === "'") at = endOfQuoted(text, at) - 1;
    else if (character === '(') depth++;
    else if (character === ')') depth--;
    else if (character === ',') at = skipBlanks(text, at + 1) - 1;
    else if (character <= ' ' && depth <= 0) {
      GOES_ON.lastIndex = at;
      if (!GOES_ON.test(text)) return at;
      at = skipBlanks(text, at);
      at = text[at] === ',' ? at - 1 : text.indexOf(' ', at);
    }
  }
  return text.length;
}

const shared = { lines, directives, isVendors: true };

/** Each source needs its own, which learns its names. */
export function hitachi(): Dialect {
  const dollarNames = new DollarNames();
  return {
    ...shared,
    name: 'hitachi',
    directives: withStructures,
    lines: { ...lines, continuation: '+' },
    notation: hitachiNotation(dollarNames),
    dollarNames,
    localNames: /^\?|^\d+\$$/,
  };
}

export const motorola: Dialect = {
  ...shared,
  name: 'motorola',
  notation: motorolaNotation,
  localNames: /^[.?@]|^\d+\$$/,
  endOfOperands,
  widthSigns: { '<': 8, '>': 16 },
};

/** A signal processor's operands are separated by blanks, so its comments need their semicolon. */
export const dsp: Dialect = {
  ...shared,
  name: 'dsp',
  notation: motorolaNotation,
  localNames: motorola.localNames,
  directives: withOrWithoutDot({ ...vendorDirectives, ...signalDirectives }),
};

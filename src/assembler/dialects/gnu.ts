// GNU as. The syntax in Axis's manual is a part of it, but for its escapes and its 32-bit arithmetic.
import type { Cpu, GnuConventions } from '../../isa/cpu.ts';
import {
  areAlike,
  endCondition,
  isBlank,
  isDefined,
  isTrue,
  not,
  otherwise,
  report,
  valueIs,
  when,
} from '../directives/conditions.ts';
import { type Dialect, type Directive, type Directives, ignore, named } from '../directives/context.ts';
import { binaryInclude, fill, floats, leb128, room, strings, values } from '../directives/data.ts';
import {
  beginDefinition,
  definitionLine,
  endDefinition,
  functionLine,
  outsideDefinition,
  sourceLine,
  sourceName,
} from '../directives/debugging.ts';
import { closing, defineMacro, exitMacro, include, purgeMacro, repeat, repeatFor } from '../directives/macros.ts';
import {
  addressSpace,
  alignment,
  even,
  gnuSection,
  offsetOrigin,
  popSection,
  previousSection,
  pushSection,
  standardSection,
  subsection,
  unchecked,
} from '../directives/sections.ts';
import { assignment, binding, common, end, symbolSize, symbolType } from '../directives/symbols.ts';
import { isWordCode, skipBlanks } from '../source/cursor.ts';
import type { LineRules } from '../source/input.ts';
import { DollarNames } from '../syntax/dollar-names.ts';
import { gnuNotation } from '../syntax/notations.ts';
import { ESCAPES, endOfString } from '../syntax/strings.ts';
import { vocabularyOf } from '../syntax/vocabulary.ts';

const syntaxOption: Directive = (context) => {
  const option = context.cursor.rest();
  if (option.endsWith('register_prefix')) context.needsRegisterPrefix = !option.startsWith('no_');
};

export const gnuDirectives: Directives = {
  ...named('.byte .dc.b .data.b', values(1)),
  ...named('.word .short .hword .2byte .dc .dc.w .data.w', values(2)),
  ...named('.long .dword .4byte .dc.l .data.l', values(4)),
  ...named('.quad .8byte', values(8)),
  ...named('.float .single', floats(4)),
  '.double': floats(8),
  '.uleb128': leb128(false),
  '.sleb128': leb128(true),
  '.ascii': strings('bare'),
  ...named('.asciz .string', strings('ended')),
  ...named('.space .skip .zero', room('address')),
  '.ds.b': room(1),
  ...named('.ds .ds.w', room(2)),
  '.ds.l': room(4),
  '.fill': fill,
  '.incbin': binaryInclude,

  '.text': standardSection('.text'),
  '.data': standardSection('.data'),
  '.bss': standardSection('.bss'),
  '.section': gnuSection,
  '.subsection': subsection,
  '.pushsection': pushSection,
  '.popsection': popSection,
  '.previous': previousSection,
  '.org': offsetOrigin,
  ...named('.align .p2align', alignment('power')),
  '.p2alignw': alignment('power', 2),
  '.p2alignl': alignment('power', 4),
  '.balign': alignment('addresses'),
  '.balignw': alignment('addresses', 2),
  '.balignl': alignment('addresses', 4),
  '.even': even,
  '.unchecked': unchecked,

  ...named('.set .equ', assignment(true, false)),
  ...named('.equiv .eqv', assignment(false, false)),
  ...named('.global .globl .export .import', binding('global')),
  '.weak': binding('weak'),
  '.local': binding('local'),
  '.comm': common(false),
  '.lcomm': common(true),
  '.type': outsideDefinition(symbolType),
  '.size': outsideDefinition(symbolSize),

  ...named('.if .ifne', when(isTrue)),
  '.ifeq': when(valueIs((value) => value === 0)),
  '.ifgt': when(valueIs((value) => value > 0)),
  '.ifge': when(valueIs((value) => value >= 0)),
  '.iflt': when(valueIs((value) => value < 0)),
  '.ifle': when(valueIs((value) => value <= 0)),
  '.ifdef': when(isDefined),
  ...named('.ifndef .ifnotdef', when(not(isDefined))),
  '.ifb': when(isBlank),
  '.ifnb': when(not(isBlank)),
  ...named('.ifc .ifeqs', when(areAlike)),
  ...named('.ifnc .ifnes', when(not(areAlike))),
  '.elseif': otherwise(isTrue),
  '.else': otherwise(),
  ...named('.endif .endc', endCondition),
  ...named('.error .err .abort', report('error')),
  '.warning': report('warning'),

  '.macro': defineMacro(false),
  '.endm': closing('macro'),
  '.exitm': exitMacro,
  '.purgem': purgeMacro,
  '.rept': repeat,
  '.irp': repeatFor('argument'),
  '.irpc': repeatFor('character'),
  '.endr': closing('repeat'),
  '.include': include,
  '.end': end,

  '.cpu': addressSpace,
  '.syntax': syntaxOption,
  '.file': sourceName,
  '.loc': sourceLine,
  '.def': beginDefinition,
  '.endef': endDefinition,
  '.line': definitionLine,
  '.ln': functionLine,
  ...named('.ident .extern .hidden .protected .internal .func .endfunc .stabs .stabn .stabd', ignore),
  ...named('.list .nolist .title .sbttl .psize .eject .print .scl .val .dim .tag', ignore),
};

/** Directives whose operands have an `@` that is not the separator. */
const HAS_TYPE = /\.(?:type|section|pushsection)\b/iy;

function lineRules({ comments = ';', separator }: GnuConventions): LineRules {
  const isSpecial = new Uint8Array(128);
  for (const character of `"'#/\\${comments}${separator ?? ''}`) isSpecial[character.charCodeAt(0)] = 1;

  function endOfStatement(text: string, start: number): number {
    for (let at = start; at < text.length; at++) {
      if (isSpecial[text.charCodeAt(at) & 127] === 0) continue;
      const character = text[at];
      if (character === '"') {
        at = endOfString(text, at, true) - 1;
        if (at < 0) break;
      } else if (character === "'") {
        if (isWordCode(text.charCodeAt(at - 1))) continue;
        at += text[at + 1] === '\\' ? 2 : 1;
        if (text[at + 1] === "'") at++;
      } else if (character === '\\') at++;
      else if (
        character === '/'
          ? text[at + 1] === '*'
          : character === '#'
            ? at === skipBlanks(text, 0)
            : comments.includes(character)
      )
        return at;
      else if (character === separator) {
        HAS_TYPE.lastIndex = skipBlanks(text, start);
        if (!HAS_TYPE.test(text) || !/,\s*$/.test(text.slice(start, at))) return at;
      }
    }
    return text.length;
  }
  return { endOfStatement, separator, hasBlockComments: true };
}

/** Where GNU as separates statements with semicolons, people write comments with them all the same. */
function hasSemicolonComments(cpu: Cpu, lines: readonly string[]): boolean {
  const { comments = ';', separator } = cpu.source.gnu ?? {};
  if (separator !== ';') return false;
  const { spellings } = vocabularyOf(cpu);
  const isStatement = (text: string) =>
    /^(?:$|\.\w|[\w.$]+[ \t]*=|[\w.$]+:(?:\s|$))/.test(text) || spellings.has(text.split(/\s/, 1)[0].toLowerCase());
  const statements = lines.map((line) => line.replace(/"(?:\\.|[^"\\])*"|'[;!]/g, '0').split(';'));
  if (statements.some(([first]) => [...comments].some((mark) => first.replaceAll('!=', '').includes(mark))))
    return false;
  return statements.some(([, ...others]) => others.some((text) => !isStatement(text.trim())));
}

/** `either` is for source that may be Axis's or GNU's: it has GNU's arithmetic, and takes Axis's escapes too. */
export function gnuDialect(cpu: Cpu, lines: readonly string[], rules: 'gnu' | 'axis' | 'either'): Dialect {
  const { source } = cpu;
  const dollarNames = source.registerPrefix === '$' ? undefined : new DollarNames();
  const conventions = source.gnu ?? {};
  const directives = {
    ...gnuDirectives,
    '.int': values(conventions.intBytes ?? 4),
    ...Object.fromEntries((conventions.declarations ?? []).map((name) => [name, ignore])),
  };
  return {
    name: 'gnu',
    notation: gnuNotation(dollarNames, rules === 'axis'),
    dollarNames,
    escapes: rules === 'axis' ? ESCAPES : undefined,
    refusesUnknownEscapes: rules === 'gnu',
    cutsLongs: source.vendorDialect === 'axis',
    lines: lineRules(hasSemicolonComments(cpu, lines) ? {} : conventions),
    directives: new Map(Object.entries(directives)),
    localNames: /^\d+\$$/,
    isVendors: false,
  };
}

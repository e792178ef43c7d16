import type { Cpu } from '../../isa/cpu.ts';
import type { Dialect } from '../directives/context.ts';
import { gnuDialect } from './gnu.ts';
import { isForMacroassembler, macroassembler } from './macroassembler.ts';
import { dsp, hitachi, motorola } from './vendors.ts';

export const SYNTAXES = ['gnu', 'vendor', 'hitachi', 'motorola'] as const;
export type Syntax = (typeof SYNTAXES)[number];

export const PREPROCESSOR_LINE = /^#(?:include\s*["<]|(?:define|ifn?def)\s+\w)/i;
const SNIFFED_LINES = 5000;

/** Each sign is a pattern for a line without its comment and strings, and how much it counts for GNU. */
const SIGNS: [RegExp, number][] = [
  [
    /^(?:[\w$]+:?)?\s*\.(?:cpu|data[b.]|sdata|res\b|assign|export|import|aif|arepeat|program|bequ|section\s+\w+\s*,\s*(?:code|data|stack|dummy|locate|align))/i,
    -5,
  ],
  [/^(?:[\w$]+:?)?\s+(?:org|equ|fcb|fdb|fcc|rmb|d[cs]\.[bwl]|d[bws]|macro|cpu|processor)\s/i, -5],
  [/^[\w$]+:?\s+\.equ\s[^,]*$/i, -5],
  [/^\*/, -1],
  [/\bh'[\da-f]|[\s#,(]\$[\da-f]+\b/i, -1],
  [/^[a-z_]\w*\s+[a-z][\w.:]*\s+[#@\w$]/i, -1],
  [
    /^(?:[\w.$]+:)?\s*\.(?:text|bss|globl|file|type|size|ascii|asciz|string|p2align|balign|comm|lcomm|rept|irp|h8300\w*|section\s+\.|(?:equ|set)\s+\w+\s*,)/i,
    5,
  ],
  [/^(?:[\w.$]+:)?\s*\.(?:byte|word|long|dword|space|skip|fill|if|ifdef|ifndef)\b/i, 1],
  [/^\s*(?:[#!]|\/\*|\d+:|\.L\w+:)|\b0x[\da-f]/i, 1],
];

/** The syntax that a source evidently uses, if any. */
export function evidentSyntax(lines: readonly string[]): 'gnu' | 'vendor' | undefined {
  let score = 0;
  for (let index = 0; index < Math.min(lines.length, SNIFFED_LINES) && Math.abs(score) < 50; index++) {
    const code = lines[index].slice(0, 200).replace(/"[^"]*"|;.*/g, '');
    if (PREPROCESSOR_LINE.test(lines[index])) continue;
    const isComment = /^\s*(?:[*#!]|\/\*)/.test(code);
    for (const [pattern, weight] of SIGNS)
      if (pattern.test(isComment ? code.slice(0, code.search(/[*#!]/) + 1) : code)) score += weight;
  }
  return score === 0 ? undefined : score > 0 ? 'gnu' : 'vendor';
}

export function chooseDialect(cpu: Cpu, lines: readonly string[], wanted?: Syntax): Dialect {
  const { vendorDialect } = cpu.source;
  // There is nothing to tell apart: Axis's syntax is nearly GNU's, and GNU as never supported a signal processor of ours.
  const isSettled = vendorDialect === 'axis' || vendorDialect === 'dsp';
  const syntax = wanted ?? (isSettled ? undefined : evidentSyntax(lines)) ?? 'vendor';
  const name = syntax === 'vendor' ? vendorDialect : syntax;
  if (name === 'gnu' || name === 'axis') return gnuDialect(cpu, lines, name === 'axis' && !wanted ? 'either' : name);
  if (name !== 'hitachi') return { motorola, dsp }[name];
  return isForMacroassembler(lines.slice(0, SNIFFED_LINES)) ? macroassembler(hitachi()) : hitachi();
}

import { type AnalysisOptions, analyse } from '../analysis/analyse.ts';
import { parseHints } from '../analysis/hints.ts';
import type { Image } from '../image/image.ts';
import type { Cpu } from '../isa/cpu.ts';
import { listingLines } from './listing.ts';
import type { Syntax } from './notation.ts';
import { reachWarnings } from './reach.ts';
import { sourceOf } from './source.ts';

export interface DisassembleOptions extends Omit<AnalysisOptions, 'hints'> {
  /** Give source that assembles to the same bytes, instead of a listing. */
  source?: boolean;
  syntax?: Syntax;
  /** The text of a hints file. */
  hints?: string;
  /** Hears of each hint that may not mean what it says, and of bytes that the processor cannot reach. */
  onWarning?(message: string): void;
}

export function disassemble(cpu: Cpu, image: Image, options: DisassembleOptions = {}): string {
  const hints = parseHints(new TextEncoder().encode(options.hints), 'hints', cpu);
  for (const warning of [...hints.warnings, ...reachWarnings(cpu, image)]) options.onWarning?.(warning);
  const analysis = analyse(cpu, image, { ...options, hints });
  return options.source ? sourceOf(analysis, options.syntax) : `${[...listingLines(analysis, options)].join('\n')}\n`;
}

// A function's C, with every name in it as a link and the user's comments beside their statements.
import type { Analysis } from '../../../analysis/analyse.ts';
import { cNamesOf } from '../../../analysis/functions.ts';
import type { Decompiler } from '../../../decompiler/decompile.ts';
import { parseAddress } from '../../../text/numbers.ts';
import { cPieces } from '../../editor/c-words.ts';
import type { CLine, Piece } from '../../rom/answers.ts';
import { linesOfInstructions } from './c-lines.ts';
import type { Listing } from './listing.ts';

/** A program that took longer than this to lift is not lifted again for a change of names. */
const SLOW_MS = 1000;

interface Subject {
  analysis: Analysis;
  listing: Listing;
  /** The hints other than names and comments. */
  declared: string;
}

interface Lifted {
  declared: string;
  decompiler: Decompiler;
  analysis: Analysis;
  /** By the names that the decompiler writes. */
  addresses: Map<string, number>;
  isSlow: boolean;
}

function differsOnlyInNames(old: Analysis, next: Analysis): boolean {
  const [before, after] = [old.labels.all(), next.labels.all()];
  return old.nodes === next.nodes && before.size === after.size && [...before.keys()].every((at) => after.has(at));
}

export class CView {
  private lifted?: Lifted;
  private current?: { analysis: Analysis; names: Map<number, string> };

  /** The first call lifts the whole program. */
  async lines({ analysis, listing, declared }: Subject, entry: number): Promise<CLine[]> {
    const { Decompiler } = await import('../../../decompiler/decompile.ts');
    if (!this.lifted || this.current?.analysis !== analysis) {
      const names = cNamesOf(analysis);
      if (
        !this.lifted?.isSlow ||
        this.lifted.declared !== declared ||
        !differsOnlyInNames(this.lifted.analysis, analysis)
      ) {
        const start = performance.now();
        // Comments are added below, so that a new one needs no lifting.
        const decompiler = new Decompiler({ ...analysis, comments: new Map() });
        const addresses = new Map([...names].map(([address, name]) => [name, address]));
        this.lifted = { decompiler, analysis, declared, addresses, isSlow: performance.now() - start > SLOW_MS };
      }
      this.current = { analysis, names };
    }
    const [{ decompiler, addresses }, { names }] = [this.lifted, this.current];
    const renamed = (word: string) => names.get(addresses.get(word) ?? -1) ?? word;
    const decompiled = decompiler.decompile([entry]);
    function linked({ text, style }: Piece, index: number, all: Piece[]): Piece {
      if (style === 'comment') return { text: text.replace(/\w+/g, renamed), style };
      if (all[index - 1]?.text === '.' || (all[index - 2]?.text === '-' && all[index - 1].text === '>'))
        return { text };
      if (decompiled.locals.has(text)) return { text, style: 'variable' };
      const to = addresses.get(text) ?? decompiled.data.get(text);
      if (to !== undefined) return { text: renamed(text), style: 'label', to };
      const number = text.startsWith('0x') ? parseAddress(text) : undefined;
      return { text, style, to: number !== undefined && listing.isReferredTo(number) ? number : undefined };
    }
    const lines = decompiled.lines.map(
      (line): CLine => ({
        pieces: cPieces(line.text).map(linked),
        address: line.address,
        instructions: [],
        isDeclaration: line.function === undefined,
      }),
    );
    for (const [address, index] of linesOfInstructions(analysis, entry, decompiled.lines)) {
      const comment = analysis.comments.get(address);
      lines[index].instructions.push(address);
      if (comment) lines[index].pieces.push({ text: ` // ${comment.join('; ')}`, style: 'own-comment' });
    }
    return lines;
  }
}

// A function's C, with every name in it as a link and the user's comments beside their statements.
import type { Analysis } from '../../../analysis/analyse.ts';
import { cNamesOf } from '../../../analysis/functions.ts';
import type { Decompiler } from '../../../decompiler/decompile.ts';
import { parseAddress } from '../../../text/numbers.ts';
import { cPieces } from '../../editor/c-words.ts';
import { type CLine, type Piece, statementAddress } from '../../rom/answers.ts';
import type { Catalogue } from './catalogue.ts';
import type { Listing } from './listing.ts';

/** A program that took longer than this to lift is not lifted again for a change of names. */
const SLOW_MS = 1000;

interface Subject {
  analysis: Analysis;
  listing: Listing;
  catalogue: Catalogue;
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
  async lines({ analysis, listing, catalogue, declared }: Subject, entry: number): Promise<CLine[]> {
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
    function linked({ text, style }: Piece, index: number, all: Piece[]): Piece {
      if (style === 'comment') return { text: text.replace(/\w+/, renamed), style };
      if (addresses.has(text)) return { text: renamed(text), style: 'label', to: addresses.get(text) };
      const isNoLocal = ['.', '>'].includes(all[index - 1]?.text) || all[index + 1]?.text === '(';
      if (!style && /^\w/.test(text) && !isNoLocal) return { text, style: 'variable' };
      const number = text.startsWith('0x') ? parseAddress(text) : undefined;
      return { text, style, to: number !== undefined && listing.isReferredTo(number) ? number : undefined };
    }
    const lines = decompiler.decompile([entry]).lines.map((line) => ({
      pieces: cPieces(line.text).map(linked),
      address: line.address,
      isDeclaration: line.function === undefined,
    }));
    for (const [address, comment] of analysis.comments) {
      if (catalogue.functionAt(address)?.address !== entry) continue;
      const at = statementAddress(lines, address);
      const line = lines.find((each) => each.address === at && each.pieces.length > 0);
      line?.pieces.push({ text: ` // ${comment.join('; ')}`, style: 'own-comment' });
    }
    return lines;
  }
}

import { type Arena, cellOf, GUESSES, HINT_CHUNKS, TEMPLATES } from '../arena.ts';
import { HINT, TEMPLATE } from './protocol.ts';

/** A guess lies at the top bits of a word of code times this. */
export const GUESS_FACTOR = 0x9e3779b1 | 0;

/** The table that tells the first tier which template to try at a place in the arena, and counts how often it ran one. */
export class Hints {
  /** Which parts of the table are in use. Clearing all of it would take real memory for all of it. */
  private readonly chunks: Uint8Array;
  private hasGuesses = false;

  constructor(private readonly arena: Arena) {
    this.chunks = arena.bytes.subarray(HINT_CHUNKS.start, HINT_CHUNKS.start + HINT_CHUNKS.count);
  }

  templateAt(place: number): number {
    return this.arena.words[cellOf(this.arena.hints, place) >> 2];
  }

  /** The count wraps round, which at worst makes hot code look cold for a moment. */
  runsAt(place: number): number {
    return this.arena.view.getUint16(cellOf(this.arena.hints, place) + HINT.runs, true);
  }

  /** `general` is for while some register does not have its usual value. */
  set(place: number, usual: number, general?: number): void {
    const { hints, words, view } = this.arena;
    const cell = cellOf(hints, place);
    words[cell >> 2] = usual;
    view.setUint16(cell + HINT.handler, words[(TEMPLATES.start + usual + TEMPLATE.handler) >> 2], true);
    if (general !== undefined) words[(TEMPLATES.start + usual + TEMPLATE.general) >> 2] = general;
    this.chunks[(cell - hints.start) >> HINT_CHUNKS.bits] = 1;
  }

  /** Offers a template for code with no hint yet that starts as this does. Its mask and bits alone must decide. */
  offer(place: number, template: number): void {
    const { words, view } = this.arena;
    const code = view.getInt32(place, true);
    const mask = words[(TEMPLATES.start + template + TEMPLATE.mask) >> 2];
    words[(GUESSES.byStart >> 2) + (Math.imul(code & 0xffff, GUESS_FACTOR) >>> (32 - GUESSES.bits))] = template;
    words[(GUESSES.byBits >> 2) + (Math.imul(code & mask, GUESS_FACTOR) >>> (32 - GUESSES.bits))] = template;
    this.hasGuesses = true;
  }

  clear(): void {
    const { chunks } = this;
    const { bytes, hints } = this.arena;
    for (let chunk = chunks.indexOf(1); chunk >= 0; chunk = chunks.indexOf(1, chunk)) {
      bytes.fill(0, hints.start + (chunk << HINT_CHUNKS.bits), hints.start + ((chunk + 1) << HINT_CHUNKS.bits));
      chunks[chunk] = 0;
    }
    if (this.hasGuesses) bytes.fill(0, GUESSES.byStart, GUESSES.end);
    this.hasGuesses = false;
  }
}

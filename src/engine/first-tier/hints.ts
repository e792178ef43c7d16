import { type Arena, cellOf, TEMPLATES } from '../arena.ts';
import { TEMPLATE } from './protocol.ts';

const CHUNK_BITS = 12;

/** The table that tells the first tier which template to try at a place in the arena, and counts how often it ran one. */
export class Hints {
  /** The parts of the table that are in use. Clearing all of it would take real memory for all of it. */
  private readonly chunks = new Set<number>();
  private lastChunk = -1;

  constructor(private readonly arena: Arena) {}

  runsAt(place: number): number {
    return this.arena.words[(cellOf(this.arena.hints, place) >> 2) + 1] >>> 0;
  }

  /** `general` is for while some register does not have its usual value. */
  set(place: number, usual: number, general?: number): void {
    const { hints, words } = this.arena;
    const cell = cellOf(hints, place);
    words[cell >> 2] = usual;
    if (general !== undefined) words[(TEMPLATES.start + usual + TEMPLATE.general) >> 2] = general;
    if (cell >> CHUNK_BITS === this.lastChunk) return;
    this.lastChunk = cell >> CHUNK_BITS;
    this.chunks.add(this.lastChunk);
  }

  clear(): void {
    for (const chunk of this.chunks) this.arena.bytes.fill(0, chunk << CHUNK_BITS, (chunk + 1) << CHUNK_BITS);
    this.chunks.clear();
    this.lastChunk = -1;
  }
}

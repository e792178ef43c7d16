import type { Areas } from './areas.ts';

export type ReferenceKind = 'call' | 'jump' | 'read' | 'write' | 'address';

export interface Reference {
  readonly kind: ReferenceKind;
  readonly from: number;
  readonly to: number;
}

/** A stored address: of a vector, in a table or among data. */
export interface Pointer {
  readonly target: number;
  /** Present if what is stored is the distance from here. */
  readonly base?: number;
}

/** What a number in an instruction stands for, where its value alone would mislead. */
export interface Meaning {
  readonly value: number;
  /** Absent for a plain number. */
  readonly target?: number;
  /** It holds only this part of the target's address. */
  readonly part?: 'page' | 'offset';
}

/** What analysis has learnt of an image, besides the marks in its areas. */
export class Findings {
  references: Reference[] = [];
  readonly pointers = new Map<number, Pointer>();
  /** Where functions start. */
  readonly entries = new Set<number>();
  /** The entries that nothing is seen to lead to, but that read as code. */
  readonly guesses = new Set<number>();
  /** Names that come from an address's use, such as a vector's. */
  readonly names = new Map<number, string>();
  readonly notes = new Map<number, string>();
  /** Notes that hold unless their address turns out to be code. */
  readonly doubts = new Map<number, string>();
  /** The instructions that add an address in the image to a register. */
  readonly indexing = new Set<number>();
  /** By the address of the instruction. */
  readonly meanings = new Map<number, Meaning[]>();

  constructor(readonly areas: Areas) {}

  /** Gives what takes back the marks, references and pointers that are added from now on. */
  saved(): () => void {
    const marks = this.areas.all.map((area) => area.marks.slice());
    const [references, pointers] = [this.references.slice(), [...this.pointers]];
    return () => {
      for (const [index, area] of this.areas.all.entries()) area.marks.set(marks[index]);
      this.references = references.slice();
      this.pointers.clear();
      for (const [address, pointer] of pointers) this.pointers.set(address, pointer);
    };
  }
}

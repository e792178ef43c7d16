// Gives every piece a size and an address. Instructions start at their shortest, and each pass chooses again from the
// addresses of the pass before. After some passes they may only grow, so that the passes end.
import type { Cpu } from '../../isa/cpu.ts';
import { roomMessage } from '../builder.ts';
import { leb128Bytes } from '../output/numbers.ts';
import { type Diagnostics, Fault } from '../source/diagnostics.ts';
import {
  addressIn,
  byteAddressOf,
  type InputSection,
  type InstructionPiece,
  MAX_BYTES,
  type PaddingPiece,
  type Tail,
} from '../unit.ts';
import type { Fitter } from './fit.ts';
import type { Stubs } from './stubs.ts';

const FREE_PASSES = 8;
/** A chain of branches can grow by one link a pass. After this many, all take their longest form. */
const GROWING_PASSES = 100;
const MAX_PASSES = 120;

export interface Placer {
  /** Gives each section its address, calling `measure` to learn its size once the address is set. */
  place(measure: (section: InputSection) => void): void;
}

export class Layout {
  private lastChanged?: Tail;
  private hasChanged = false;

  constructor(
    private readonly cpu: Cpu,
    private readonly fitter: Fitter,
    private readonly stubs: Stubs,
    private readonly diagnostics: Diagnostics,
  ) {}

  settle(sections: readonly InputSection[], placer: Placer): void {
    const addresses = new Float64Array(sections.reduce((count, { fragments }) => count + fragments.length, 0)).fill(-1);
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      this.hasChanged = false;
      placer.place((section) => this.measure(section));
      let index = 0;
      for (const { fragments, address } of sections) {
        for (const { tail, offset } of fragments) {
          if (addresses[index] !== address + offset) this.hasChanged = true;
          addresses[index++] = address + offset;
          if (tail) this.resize(tail, pass);
        }
      }
      if (!this.hasChanged) return;
    }
    const { line, at } = this.lastChanged ?? {};
    this.diagnostics.error('addresses do not settle, since a size or an origin depends on itself', line, at);
    this.diagnostics.failOnErrors();
  }

  private measure(section: InputSection): void {
    let offset = 0;
    for (const fragment of section.fragments) {
      fragment.offset = offset;
      offset += fragment.length;
      const { tail } = fragment;
      if (!tail) continue;
      if (tail.kind === 'align' || tail.kind === 'advance') tail.size = this.paddingOrNone(tail);
      offset += tail.size;
    }
    section.size = offset;
  }

  private setSize(tail: Tail, size: number): void {
    if (tail.size === size) return;
    tail.size = size;
    this.hasChanged = true;
    this.lastChanged = tail;
  }

  private resize(tail: Tail, pass: number): void {
    try {
      if (tail.kind === 'instruction') this.choose(tail, pass);
      else if (tail.kind === 'space') this.setSize(tail, this.paddingOrNone(tail));
      else if (tail.kind === 'stubs') this.setSize(tail, this.stubs.grow(tail));
      else if (tail.kind === 'leb128') {
        const value = this.fitter.evaluator.evaluate(tail.value);
        this.setSize(tail, leb128Bytes(value, tail.isSigned, pass < FREE_PASSES ? 1 : tail.size).length);
      }
    } catch (thrown) {
      // Addresses are not final yet. A fault that remains is reported when the bytes are written.
      if (!(thrown instanceof Fault)) throw thrown;
    }
  }

  private choose(piece: InstructionPiece, pass: number): void {
    const { section } = piece.fragment;
    const address = addressIn(section, byteAddressOf(piece));
    const { length } = piece.chosen.variant;
    let { matches } = piece;
    if (pass >= FREE_PASSES) matches = matches.filter(({ variant }) => variant.length >= length);
    if (pass >= GROWING_PASSES) matches = matches.toSorted((a, b) => b.variant.length - a.variant.length);
    const index = this.fitter.first(matches, section, address);
    if (index < 0) return;
    piece.chosen = matches[index];
    this.setSize(piece, piece.chosen.variant.units.length * this.cpu.encoding.unitBytes);
  }

  private paddingOrNone(piece: PaddingPiece): number {
    try {
      // As a small integer, or the JavaScript engine would rebuild every piece and fragment to hold fractions.
      return this.padding(piece) | 0;
    } catch (thrown) {
      if (thrown instanceof Fault) return 0;
      throw thrown;
    }
  }

  /** Its size, at its present address. */
  padding(piece: PaddingPiece): number {
    const { evaluator } = this.fitter;
    const { section } = piece.fragment;
    const address = byteAddressOf(piece);
    const amount = evaluator.evaluate(piece.amount);
    if (piece.kind === 'align') {
      const size = (amount - (address % amount)) % amount;
      return size > piece.limit ? 0 : size;
    }
    if (evaluator.missing) throw new Fault(`${evaluator.missing.name.text} is not defined`, evaluator.missing.at);
    let size = amount;
    if (piece.kind === 'advance') {
      const start = evaluator.isConstant && !section.origin ? section.address : 0;
      size = start + amount * section.bytesPerAddress - address;
      if (size < 0)
        throw new Fault(`this would move back by ${-size} bytes; for code at a lower address, open another section`);
    }
    if (size < 0 || size > MAX_BYTES) throw new Fault(roomMessage(size));
    return size;
  }
}

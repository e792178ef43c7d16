// Writes the bytes of sections whose addresses are final, and reports whatever does not fit.
import type { Cpu, RelocationType } from '../../isa/cpu.ts';
import { unitReader } from '../../isa/decoder.ts';
import { writeVariant } from '../../isa/encoder.ts';
import type { NumberOperand } from '../../isa/operands.ts';
import { type Instruction, placeOf } from '../../isa/variant.ts';
import { symbolOfExpression } from '../layout/deferred-expressions.ts';
import { MIXED } from '../layout/evaluate.ts';
import type { Fitter } from '../layout/fit.ts';
import type { Layout } from '../layout/relax.ts';
import { relocationFor, relocationsOf } from '../layout/relocations.ts';
import { ADDRESS_BYTES, type Stubs } from '../layout/stubs.ts';
import { type Diagnostics, Fault } from '../source/diagnostics.ts';
import type { Expression } from '../syntax/expression.ts';
import {
  addressIn,
  byteAddressOf,
  InputSection,
  type InstructionPiece,
  Name,
  type PaddingPiece,
  type Piece,
  type StubsPiece,
} from '../unit.ts';
import { misfit } from './misfit.ts';
import { leb128Bytes, refuseUnlessFits, shownNumber, storeNumber } from './numbers.ts';

export interface PendingRelocation {
  offset: number;
  type: number;
  target: Name | InputSection;
  addend: number;
}

export interface EmitSetting {
  cpu: Cpu;
  fitter: Fitter;
  layout: Layout;
  stubs: Stubs;
  diagnostics: Diagnostics;
  isRelocatable: boolean;
  /** Says that a name is undefined, and what may have been meant. */
  describeMissing(name: Name): string;
}

/** Fills `bytes`, which are the section's own, and gives what is left for a linker. */
export function emitSection(
  setting: EmitSetting,
  section: InputSection,
  bytes: Uint8Array | undefined,
): PendingRelocation[] {
  return new Emitter(setting, section, bytes).run();
}

class Emitter {
  private readonly relocations: PendingRelocation[] = [];
  private previous?: Instruction;
  private hasWarnedOfAlignment = false;
  private readonly placeProblems = new Set<'error' | 'warning'>();

  constructor(
    private readonly setting: EmitSetting,
    private readonly section: InputSection,
    /** Absent for a section that only reserves room. */
    private readonly bytes: Uint8Array | undefined,
  ) {}

  run(): PendingRelocation[] {
    const { section, bytes, setting } = this;
    for (const { start, length, offset, tail } of bytes ? section.fragments : []) {
      if (bytes) copy(section.bytes, start, length, bytes, offset);
      if (tail?.kind === 'stubs' && tail.size > 0) this.stubs(tail);
    }
    for (const piece of section.pieces) {
      try {
        this.piece(piece, piece.fragment.offset + piece.offset);
      } catch (thrown) {
        const isInObject = thrown instanceof Fault && !piece.line;
        setting.diagnostics.caught(
          isInObject
            ? new Fault(`${section.from}: ${section.name}+0x${piece.offset.toString(16)}: ${thrown.message}`)
            : thrown,
          piece.line,
          piece.at,
        );
      }
    }
    return this.relocations;
  }

  private piece(piece: Piece, offset: number): void {
    const { bytes, section } = this;
    if (piece.kind === 'instruction' && bytes) {
      this.instruction(piece, bytes, offset);
    } else if ('amount' in piece) {
      this.padding(piece, offset);
    } else if (!bytes) {
      const start = piece.fragment.start + piece.offset;
      if (piece.kind === 'bytes' && section.bytes.subarray(start, start + piece.size).every((byte) => byte === 0))
        return;
      throw new Fault(`${section.name} only reserves room, so it cannot hold code or data`);
    } else if (piece.kind === 'value') {
      this.value(piece.value, piece.size, offset, piece.relocation);
    } else if (piece.kind === 'leb128') {
      bytes.set(leb128Bytes(this.evaluate(piece.value), piece.isSigned, piece.size), offset);
      if (this.setting.isRelocatable && !this.setting.fitter.evaluator.isConstant) throw new Fault(NEEDS_ADDRESS);
    }
    if (piece.kind !== 'instruction' && piece.size > 0) this.previous = undefined;
    if (this.setting.cpu.source.misplaced && !this.setting.isRelocatable) this.checkPlace(piece, offset);
  }

  private checkPlace(piece: Piece, offset: number): void {
    const { cpu, diagnostics } = this.setting;
    const { address: start, size, bytesPerAddress, traits, isDummy } = this.section;
    if (!traits.allocated || isDummy || this.section.isUnchecked) return;
    const section = { start: start / bytesPerAddress, end: (start + size) / bytesPerAddress };
    const kind = piece.kind === 'instruction' ? piece.kind : 'amount' in piece && !piece.pattern ? 'room' : 'data';
    const read = unitReader({ ...cpu.encoding, unitBytes: bytesPerAddress }, this.bytes ?? new Uint8Array(), offset);
    const count = Math.min(piece.size / bytesPerAddress, cpu.source.addressCount ?? 2 ** cpu.addressBits);
    for (let index = 0; index < count && !this.placeProblems.has('error'); index++) {
      const address = Math.floor((start + offset) / bytesPerAddress) + index;
      const problem = cpu.source.misplaced?.({ address, kind, content: read(index) ?? 0, section });
      if (!problem) continue;
      if ('error' in problem) diagnostics.error(problem.error, piece.line, piece.at);
      else if (!this.placeProblems.has('warning')) diagnostics.warn(problem.warning, piece.line, piece.at);
      this.placeProblems.add('error' in problem ? 'error' : 'warning');
    }
  }

  private padding(piece: PaddingPiece, offset: number): void {
    this.setting.layout.padding(piece);
    const { pattern, size } = piece;
    if (!pattern?.some((byte) => byte !== 0) || !this.bytes) return;
    // What a pattern does not fill comes first, so that the pattern itself is aligned.
    const start = offset + (size % pattern.length);
    const room = this.bytes.subarray(start, offset + size);
    if (room.length > 0) room.set(pattern);
    for (let done = pattern.length; done < room.length; done *= 2) room.copyWithin(done, 0, done);
  }

  private stubs(piece: StubsPiece): void {
    const offset = piece.fragment.offset + piece.offset;
    const { bytes, jumps } = this.setting.stubs.finish(piece);
    this.bytes?.set(bytes, offset);
    for (const jump of jumps) this.value(jump.target, ADDRESS_BYTES, offset + jump.offset);
  }

  /** Its value, which an undefined symbol may be part of only in an object file, or if it is weak. */
  private evaluate(expression: Expression): number {
    const { fitter, isRelocatable, describeMissing } = this.setting;
    const value = fitter.evaluator.evaluate(expression);
    const { missing } = fitter.evaluator;
    if (missing && (missing.name.isTemporary || !(isRelocatable || missing.name.binding === 'weak'))) {
      throw new Fault(describeMissing(missing.name), missing.at);
    }
    return value;
  }

  private value(expression: Expression, size: number, offset: number, given?: RelocationType): void {
    const { cpu, fitter, isRelocatable } = this.setting;
    const { evaluator } = fitter;
    let value = this.evaluate(expression);
    if (isRelocatable && (given || !evaluator.isConstant)) {
      const isRelative = evaluator.minus === this.section;
      const relocation =
        given ?? relocationsOf(cpu).find((type) => type.bytes === size && !!type.isRelative === isRelative);
      if (!relocation) throw new Fault(NEEDS_ADDRESS);
      if (!isRelative && (evaluator.minus || evaluator.base === MIXED))
        this.defer(expression, offset, relocation.type, 0);
      else this.relocate(offset, relocation.type, isRelative ? value + offset + size : value);
      return;
    }
    if (given?.isRelative) value -= this.section.address + offset + size;
    const limit = 2 ** (8 * size - 1);
    if (given?.isRelative ? size < 4 && (value < -limit || value >= limit) : given?.accepts?.(value) === false) {
      throw new Fault(`${shownNumber(value)} is out of reach of a relocation of type ${given?.type}`);
    }
    if (!given?.accepts) refuseUnlessFits(value, size);
    storeNumber(value, size, cpu.encoding.bigEndian, this.bytes as Uint8Array, offset);
  }

  /** Leaves a whole expression to our linker. */
  private defer(expression: Expression, offset: number, type: number, addend: number, at?: number): void {
    const target = this.section.defersExpressions && symbolOfExpression(expression, this.setting.fitter.evaluator);
    if (!target) throw new Fault(NEEDS_ADDRESS, at);
    this.relocations.push({ offset, type, target, addend });
  }

  /** Leaves the value that was last worked out to the linker. */
  private relocate(offset: number, type: number, value: number): void {
    const { evaluator } = this.setting.fitter;
    const { base, via } = evaluator;
    if (base === MIXED) throw new Fault(NEEDS_ADDRESS);
    if (base instanceof InputSection && via && via.binding !== 'local') {
      this.relocations.push({
        offset,
        type,
        target: via.linked ?? via,
        addend: value - evaluator.evaluate({ kind: 'name', name: via, at: 0 }),
      });
    } else if (base instanceof InputSection || base instanceof Name) {
      this.relocations.push({ offset, type, target: base, addend: value });
    } else {
      this.relocations.push({ offset, type, target: ZERO, addend: value });
    }
  }

  private instruction(piece: InstructionPiece, bytes: Uint8Array, offset: number): void {
    const { section } = this;
    const { cpu, diagnostics } = this.setting;
    const address = addressIn(section, byteAddressOf(piece));
    const { unitBytes } = cpu.encoding;
    if (byteAddressOf(piece) % unitBytes !== 0 && !this.hasWarnedOfAlignment) {
      this.hasWarnedOfAlignment = true;
      diagnostics.warn(
        `this instruction cannot run, as its address is not a multiple of ${unitBytes}; align it`,
        piece.line,
        piece.at,
      );
    }
    const values = piece.isEncoded ? undefined : this.encode(piece, address, bytes, offset);
    if (!cpu.source.warning) return;
    const { variant, args } = piece.chosen;
    const instruction = {
      variant,
      address,
      values: piece.chosen.values ?? values?.slice(0, args.length) ?? [],
    };
    const warning = cpu.source.warning?.(instruction, this.previous);
    if (warning) diagnostics.warn(warning, piece.line, piece.at);

    this.previous = instruction;
  }

  private encode(piece: InstructionPiece, address: number, bytes: Uint8Array, offset: number): number[] {
    const { section } = this;
    const { cpu, fitter, isRelocatable } = this.setting;
    for (const { value } of piece.chosen.args) if (typeof value !== 'number') this.evaluate(value);
    if (!fitter.fits(piece.chosen, section, address, 'strict')) {
      const { length } = piece.chosen.variant;
      const matches = piece.matches.filter(({ variant }) => variant.length === length);
      const index = fitter.first(matches, section, address);
      if (index < 0) throw misfit(cpu, fitter, piece, address);
      piece.chosen = matches[index];
    }
    const { variant, args } = piece.chosen;
    writeVariant(cpu.encoding, variant, fitter.raws, bytes, offset);
    for (const index of isRelocatable ? fitter.deferred : []) {
      const field = variant.fields[index];
      const { relativeTo } = field.type as NumberOperand;
      const { type, bytes: size } = relocationFor(cpu, field) as RelocationType;
      const place = placeOf(cpu.encoding, variant, field, address);
      const value = this.evaluate(args[index].value);
      const at = offset + place.fieldEnd - address - size;
      const addend = relativeTo ? place.fieldEnd - relativeTo(place) : 0;
      if (fitter.evaluator.minus || fitter.evaluator.base === MIXED)
        this.defer(args[index].value, at, type, addend, piece.at + args[index].at);
      else this.relocate(at, type, value + addend);
    }
    return fitter.values;
  }
}

/** Most fragments are too short to be worth a view of their own. */
function copy(from: Uint8Array, start: number, length: number, to: Uint8Array, offset: number): void {
  if (length > 256) to.set(from.subarray(start, start + length), offset);
  else for (let index = 0; index < length; index++) to[offset + index] = from[start + index];
}

const NEEDS_ADDRESS = 'no relocation can express this value, so it cannot be left to a linker';

/** Stands for no symbol, in a relocation whose target is a plain number. */
export const ZERO = Object.assign(new Name(''), { value: 0 });

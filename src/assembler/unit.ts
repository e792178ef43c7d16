// A translation unit: the sections and symbols of one source or object file, before they have addresses.
import type { ImageSymbol } from '../image/image.ts';
import type { RelocationType } from '../isa/cpu.ts';
import type { Line } from './source/text.ts';
import type { Match } from './syntax/bindings.ts';
import type { Expression } from './syntax/expression.ts';

/** The most bytes that a program may hold or pad. */
export const MAX_BYTES = 256 * 1024 * 1024;

export class Unit {
  sections: InputSection[] = [];
  /** The latest of each name. A name that is set again is a new symbol. */
  readonly symbols = new Map<string, Name>();
  /** Where the source says that the program starts. */
  entry?: { value: Expression; line: Line };
  /** Values that were needed before addresses were final. */
  readonly assumptions: { expression: Expression; value: number; line: Line }[] = [];
  /** The files that a compiler's `.file` directives number. */
  readonly compiledFiles = new Map<number, string>();
  /** Every line that was read, if a listing is wanted. */
  readonly listed: Line[] = [];
  /** Each time that a line named something, if an editor wants to know. */
  mentions?: Mention[];

  constructor(
    readonly name: string,
    /** Room that it only reserves is left out of a ROM, and an undefined name may match one in another case. */
    readonly isVendors = false,
  ) {}
}

export type Mention = { line: Line; text: string } & (
  | { symbol: Name }
  | { macro: 'defined' | 'used' }
  | { included: string }
);

/** A symbol: a label if it has a `fragment`, a constant or an alias if it has a `value`, otherwise undefined here. */
export class Name {
  fragment?: Fragment = undefined;
  offset = 0;
  value?: Expression = undefined;
  binding: ImageSymbol['binding'] = 'local';
  kind: ImageSymbol['kind'] = 'label';
  size?: Expression = undefined;
  common?: { size: number; alignment: number } = undefined;
  /** Where it was defined. */
  line?: Line = undefined;
  isVariable = false;
  isDeclaredLocal = false;
  /** It stays out of the symbol table. */
  isTemporary = false;
  isUsed = false;
  isEvaluating = false;
  /** The definition that the linker chose for it, if that is another. */
  linked?: Name = undefined;

  constructor(readonly text: string) {}

  get isDefined(): boolean {
    return this.fragment !== undefined || this.value !== undefined;
  }
}

export interface SectionTraits {
  allocated: boolean;
  executable: boolean;
  writable: boolean;
  /** It holds only reserved room. */
  isBlank: boolean;
}

export class InputSection {
  fragments: Fragment[] = [];
  /** The bytes of all its fragments, without their tails. */
  bytes = new Uint8Array(64);
  length = 0;
  alignment = 1;
  /** Its size is rounded up to a multiple of this. */
  sizeMultiple = 1;
  /** The address that the source gives it. */
  origin?: { value: Expression; line?: Line };
  /** The offset of a `.org` that comes before anything else. A linked image starts there, without padding. */
  leadingOrigin?: number;
  /** Its labels are plain numbers, which linking does not change. */
  isAbsolute = false;
  /** It only names offsets, and is left out of the output. */
  isDummy = false;
  /** It need not fit the chip's memories. */
  isUnchecked = false;
  /** The sections of its name from all files start at one address, as Hitachi's COMMON sections do. */
  isOverlaid = false;
  /** In an object file, it may leave to our linker an expression that no relocation can hold. */
  defersExpressions = false;
  /** The source is for a mode in which addresses have only this many bits. */
  addressBits?: number = undefined;
  bytesPerAddress = 1;
  /** The file that it comes from. */
  from = '';
  /** Of sections in the same group, from different files, the linker keeps the first. */
  group?: string;
  /** In bytes, as are all offsets and sizes. */
  address = 0;
  size = 0;
  pieces: Piece[] = [];
  /** Where the code for each line of a compiler's source starts. */
  readonly compiledLines: {
    fragment: Fragment;
    offset: number;
    file: string;
    line: number;
    view: number;
    isStatement?: boolean;
  }[] = [];

  constructor(
    readonly name: string,
    public traits: SectionTraits,
  ) {
    this.fragments.push(new Fragment(this, 0));
  }

  get last(): Fragment {
    return this.fragments[this.fragments.length - 1];
  }

  /** Adds zeros, and gives their index in `bytes`. */
  grow(count: number): number {
    const at = this.length;
    if (at + count > this.bytes.length) {
      const larger = new Uint8Array(Math.max(at + count, at * 2));
      larger.set(this.bytes);
      this.bytes = larger;
    }
    this.length += count;
    this.last.length += count;
    return at;
  }

  /** Takes over what another holds, after its own. */
  append(other: InputSection): void {
    const start = this.grow(other.length);
    this.last.length -= other.length;
    this.bytes.set(other.bytes.subarray(0, other.length), start);
    for (const fragment of other.fragments) {
      fragment.section = this;
      fragment.start += start;
    }
    this.fragments = this.fragments.concat(other.fragments);
    this.pieces = this.pieces.concat(other.pieces);
    this.alignment = Math.max(this.alignment, other.alignment);
  }

  endFragment(tail: Tail): void {
    this.last.tail = tail;
    this.fragments.push(new Fragment(this, this.length));
  }
}

/** As in GNU as: a fixed number of bytes, then perhaps a variable part, the tail, whose size depends on addresses. */
export class Fragment {
  /** From the start of its section. */
  offset = 0;
  length = 0;
  tail?: Tail = undefined;

  constructor(
    public section: InputSection,
    /** Its index in the section's `bytes`. */
    public start: number,
  ) {}
}

interface Placed {
  readonly fragment: Fragment;
  /** From the start of the fragment. */
  readonly offset: number;
  size: number;
  /** Absent for a piece of an object file. */
  readonly line?: Line;
  /** The column that messages point at. */
  readonly at: number;
}

export interface InstructionPiece extends Placed {
  readonly kind: 'instruction';
  readonly matches: readonly Match[];
  chosen: Match;
  /** Its bytes are in the section already. */
  readonly isEncoded: boolean;
}

export interface ValuePiece extends Placed {
  readonly kind: 'value';
  value: Expression;
  /** How an object file wants it stored. */
  readonly relocation?: RelocationType;
}

export interface BytesPiece extends Placed {
  readonly kind: 'bytes';
}

/** Room up to a multiple or an offset, or of a size. */
export interface PaddingPiece extends Placed {
  readonly kind: 'align' | 'advance' | 'space';
  readonly amount: Expression;
  /** Repeated to fill it. Without one the room is only reserved. */
  readonly pattern?: Uint8Array;
  /** An alignment that would take more is skipped. */
  readonly limit: number;
}

/** A number in as many groups of seven bits as it needs. */
export interface Leb128Piece extends Placed {
  readonly kind: 'leb128';
  readonly value: Expression;
  readonly isSigned: boolean;
}

/** Jumps that stand in for the targets that a table of 16-bit distances cannot reach. */
export interface StubsPiece extends Placed {
  readonly kind: 'stubs';
  readonly entries: readonly { piece: ValuePiece; target: Expression; base: Expression }[];
  readonly far: Map<unknown, { index: number; target: Expression }>;
}

export type Tail = InstructionPiece | PaddingPiece | Leb128Piece | StubsPiece;
/** What one statement, or one relocation, contributes to a section. */
export type Piece = Tail | ValuePiece | BytesPiece;

export function byteAddressOf({ fragment, offset }: Pick<Placed, 'fragment' | 'offset'>): number {
  return fragment.section.address + fragment.offset + offset;
}

/** The address as the processor counts it. */
export function addressIn({ bytesPerAddress }: InputSection, byteAddress: number): number {
  return Math.floor(byteAddress / bytesPerAddress);
}

// Captures of Ethernet frames, as tcpdump and Wireshark keep them. It writes pcap, and reads pcap and pcapng.
import { InputError } from '../../errors.ts';
import { describeBytes } from '../../text/resemblance.ts';
import { FRAME } from './ethernet.ts';

export interface CapturedFrame {
  seconds: number;
  bytes: Uint8Array;
}

export interface Capture {
  frames: CapturedFrame[];
  /** What was left out or cut. */
  notes: string[];
}

const MAGIC = { microseconds: 0xa1b2c3d4, nanoseconds: 0xa1b23c4d, section: 0x0a0d0d0a, byteOrder: 0x1a2b3c4d };
const BLOCK = { interface: 1, simple: 3, enhanced: 6 } as const;
const RESOLUTION_OPTION = 9;
const ETHERNET = 1;
const MOST_FRAMES = 1_000_000;

const littleEndian = (words: number[]) => {
  const view = new DataView(new ArrayBuffer(4 * words.length));
  for (const [index, word] of words.entries()) view.setUint32(4 * index, word, true);
  return new Uint8Array(view.buffer);
};

/** Version 2.4, with times in nanoseconds. */
export const pcapHeader = () => littleEndian([MAGIC.nanoseconds, 0x00040002, 0, 0, 0xffff, ETHERNET]);

export function pcapRecord({ seconds, bytes }: CapturedFrame): Uint8Array {
  const nanoseconds = Math.min(Math.round((seconds % 1) * 1e9), 1e9 - 1);
  const record = new Uint8Array(16 + bytes.length);
  record.set(littleEndian([Math.floor(seconds), nanoseconds, bytes.length, bytes.length]));
  record.set(bytes, 16);
  return record;
}

class CaptureReader {
  readonly frames: CapturedFrame[] = [];
  readonly counts = { cut: 0, unusable: 0 };
  isLittle = true;
  private readonly view: DataView;

  constructor(
    private readonly name: string,
    private readonly file: Uint8Array,
  ) {
    this.view = new DataView(file.buffer, file.byteOffset, file.length);
  }

  /** Whether a number is one of these in either byte order, which it then adopts. */
  hasMagic(at: number, ...magics: number[]): boolean {
    return [true, false].some((isLittle) => {
      this.isLittle = isLittle;
      return at + 4 <= this.file.length && magics.includes(this.word(at));
    });
  }

  /** This and `readBlocks` give where they stopped. */
  readRecords(): number {
    const { length } = this.file;
    if (length < 24) throw this.damaged(0);
    this.checkLink(this.word(20) & 0xffff);
    const unit = this.word(0) === MAGIC.nanoseconds ? 1e-9 : 1e-6;
    let at = 24;
    for (; at + 16 <= length && at + 16 + this.word(at + 8) <= length; at += 16 + this.word(at + 8))
      this.add(this.word(at) + unit * this.word(at + 4), at + 16, this.word(at + 8), this.word(at + 12));
    return at;
  }

  readBlocks(): number {
    let interfaces: { link: number; unit: number }[] = [];
    let at = 0;
    while (at + 12 <= this.file.length) {
      const type = this.word(at);
      if (type === MAGIC.section && !this.hasMagic(at + 8, MAGIC.byteOrder)) throw this.damaged(at);
      const size = this.word(at + 4);
      const end = at + size - 4;
      if (at + size > this.file.length) break;
      if (size < (type === BLOCK.enhanced ? 32 : type === BLOCK.interface || type === BLOCK.simple ? 16 : 12))
        throw this.damaged(at);
      if (type === MAGIC.section) interfaces = [];
      else if (type === BLOCK.interface) interfaces.push({ link: this.half(at + 8), unit: this.unitIn(at + 16, end) });
      else if (type === BLOCK.simple || type === BLOCK.enhanced) {
        const isSimple = type === BLOCK.simple;
        const source = interfaces[isSimple ? 0 : this.word(at + 8)];
        if (!source || (!isSimple && at + 28 + this.word(at + 20) > end)) throw this.damaged(at);
        this.checkLink(source.link);
        const original = this.word(at + (isSimple ? 8 : 24));
        if (isSimple) this.add(this.frames.at(-1)?.seconds ?? 0, at + 12, Math.min(original, size - 16), original);
        else
          this.add(
            (this.word(at + 12) * 2 ** 32 + this.word(at + 16)) * source.unit,
            at + 28,
            this.word(at + 20),
            original,
          );
      }
      at += size;
    }
    return at;
  }

  private word(at: number): number {
    return this.view.getUint32(at, this.isLittle);
  }

  private half(at: number): number {
    return this.view.getUint16(at, this.isLittle);
  }

  /** The seconds in one tick of an interface's time stamps, from its options. */
  private unitIn(start: number, end: number): number {
    for (let at = start; at + 5 <= end; at += 4 + 4 * Math.ceil(this.half(at + 2) / 4)) {
      const code = this.file[at + 4];
      if (this.half(at) === RESOLUTION_OPTION) return (code & 0x80 ? 2 : 10) ** -(code & 0x7f);
    }
    return 1e-6;
  }

  private checkLink(link: number): void {
    if (link === ETHERNET) return;
    throw new InputError(
      `${this.name} has frames of link type ${link}; capture on one Ethernet interface, not on "any"`,
    );
  }

  private damaged(at: number): InputError {
    return new InputError(`${this.name} is damaged at byte ${at}`);
  }

  private add(seconds: number, at: number, size: number, original: number): void {
    if (this.frames.length === MOST_FRAMES)
      throw new InputError(`${this.name} has more than the limit of ${MOST_FRAMES} frames`);
    if (size < FRAME.headerBytes || size > FRAME.mostBytes) this.counts.unusable++;
    else {
      if (size < original) this.counts.cut++;
      this.frames.push({ seconds, bytes: this.file.subarray(at, at + size) });
    }
  }
}

export function readCapture(name: string, file: Uint8Array): Capture {
  const reader = new CaptureReader(name, file);
  const isPcap = reader.hasMagic(0, MAGIC.microseconds, MAGIC.nanoseconds);
  if (!isPcap && !reader.hasMagic(0, MAGIC.section))
    throw new InputError(`${name} is not a pcap or pcapng file; it holds ${describeBytes(file)}`);
  const end = isPcap ? reader.readRecords() : reader.readBlocks();
  const { cut, unusable } = reader.counts;
  const notes = [
    end < file.length && `${name} is cut short; what follows byte ${end} is left out`,
    cut > 0 && `${name}: ${cut} of its frames were captured only in part, and are played so`,
    unusable > 0 && `${name}: ${unusable} of its frames are too short or too long for Ethernet, and are left out`,
  ];
  return { frames: reader.frames, notes: notes.filter((note) => note !== false) };
}

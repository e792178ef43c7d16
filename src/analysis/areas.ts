import type { Section } from '../image/image.ts';
import { lastAtOrBefore } from '../image/symbols.ts';
import type { Cpu, Peek } from '../isa/cpu.ts';
import { decode, unitReader } from '../isa/decoder.ts';
import type { Instruction } from '../isa/variant.ts';

/** What a byte has been found to be. An item's first byte has its kind, and the others are `Inside`. */
export enum Mark {
  Unknown,
  Inside,
  Code,
  Text,
  Number,
  Pointer,
}

/** A section's bytes, and what is known of each. */
export interface Area {
  readonly section: Section;
  readonly start: number;
  readonly end: number;
  readonly bytes: Uint8Array;
  readonly marks: Uint8Array;
  /** 1 where there may be a label or something to remark. It spares most lines from looking. */
  readonly annotated: Uint8Array;
}

/** An area of a board, as far as mirrors and RAM matter. */
export interface MemoryArea {
  readonly name: string;
  readonly start: number;
  readonly size: number;
  readonly kind?: string;
  readonly mirrorOf?: string;
}

/** The memory under analysis. All addresses in the disassembler count bytes, except those within an `Instruction`. */
export class Areas {
  /** In address order. Where sections overlap, as overlays do, an address belongs to the last. */
  readonly all: readonly Area[];
  readonly pointerSize: 2 | 4;
  private readonly codeEnd: number;
  private recent?: Area;

  constructor(
    readonly cpu: Cpu,
    sections: readonly Section[],
    private readonly memory: readonly MemoryArea[] = [],
  ) {
    this.all = sections
      .flatMap((section) => {
        const { address: start, bytes, allocated } = section;
        if (!allocated || !bytes?.length) return [];
        const [marks, annotated] = [new Uint8Array(bytes.length), new Uint8Array(bytes.length)];
        return [{ section, start, end: start + bytes.length, bytes, marks, annotated }];
      })
      .sort((a, b) => a.start - b.start);
    this.codeEnd = 2 ** cpu.addressBits * cpu.encoding.bytesPerAddress;
    this.pointerSize = cpu.addressBits > 16 ? 4 : 2;
  }

  at(address: number): Area | undefined {
    const { recent } = this;
    if (recent && address >= recent.start && address < recent.end) return recent;
    const area = this.all[lastAtOrBefore(this.all, address, ({ start }) => start)];
    if (!area || address >= area.end) return undefined;
    this.recent = area;
    return area;
  }

  /** Where the image has the byte that a mirror shows at an address. Any other address stays as it is. */
  unmirrored(address: number): number {
    const mirror = this.memory.find(({ start, size }) => address >= start && address - start < size);
    const original = this.memory.find(({ name }) => name === mirror?.mirrorOf);
    if (!mirror || !original || this.at(address)) return address;
    return original.start + ((address - mirror.start) % original.size);
  }

  readonly peek: Peek = (address, size) => {
    const area = this.at(address);
    return area && address + size <= area.end ? this.numberIn(area, address, size) : undefined;
  };

  numberIn({ bytes, start }: Area, address: number, size: number): number {
    const { bigEndian } = this.cpu.encoding;
    let number = 0;
    for (let at = 0; at < size; at++) number = number * 256 + bytes[address - start + (bigEndian ? at : size - 1 - at)];
    return number;
  }

  /** The byte address of an address as code writes it. */
  ofCode(codeAddress: number): number {
    return (codeAddress >>> 0) * this.cpu.encoding.bytesPerAddress;
  }

  sizeOf({ variant }: Instruction): number {
    return variant.length * this.cpu.encoding.bytesPerAddress;
  }

  /** In a dump of the whole address space, RAM holds whatever it did at the time. */
  isDumpedRam(address: number): boolean {
    const [only] = this.all;
    if (this.memory.length === 0 || this.all.length !== 1) return false;
    const kindAt = (at: number) => this.memory.find(({ start, size }) => at >= start && at < start + size)?.kind;
    return kindAt(only.start) === 'rom' && kindAt(address) === 'ram';
  }

  mayHoldCode(address: number, area = this.at(address)): boolean {
    const isReachable = address % this.cpu.encoding.unitBytes === 0 && address < this.codeEnd;
    return isReachable && area?.section.executable === true && !this.isDumpedRam(address);
  }

  decode(address: number, area = this.at(address)): Instruction | undefined {
    const { cpu } = this;
    if (!area || !this.mayHoldCode(address, area)) return undefined;
    const read = unitReader(cpu.encoding, area.bytes, address - area.start);
    return decode(cpu, read, address / cpu.encoding.bytesPerAddress);
  }

  markAt(address: number): Mark | undefined {
    const area = this.at(address);
    return area?.marks[address - area.start];
  }

  isFree(address: number, size: number, area = this.at(address)): boolean {
    if (!area || address + size > area.end) return false;
    for (let at = address - area.start; at < address - area.start + size; at++) if (area.marks[at]) return false;
    return true;
  }

  /** Marks an item, unless another has any of its bytes. */
  claim(address: number, size: number, mark: Mark, area = this.at(address)): boolean {
    if (!area || !this.isFree(address, size, area)) return false;
    const offset = address - area.start;
    area.marks[offset] = mark;
    for (let at = 1; at < size; at++) area.marks[offset + at] = Mark.Inside;
    return true;
  }

  annotate(address: number): void {
    const area = this.at(address);
    if (area) area.annotated[address - area.start] = 1;
  }

  /** The start of the item that holds `address`. */
  itemStart(address: number): number {
    let start = address;
    while (this.markAt(start) === Mark.Inside) start--;
    return start;
  }
}

// An entry of a jump table that cannot reach its target points at a stub, which jumps there.
import type { Cpu } from '../../isa/cpu.ts';
import { type InstructionEncoder, instructionEncoder } from '../encode-instruction.ts';
import type { Expression } from '../syntax/expression.ts';
import { byteAddressOf, type StubsPiece } from '../unit.ts';
import type { Evaluator } from './evaluate.ts';

export class Stubs {
  private encoder?: InstructionEncoder;

  constructor(
    private readonly cpu: Cpu,
    private readonly evaluator: Evaluator,
  ) {}

  /** Adds a stub for each target that has gone out of reach, and gives the size of them all. */
  grow({ entries, far }: StubsPiece): number {
    for (const { target, base } of entries.toReversed()) {
      if (far.has(keyOf(target))) continue;
      const address = this.evaluator.evaluate(target);
      const section = this.evaluator.base;
      const distance = address - this.evaluator.evaluate(base);
      const isFar = section !== undefined && section === this.evaluator.base && Math.abs(distance + 0.5) > 0x8000;
      if (isFar) far.set(keyOf(target), { index: far.size, target });
    }
    return far.size > 0 ? this.offsetOf(far.size) : 0;
  }

  /** The stubs' bytes. Each far entry of the table is pointed at its stub, and `jumps` says where targets belong. */
  finish(piece: StubsPiece): { bytes: Uint8Array; jumps: { offset: number; target: Expression }[] } {
    const bytes = new Uint8Array(piece.size);
    const address = byteAddressOf(piece);
    bytes.set(this.encode(this.source.skip, address, address + piece.size).slice(0, this.offsetOf(0)));
    for (const { piece: entry, target, base } of piece.entries) {
      const stub = piece.far.get(keyOf(target));
      if (stub) entry.value = address + this.offsetOf(stub.index) - this.evaluator.evaluate(base);
    }
    const jumps = [...piece.far.values()].map(({ index, target }) => {
      bytes.set(this.encode([this.source.jump], 0, 0), this.offsetOf(index));
      return { offset: this.offsetOf(index + 1) - ADDRESS_BYTES, target };
    });
    return { bytes, jumps };
  }

  private get source(): { skip: readonly string[]; jump: string } {
    return this.cpu.source.gnu?.farWords ?? { skip: [], jump: '' };
  }

  private sizes?: { skip: number; jump: number };

  private offsetOf(index: number): number {
    this.sizes ??= {
      skip: this.encode(this.source.skip, 0, 0).length,
      jump: this.encode([this.source.jump], 0, 0).length,
    };
    return this.sizes.skip + index * this.sizes.jump;
  }

  private encode(lines: readonly string[], address: number, target: number): number[] {
    this.encoder ??= instructionEncoder(this.cpu, 'gnu');
    const bytes: number[] = [];
    for (const line of lines)
      bytes.push(...(this.encoder(line.replace('{}', `${target}`), address + bytes.length) ?? []));
    return bytes;
  }
}

/** A stub ends in its target's address. */
export const ADDRESS_BYTES = 4;

function keyOf(target: Expression): unknown {
  return typeof target === 'object' && target.kind === 'name' ? target.name : target;
}

import type { Cpu } from '../../isa/cpu.ts';
import { CONTROL, TRACE_COLUMNS } from '../arena.ts';
import { fetchAccess } from '../recorder.ts';
import { type Body, W } from '../wasm/encoding.ts';

/** Emits the stores that append memory references to the recorder's columns, for an instruction at any address. */
export class Rows {
  constructor(
    private readonly body: Body,
    private readonly cpu: Cpu,
    /** The local that holds the instruction's address. */
    private readonly pc: number,
  ) {}

  add(pushAddress: () => void, access: number): void {
    const { body } = this;
    body.loadWord(CONTROL.traceCursor);
    pushAddress();
    body.memory(W.store, TRACE_COLUMNS.address);
    body.loadWord(CONTROL.traceCursor).constant(access).memory(W.store, TRACE_COLUMNS.access);
    body.loadWord(CONTROL.traceCursor).get(this.pc).memory(W.store, TRACE_COLUMNS.pc);
    body.storeWord(CONTROL.traceCursor, () => body.loadWord(CONTROL.traceCursor).with(W.add, 4));
  }

  /** The aligned pieces of code that start inside an instruction of `length` addresses. */
  fetches(length: number): void {
    const { fetchBytes, encoding } = this.cpu;
    const bytes = length * encoding.bytesPerAddress;
    for (let ahead = 0; ahead < bytes; ahead += fetchBytes) {
      this.pushByteAddress()
        .with(W.mul, -1)
        .with(W.and, fetchBytes - 1)
        .with(W.below, bytes - ahead);
      const pushPiece = () =>
        this.pushByteAddress()
          .with(W.add, ahead + fetchBytes - 1)
          .with(W.and, -fetchBytes);
      this.body.when(() => this.add(pushPiece, fetchAccess(this.cpu)));
    }
  }

  /** A jump into the middle of a piece of code fetches that piece. */
  landing(): void {
    const { fetchBytes, encoding } = this.cpu;
    if (fetchBytes <= encoding.bytesPerAddress) return;
    this.pushByteAddress().with(W.and, fetchBytes - 1);
    this.body.when(() => this.add(() => this.pushByteAddress().with(W.and, -fetchBytes), fetchAccess(this.cpu)));
  }

  private pushByteAddress(): Body {
    return this.body.get(this.pc).with(W.mul, this.cpu.encoding.bytesPerAddress);
  }
}

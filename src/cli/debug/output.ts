import { writeAll } from '../host/files.ts';

const LINE_FEED = 0x0a;

/** Standard output, shared by the guest and the monitor, whose lines each start a line of their own. */
export class SharedOutput {
  private readonly pending: number[] = [];
  private isMidLine = false;

  /** A byte from a board's console. */
  put(byte: number): void {
    if (this.pending.push(byte) === 1) setImmediate(() => this.flush());
  }

  noteWritten(bytes?: Uint8Array): void {
    if (bytes?.length) this.isMidLine = bytes.at(-1) !== LINE_FEED;
  }

  endLine(): void {
    this.flush();
    if (this.isMidLine) this.write(Uint8Array.of(LINE_FEED));
  }

  print(line: string): void {
    this.endLine();
    this.write(Buffer.from(`${line}\n`));
  }

  private flush(): void {
    this.write(Uint8Array.from(this.pending.splice(0)));
  }

  private write(bytes: Uint8Array): void {
    this.noteWritten(bytes);
    try {
      writeAll(1, bytes);
    } catch (error) {
      process.stdout.emit('error', error);
    }
  }
}

import type { Part } from '../../engine/machine.ts';
import { ERRNO, type FileStatus, freeDescriptor, type HostSystem, type OpenMode } from '../../hosted/system.ts';
import { estimateBytes } from './checkpoints.ts';
import { InputStream } from './input-stream.ts';
import { Journal } from './journal.ts';
import type { Tape } from './transcript.ts';

type Result = number | Uint8Array | FileStatus;

/** An open file as the guest knows it: enough to open it again. */
type GuestFile = { stream: number; position?: number } | { path: string; mode: OpenMode; position: number };

/**
 * Stands between a hosted program and the outside. A call that was made before gives what it gave then, and does
 * nothing. Where the run goes a new way, or on from a snapshot, files are opened again where the guest left them.
 */
export class RecordedSystem implements HostSystem, Part {
  state = new Map<number, GuestFile>([0, 1, 2].map((stream) => [stream, { stream }]));
  readonly journal = new Journal<Result>((result) => 48 + estimateBytes(result));
  /** The outside's descriptors, by the guest's. */
  private readonly opened = new Map<number, number>();
  private readonly input: InputStream;

  constructor(
    private readonly outside: HostSystem,
    private readonly console?: Tape<number>,
  ) {
    this.input = new InputStream(outside);
  }

  /** The run will not go on as it was recorded. */
  diverge(): void {
    if (this.journal.forgetUpcoming().length > 0) this.closeFiles();
  }

  /** Lets go of the outside's files. Each is opened again when it is next used. */
  closeFiles(): void {
    for (const real of this.opened.values()) this.outside.close(real);
    this.opened.clear();
  }

  open(path: string, mode: OpenMode): number {
    const descriptor = this.recorded(() => {
      const free = freeDescriptor(this.state);
      const real = free < 0 ? free : this.outside.open(path, mode);
      if (real < 0) return real;
      this.opened.set(free, real);
      return free;
    });
    if (descriptor >= 0) this.state.set(descriptor, { path, mode, position: 0 });
    return descriptor;
  }

  close(descriptor: number): number {
    const result = this.recorded(() => {
      const real = this.opened.get(descriptor);
      this.opened.delete(descriptor);
      if (real !== undefined) return this.outside.close(real);
      return this.state.has(descriptor) ? 0 : -ERRNO.EBADF;
    });
    this.state.delete(descriptor);
    return result;
  }

  read(descriptor: number, count: number): Uint8Array | number {
    const at = this.inputPosition(descriptor);
    const result = this.recorded(() =>
      at === undefined
        ? this.withFile(descriptor, (real) => this.outside.read(real, count))
        : this.input.read(at, count),
    );
    if (typeof result !== 'number') this.moved(descriptor, (position) => position + result.length);
    return result;
  }

  write(descriptor: number, bytes: Uint8Array): number {
    const written = this.recorded(() => this.withFile(descriptor, (real) => this.outside.write(real, bytes)));
    if (written > 0) this.moved(descriptor, (position) => position + written);
    if (this.console && written > 0 && 'stream' in (this.state.get(descriptor) ?? {}))
      for (const byte of bytes.subarray(0, written)) this.console.record(byte);
    return written;
  }

  seek(descriptor: number, offset: number, whence: number): number {
    const at = this.inputPosition(descriptor);
    const target = this.recorded(() =>
      at === undefined
        ? this.withFile(descriptor, (real) => this.outside.seek(real, offset, whence))
        : this.input.seek(at, offset, whence),
    );
    if (target >= 0) this.moved(descriptor, () => target);
    return target;
  }

  status(file: number | string): FileStatus | number {
    const status = (which: number | string) => this.outside.status(which);
    return this.recorded(() => (typeof file === 'string' ? status(file) : this.withFile(file, status)));
  }

  unlink(path: string): number {
    return this.recorded(() => this.outside.unlink(path));
  }

  rename(from: string, to: string): number {
    return this.recorded(() => this.outside.rename(from, to));
  }

  link(existing: string, path: string): number {
    return this.recorded(() => this.outside.link(existing, path));
  }

  private recorded<T extends Result>(call: () => T): T {
    const { upcoming } = this.journal;
    if (upcoming !== undefined) {
      this.journal.position++;
      return upcoming as T;
    }
    const result = call();
    this.journal.append(result);
    return result;
  }

  private withFile<T>(descriptor: number, use: (real: number) => T): T | number {
    const file = this.state.get(descriptor);
    if (!file) return -ERRNO.EBADF;
    if ('stream' in file) return use(file.stream);
    let real = this.opened.get(descriptor);
    if (real === undefined) {
      real = this.outside.open(file.path, { ...file.mode, exclusive: false, truncate: false });
      if (real < 0) return real;
      this.outside.seek(real, file.position, 0);
      this.opened.set(descriptor, real);
    }
    return use(real);
  }

  private moved(descriptor: number, to: (position: number) => number): void {
    const file = this.state.get(descriptor);
    if (file && ('path' in file || file.stream === 0)) file.position = to(file.position ?? 0);
  }

  /** Undefined unless the descriptor is standard input. */
  private inputPosition(descriptor: number): number | undefined {
    const file = this.state.get(descriptor);
    return file && 'stream' in file && file.stream === 0 ? (file.position ?? 0) : undefined;
  }
}

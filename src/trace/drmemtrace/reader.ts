// DynamoRIO's own trace files: entries of a 16-bit type, a 16-bit size and an address as wide as the program's.
import { InputError } from '../../errors.ts';
import { BatchBuilder } from '../batch.ts';
import { type Decoder, viewOf } from '../chunks.ts';
import { FETCH, MAX_TASKS, READ, type ReferenceSink, SIZE_SHIFT, WRITE } from '../references.ts';
import { Omissions } from '../remarks.ts';

/** DynamoRIO's `trace_type_t`. A pair is a range. */
const TYPES = {
  read: [0],
  write: [1],
  prefetch: [[2, 9], 27, [32, 46]],
  fetch: [[10, 16], 31, 48, 49],
  bundle: [17],
  flush: [18, 20],
  thread: [22],
  process: [24],
  header: [25],
  footer: [26],
  marker: [28],
  // A further round of a string instruction, and one that may be the first.
  notFetched: [29],
  maybeFetched: [30],
  // The far end of a flush, a thread's exit, and an instruction's bytes.
  detail: [19, 21, 23, 47],
} satisfies Record<string, (number | number[])[]>;

const MEANINGS: (keyof typeof TYPES)[] = [];
for (const meaning of Object.keys(TYPES) as (keyof typeof TYPES)[]) {
  for (const [first, last = first] of TYPES[meaning].map((types) => [types].flat()))
    for (let type = first; type <= last; type++) MEANINGS[type] = meaning;
}

const MARKERS = { timestamp: 2, fileType: 9 };
/** The bits of the file type that say that a cache kept references out of the trace. */
const FILTERED = 0x1 | 0x80 | 0x100;
const MAX_VERSION = 255;

/** The width of an entry, if `head` is a header entry followed by a marker or a thread's id. */
export function drEntryBytes(head: Uint8Array): 8 | 12 | undefined {
  if (head.length < 24) return undefined;
  const view = viewOf(head);
  if (view.getUint32(0, true) !== TYPES.header[0] || view.getUint32(4, true) > MAX_VERSION) return undefined;
  const bytes = view.getUint32(8, true) === 0 ? 12 : 8;
  return ['marker', 'thread'].includes(MEANINGS[view.getUint16(bytes, true)]) ? bytes : undefined;
}

/** What the files of one recording have in common. */
export class Recording {
  readonly output: BatchBuilder;
  readonly omissions = new Omissions();
  readonly processes = new Set<number>();
  isFiltered = false;
  /** Thread ids in order of first reference. */
  private readonly tasks = new Map<number, number>();

  constructor(
    private readonly name: string,
    sink: ReferenceSink,
    private readonly warn: (message: string) => void,
  ) {
    this.output = new BatchBuilder(sink);
  }

  taskOf(thread: number): number {
    const task = this.tasks.get(thread) ?? this.tasks.size;
    if (task === MAX_TASKS) throw new InputError(`${this.name} has more than ${MAX_TASKS} threads`);
    this.tasks.set(thread, task);
    return task;
  }

  end(): void {
    const { output, omissions, processes, name } = this;
    output.flush();
    if (output.count === 0) throw new InputError(`${name} holds no references`);
    const remarks = omissions.remarks();
    if (processes.size > 1) remarks.push(`its ${processes.size} processes are counted as one address space`);
    if (this.isFiltered)
      remarks.push('it was recorded through a cache filter, so it holds only the misses of that cache');
    for (const remark of remarks) this.warn(`${name}: ${remark}`);
  }
}

/** One file. It stops after each time stamp, where another thread's file may take over. */
export class EntryReader {
  /** Of the entries that come next, in microseconds. */
  time = 0;
  private readonly partial: Uint8Array;
  private partialLength = 0;
  private offset = 0;
  private thread = 0;
  private task = -1;
  private pc = 0;
  private fetched = { low: 0, high: 0, size: 0 };
  private hasEnded = false;

  constructor(
    private readonly name: string,
    private readonly entryBytes: number,
    private readonly recording: Recording,
  ) {
    this.partial = new Uint8Array(entryBytes);
  }

  /** Gives how many bytes it took. */
  read(bytes: Uint8Array): number {
    const { entryBytes, partial, time } = this;
    if (this.partialLength > 0 || bytes.length < entryBytes) {
      const part = bytes.subarray(0, entryBytes - this.partialLength);
      partial.set(part, this.partialLength);
      this.partialLength = (this.partialLength + part.length) % entryBytes;
      if (this.partialLength === 0 && part.length > 0) this.entry(viewOf(partial), 0);
      return part.length;
    }
    const view = viewOf(bytes);
    let at = 0;
    for (; at + entryBytes <= bytes.length && this.time === time; at += entryBytes) this.entry(view, at);
    return at;
  }

  end(): void {
    if (!this.hasEnded || this.partialLength > 0) throw this.error('the trace is cut short: it has no footer');
  }

  private entry(view: DataView, at: number): void {
    const type = view.getUint16(at, true);
    const size = view.getUint16(at + 2, true);
    const low = view.getInt32(at + 4, true);
    const high = this.entryBytes === 8 ? 0 : view.getInt32(at + 8, true);
    const { recording, fetched } = this;
    const meaning = MEANINGS[type];
    this.hasEnded = meaning === 'footer';
    switch (meaning) {
      case 'fetch':
        this.fetch(low, high, size);
        break;
      case 'read':
      case 'write':
        if (size === 0) recording.omissions.unsized++;
        this.add(low, high, (meaning === 'read' ? READ : WRITE) | (Math.max(size, 1) << SIZE_SHIFT));
        break;
      case 'maybeFetched':
        if (low !== fetched.low || high !== fetched.high) this.fetch(low, high, size);
        break;
      case 'notFetched':
        this.pc = low;
        break;
      case 'bundle':
        // In place of an address, the lengths of the instructions that follow the last one.
        if (size > this.entryBytes - 4) throw this.error('the trace is corrupt: a bundle is too long');
        for (let index = 0; index < size; index++) {
          const next = (fetched.low >>> 0) + fetched.size;
          this.fetch(next | 0, fetched.high + Number(next >= 2 ** 32), view.getUint8(at + 4 + index));
        }
        break;
      case 'marker':
        if (size === MARKERS.timestamp) this.time = (high >>> 0) * 2 ** 32 + (low >>> 0);
        if (size === MARKERS.fileType && low & FILTERED) recording.isFiltered = true;
        break;
      case 'thread':
        this.thread = low;
        this.task = -1;
        break;
      case 'process':
        // A trace of one core gives its idle time to process -1.
        if (low !== -1) recording.processes.add(low);
        break;
      case 'prefetch':
        recording.omissions.prefetches++;
        break;
      case 'flush':
        recording.omissions.flushes++;
        break;
      case undefined:
        throw this.error(`entry type ${type} is unknown: the trace is corrupt, or from a later DynamoRIO`);
    }
    this.offset += this.entryBytes;
  }

  /** In a filtered trace, an instruction of size 0 only gives the PC of the data that follows. */
  private fetch(low: number, high: number, size: number): void {
    const { fetched } = this;
    this.pc = low;
    if (size === 0) return;
    fetched.low = low;
    fetched.high = high;
    fetched.size = size;
    this.add(low, high, FETCH | (size << SIZE_SHIFT));
  }

  private add(low: number, high: number, access: number): void {
    if (this.task < 0) this.task = this.recording.taskOf(this.thread);
    this.recording.output.add(low, high, access, this.pc, this.task);
  }

  private error(cause: string): InputError {
    return InputError.at(this.name, `offset ${this.offset}`, cause);
  }
}

export function drDecoder(
  name: string,
  head: Uint8Array,
  sink: ReferenceSink,
  warn: (message: string) => void,
): Decoder {
  const recording = new Recording(name, sink, warn);
  const reader = new EntryReader(name, drEntryBytes(head) ?? 12, recording);
  return {
    write(bytes) {
      for (let at = 0; at < bytes.length; ) at += reader.read(bytes.subarray(at));
    },
    end() {
      reader.end();
      recording.end();
    },
  };
}

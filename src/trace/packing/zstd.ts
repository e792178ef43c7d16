// The reference decoder of zstd (RFC 8878), as zstddec builds it. The package's own wrapper cannot wait for input and
// loops on a corrupt stream, so the module is driven from here.
import { ZSTDDecoder } from 'zstddec/stream';
import { InputError } from '../../errors.ts';
import { type Chunks, startsWith } from '../chunks.ts';
import { ByteReader, UnexpectedEnd } from './byte-reader.ts';

interface Library {
  memory: WebAssembly.Memory;
  malloc(bytes: number): number;
  ZSTD_createDCtx(): number;
  /** Gives 0 at the end of a frame, and a negated error code on failure. */
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

const FRAME_MAGIC = [0x28, 0xb5, 0x2f, 0xfd];
const SINGLE_SEGMENT = 0x20;
/** The magic, the flags and the window descriptor. */
const HEAD_BYTES = 6;
const BUFFER_BYTES = 1 << 18;
/** The most that a 32-bit build can hold, and its window descriptor. */
const MAX_WINDOW = { bytes: 2 ** 30, descriptor: (30 - 10) << 3 };
/** What a new context allows. */
const DEFAULT_MAX_WINDOW_BYTES = 2 ** 27 + 1;
const ERRORS = { windowTooLarge: 16, wrongDictionary: 32, noMemory: 64 };

let compiled: Promise<WebAssembly.Module> | undefined;

function compile(): Promise<WebAssembly.Module> {
  compiled ??= new Promise((resolve, reject) => {
    const loader = new ZSTDDecoder();
    loader._init = ({ module }) => resolve(module);
    loader.init().catch(reject);
  });
  return compiled;
}

/** One stream's decoder, in a memory of its own that goes when the stream does. */
class Context {
  private readonly context: number;
  /** Two of the library's buffer records, each an address, a size and a position: input, then output. */
  private readonly records: number;
  private readonly input: number;
  private readonly output: number;

  constructor(private readonly library: Library) {
    this.context = library.ZSTD_createDCtx();
    this.records = library.malloc(24);
    this.input = library.malloc(BUFFER_BYTES);
    this.output = library.malloc(BUFFER_BYTES);
    // The build does not export ZSTD_DCtx_setMaxWindowSize, so the field is found by its default.
    const fields = new Uint32Array(library.memory.buffer, this.context, (this.records - this.context) >> 2);
    fields[fields.indexOf(DEFAULT_MAX_WINDOW_BYTES)] = MAX_WINDOW.bytes;
  }

  /** The output lasts until the next step. */
  step(bytes: Uint8Array): { status: number; taken: number; output: Uint8Array } {
    const { library, records, input, output } = this;
    const length = Math.min(bytes.length, BUFFER_BYTES >> 2);
    new Uint8Array(library.memory.buffer).set(bytes.subarray(0, length), input);
    new Uint32Array(library.memory.buffer, records).set([input, length, 0, output, BUFFER_BYTES, 0]);
    const status = library.ZSTD_decompressStream(this.context, records + 12, records);
    const { buffer } = library.memory;
    const [, , taken, , , written] = new Uint32Array(buffer, records, 6);
    return { status, taken, output: new Uint8Array(buffer, output, written) };
  }
}

function failure(name: string, code: number): Error {
  const causes = {
    [ERRORS.windowTooLarge]: 'needs a zstd window over the limit of 1 GiB: pipe it through zstd -dc --long=31',
    [ERRORS.wrongDictionary]: 'needs a zstd dictionary: pipe it through zstd -dc -D DICTIONARY',
    [ERRORS.noMemory]: 'needs more memory for its zstd window than there is: pack it again without --long',
  };
  return code in causes ? new InputError(`${name} ${causes[code]}`) : new Error(`zstd error ${code}`);
}

async function* frameContent(name: string, input: ByteReader, context: Context): Chunks {
  const head = (await input.peek(HEAD_BYTES)).slice(0, HEAD_BYTES);
  // From a pipe, `zstd --long=31` asks for 2 GiB however little it packs. Content that fits in less needs no more.
  const isNarrowed = startsWith(head, FRAME_MAGIC) && !(head[4] & SINGLE_SEGMENT) && head[5] > MAX_WINDOW.descriptor;
  if (isNarrowed) {
    head[5] = MAX_WINDOW.descriptor;
    input.advance(context.step(head).taken);
  }
  for (let length = 0; ; ) {
    const bytes = await input.peek();
    const { status, taken, output } = context.step(bytes);
    length += output.length;
    if (status < 0) throw failure(name, -status);
    if (isNarrowed && length > MAX_WINDOW.bytes) throw failure(name, ERRORS.windowTooLarge);
    input.advance(taken);
    if (output.length > 0) yield output;
    if (status === 0) return;
    if (bytes.length === 0 && output.length === 0) throw new UnexpectedEnd();
  }
}

export async function* unzstd(name: string, chunks: Chunks): Chunks {
  const input = new ByteReader(chunks);
  try {
    const { exports } = await WebAssembly.instantiate(await compile(), {
      env: { emscripten_notify_memory_growth() {} },
    });
    const context = new Context(exports as unknown as Library);
    while ((await input.peek()).length > 0) yield* frameContent(name, input, context);
  } finally {
    await input.close();
  }
}

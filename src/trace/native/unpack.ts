import { viewOf } from '../chunks.ts';
import { FETCH, KIND_MASK, type ReferenceBatch, SIZE_SHIFT, WRITE } from '../references.ts';
import { INPUT_START, startBatchModule } from '../wasm-batch.ts';
import { COUNTS_BYTES, MAX_FRAME_REFERENCES, MAX_SHAPES, PREDICTORS, SHAPE_BYTES, WIDTH_MASKS } from './format.ts';
import binary from './unpack.wat';

/** A reference takes at most a tag, a difference, a task run and a step of the PC. */
const MAX_BYTES = COUNTS_BYTES + MAX_SHAPES * SHAPE_BYTES + MAX_FRAME_REFERENCES * (1 + 4 + 5 + 5);
/** The table of shapes in unpack.wat. */
const SHAPES = { start: 0x100, words: 8 };

interface Functions {
  unpack(tags: number, count: number, known: number, pc: number): [end: number, pc: number];
}

/** Makes the function that turns a frame's payload into references; it gives undefined for a malformed payload. */
export function createUnpacker(): (payload: Uint8Array) => ReferenceBatch | undefined {
  const { functions, bytes: memory, batch } = startBatchModule<Functions>(binary);
  const { pc: pcs, task } = batch;
  const bytes = memory.subarray(INPUT_START, INPUT_START + MAX_BYTES);
  const view = viewOf(bytes);
  const shapes = new Int32Array(memory.buffer, SHAPES.start, MAX_SHAPES * SHAPES.words);
  let shapeCount = 0;
  let lastFetch = 0;
  let position = 0;

  function readShapes(kept: number, added: number): boolean {
    if (kept > shapeCount || kept + added > MAX_SHAPES) return false;
    shapeCount = kept + added;
    for (let shape = kept; shape < shapeCount; shape++, position += SHAPE_BYTES) {
      const [access, high] = [view.getInt32(position, true), view.getInt32(position + 4, true)];
      const [predictor, width] = bytes.subarray(position + 8);
      const kind = access & KIND_MASK;
      if (kind > WRITE || predictor >= PREDICTORS || width >= WIDTH_MASKS.length) return false;
      if ((kind === FETCH) !== (predictor === 0)) return false;
      const mask = WIDTH_MASKS[width];
      shapes.set([access, high, mask, mask >>> 1, width, predictor * 4, access >>> SIZE_SHIFT], shape * SHAPES.words);
    }
    return true;
  }

  function readAddresses(count: number): boolean {
    const [end, pc] = functions.unpack(INPUT_START + position, count, shapeCount, lastFetch);
    position = end - INPUT_START;
    lastFetch = pc;
    return end >= 0;
  }

  function readVarint(): number {
    let value = 0;
    for (let shift = 0; shift < 32; shift += 7) {
      const byte = bytes[position++];
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) break;
    }
    return value;
  }

  function readTasks(count: number, runs: number): boolean {
    let index = 0;
    for (let run = 0; run < runs; run++) {
      const end = index + readVarint();
      if (end <= index || end > count) return false;
      task.fill(readVarint(), index, end);
      index = end;
    }
    return index === count;
  }

  function readPcs(count: number): void {
    for (let index = 0, pc = 0; index < count; index++) {
      const step = readVarint();
      pc = (pc + ((step >>> 1) ^ (0 - (step & 1)))) | 0;
      pcs[index] = pc;
    }
  }

  return (payload) => {
    if (payload.length < COUNTS_BYTES || payload.length > bytes.length) return undefined;
    bytes.set(payload);
    const count = view.getUint16(0, true);
    position = COUNTS_BYTES;
    if (count > MAX_FRAME_REFERENCES || !readShapes(view.getUint16(2, true), view.getUint16(4, true))) return undefined;
    if (!readAddresses(count) || !readTasks(count, view.getUint16(6, true))) return undefined;
    if (position < payload.length) readPcs(count);
    batch.length = count;
    return position === payload.length ? batch : undefined;
  };
}

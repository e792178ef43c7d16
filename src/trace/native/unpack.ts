import { createBatch } from '../batch.ts';
import { viewOf } from '../chunks.ts';
import { FETCH, KIND_MASK, type ReferenceBatch, SIZE_SHIFT, WRITE } from '../references.ts';
import { COUNTS_BYTES, MAX_FRAME_REFERENCES, MAX_SHAPES, PREDICTORS, SHAPE_BYTES, WIDTH_MASKS } from './format.ts';

/** A reference takes at most a tag, a difference, a task run and a step of the PC. */
const MAX_BYTES = COUNTS_BYTES + MAX_SHAPES * SHAPE_BYTES + MAX_FRAME_REFERENCES * (1 + 4 + 5 + 5);
/** In one long call V8 would swap in code that does not treat the arrays as constants, and often keep it. */
const STRIP = 128;

/**
 * Makes the function that turns a frame's payload into references; it gives undefined for a malformed payload.
 * The arrays are a closure's constants and not fields, which lets V8 build their addresses and lengths into the loop.
 */
export function createUnpacker(): (payload: Uint8Array) => ReferenceBatch | undefined {
  const batch = createBatch(MAX_FRAME_REFERENCES);
  const { addressLow, addressHigh, access, pc: pcs, task } = batch;
  const bytes = new Uint8Array(MAX_BYTES);
  const view = viewOf(bytes);
  const predictions = new Int32Array(PREDICTORS);
  const accessOf = new Int32Array(MAX_SHAPES);
  const highOf = new Int32Array(MAX_SHAPES);
  const maskOf = new Int32Array(MAX_SHAPES);
  const widthOf = new Uint8Array(MAX_SHAPES);
  const predictorOf = new Uint8Array(MAX_SHAPES);
  const sizeShift = SIZE_SHIFT;
  let shapeCount = 0;
  let lastFetch = 0;
  let position = 0;

  function readShapes(kept: number, added: number): boolean {
    if (kept > shapeCount || kept + added > MAX_SHAPES) return false;
    shapeCount = kept + added;
    for (let shape = kept; shape < shapeCount; shape++, position += SHAPE_BYTES) {
      accessOf[shape] = view.getInt32(position, true);
      highOf[shape] = view.getInt32(position + 4, true);
      predictorOf[shape] = bytes[position + 8];
      widthOf[shape] = bytes[position + 9];
      const kind = accessOf[shape] & KIND_MASK;
      if (kind > WRITE || predictorOf[shape] >= PREDICTORS || widthOf[shape] >= WIDTH_MASKS.length) return false;
      if ((kind === FETCH) !== (predictorOf[shape] === 0)) return false;
      maskOf[shape] = WIDTH_MASKS[widthOf[shape]];
    }
    return true;
  }

  /** No branch here depends on the data, but for the check, which is never taken. */
  function readStrip(tags: number, start: number, end: number): boolean {
    const known = shapeCount | 0;
    let at = position | 0;
    let pc = lastFetch | 0;
    for (let index = start | 0; index < end; index++) {
      const shape = bytes[(tags + index) | 0];
      if (shape >= known) return false;
      const mask = maskOf[shape];
      const predictor = predictorOf[shape];
      const word = accessOf[shape];
      const low = (predictions[predictor] + (view.getInt32(at, true) & mask) - (mask >>> 1)) | 0;
      at = (at + widthOf[shape]) | 0;
      predictions[predictor] = low + (word >>> sizeShift);
      pc ^= (pc ^ low) & ((predictor - 1) >> 31);
      addressLow[index] = low;
      addressHigh[index] = highOf[shape];
      access[index] = word;
      pcs[index] = pc;
    }
    position = at;
    lastFetch = pc;
    return true;
  }

  function readAddresses(count: number): boolean {
    const tags = position;
    position += count;
    for (let start = 0; start < count; start += STRIP) {
      if (!readStrip(tags, start, Math.min(start + STRIP, count))) return false;
    }
    return true;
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

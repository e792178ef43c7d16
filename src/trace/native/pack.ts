import { viewOf } from '../chunks.ts';
import { FETCH, KIND_MASK, type ReferenceBatch, SIZE_SHIFT } from '../references.ts';
import { COUNTS_BYTES, MAX_FRAME_REFERENCES, MAX_SHAPES, PREDICTORS, SHAPE_BYTES, WIDTH_MASKS } from './format.ts';

const MAX_VARINT_BYTES = 5;
const HASH_BITS = 12;

class ByteList {
  private readonly bytes: Uint8Array;
  readonly view: DataView;
  length = 0;

  constructor(capacity: number) {
    this.bytes = new Uint8Array(capacity);
    this.view = viewOf(this.bytes);
  }

  /** Appends the low `width` bytes of `value`. Four bytes must be free. */
  add(value: number, width: number): void {
    this.view.setInt32(this.length, value, true);
    this.length += width;
  }

  addVarint(value: number): void {
    let rest = value >>> 0;
    for (; rest >= 0x80; rest >>>= 7) this.bytes[this.length++] = rest | 0x80;
    this.bytes[this.length++] = rest;
  }

  /** The content, valid until the next addition. Empties the list. */
  take(): Uint8Array {
    const content = this.bytes.subarray(0, this.length);
    this.length = 0;
    return content;
  }
}

function widthOf(difference: number): number {
  if (difference === 0) return 0;
  const magnitude = difference > 0 ? difference - 1 : -difference;
  // Its bits and a sign, rounded up to bytes.
  return Math.min((40 - Math.clz32(magnitude)) >> 3, 4);
}

/** Turns references into the payloads of frames, each given to `emit` as a list of parts. */
export class Packer {
  private readonly predictions = new Int32Array(PREDICTORS);
  private replaced = 0;
  private readonly shapes = new ByteList(MAX_SHAPES * SHAPE_BYTES + 4);
  private shapeCount = 0;
  private shapesKept = 0;
  /** An open-addressed index of the shapes: a shape's number plus one, or 0. */
  private readonly shapeIndex = new Uint16Array(1 << HASH_BITS);
  private readonly tags = new ByteList(MAX_FRAME_REFERENCES + 4);
  private readonly differences = new ByteList(MAX_FRAME_REFERENCES * 4);
  private readonly runs = new ByteList(MAX_FRAME_REFERENCES * MAX_VARINT_BYTES);
  private runCount = 0;
  private runLength = 0;
  private task = 0;
  private readonly pcs = new Int32Array(MAX_FRAME_REFERENCES);
  private readonly pcSteps = new ByteList(MAX_FRAME_REFERENCES * MAX_VARINT_BYTES);
  private lastFetch = 0;
  private pcsFollowFetches = true;

  constructor(private readonly emit: (parts: Uint8Array[]) => void) {}

  add({ length, addressLow, addressHigh, access, pc, task }: ReferenceBatch): void {
    for (let index = 0; index < length; index++) {
      const low = addressLow[index] | 0;
      const isFetch = (access[index] & KIND_MASK) === FETCH;
      const predictor = isFetch ? 0 : this.dataPredictor(low);
      const difference = (low - this.predictions[predictor]) | 0;
      const width = widthOf(difference);
      // This may end the frame, so it comes before anything is added to it.
      const shape = this.shape(access[index] | 0, addressHigh[index] | 0, predictor | (width << 8));
      if (task[index] !== this.task) this.endRun();
      this.task = task[index];
      this.runLength++;
      if (isFetch) this.lastFetch = low;
      this.pcsFollowFetches &&= (pc[index] | 0) === this.lastFetch;
      this.pcs[this.tags.length] = pc[index];
      this.tags.add(shape, 1);
      this.differences.add(difference + (WIDTH_MASKS[width] >>> 1), width);
      this.predictions[predictor] = low + (access[index] >>> SIZE_SHIFT);
      if (this.tags.length === MAX_FRAME_REFERENCES) this.flush();
    }
  }

  flush(): void {
    const count = this.tags.length;
    if (count === 0) return;
    this.endRun();
    const counts = new ByteList(COUNTS_BYTES + 4);
    for (const value of [count, this.shapesKept, this.shapeCount - this.shapesKept, this.runCount])
      counts.add(value, 2);
    for (let index = 0; index < count && !this.pcsFollowFetches; index++) {
      const step = (this.pcs[index] - (index > 0 ? this.pcs[index - 1] : 0)) | 0;
      this.pcSteps.addVarint((step << 1) ^ (step >> 31));
    }
    const added = new Uint8Array(this.shapes.view.buffer).subarray(this.shapesKept * SHAPE_BYTES, this.shapes.length);
    this.emit([counts.take(), added, this.tags.take(), this.differences.take(), this.runs.take(), this.pcSteps.take()]);
    this.shapesKept = this.shapeCount;
    this.runCount = 0;
    this.pcsFollowFetches = true;
  }

  private endRun(): void {
    if (this.runLength === 0) return;
    this.runs.addVarint(this.runLength);
    this.runs.addVarint(this.task);
    this.runCount++;
    this.runLength = 0;
  }

  /** The nearest. A far address takes each in turn, so that stack, heap and globals come to have one apiece. */
  private dataPredictor(low: number): number {
    let best = 1;
    let least = Number.MAX_SAFE_INTEGER;
    for (let predictor = 1; predictor < PREDICTORS; predictor++) {
      const distance = Math.abs((low - this.predictions[predictor]) | 0);
      if (distance < least) {
        best = predictor;
        least = distance;
      }
    }
    if (least < 0x8000) return best;
    this.replaced = (this.replaced % (PREDICTORS - 1)) + 1;
    return this.replaced;
  }

  /** The number of a shape, which is added if it is new. `coding` is the predictor and the width. */
  private shape(access: number, high: number, coding: number): number {
    const { view } = this.shapes;
    const mixed = Math.imul(Math.imul(high, 0x85ebca6b) ^ access ^ (coding << 20), 0x9e3779b1);
    let slot = mixed >>> (32 - HASH_BITS);
    for (; this.shapeIndex[slot] !== 0; slot = (slot + 1) % this.shapeIndex.length) {
      const shape = this.shapeIndex[slot] - 1;
      const at = shape * SHAPE_BYTES;
      const same = view.getInt32(at, true) === access && view.getInt32(at + 4, true) === high;
      if (same && view.getUint16(at + 8, true) === coding) return shape;
    }
    if (this.shapeCount === MAX_SHAPES) {
      this.flush();
      this.shapeIndex.fill(0);
      this.shapes.length = this.shapeCount = this.shapesKept = 0;
      return this.shape(access, high, coding);
    }
    this.shapes.add(access, 4);
    this.shapes.add(high, 4);
    this.shapes.add(coding, 2);
    this.shapeIndex[slot] = ++this.shapeCount;
    return this.shapeCount - 1;
  }
}

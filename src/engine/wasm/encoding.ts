/** The WebAssembly opcodes in use. Those with no type in their name work on i32. */
export enum W {
  unreachable = 0x00,
  block = 0x02,
  loop = 0x03,
  if = 0x04,
  else = 0x05,
  end = 0x0b,
  br = 0x0c,
  brIf = 0x0d,
  brTable = 0x0e,
  return = 0x0f,
  call = 0x10,
  callIndirect = 0x11,
  returnCall = 0x12,
  returnCallIndirect = 0x13,
  drop = 0x1a,
  select = 0x1b,
  get = 0x20,
  set = 0x21,
  tee = 0x22,
  load = 0x28,
  load64 = 0x29,
  load8 = 0x2d,
  load16 = 0x2f,
  store = 0x36,
  store64 = 0x37,
  store8 = 0x3a,
  store16 = 0x3b,
  constant = 0x41,
  constant64 = 0x42,
  eqz = 0x45,
  eq = 0x46,
  ne = 0x47,
  lt = 0x48,
  below = 0x49,
  above = 0x4b,
  ge = 0x4e,
  notBelow = 0x4f,
  ne64 = 0x52,
  lt64 = 0x53,
  ge64 = 0x59,
  clz = 0x67,
  add = 0x6a,
  sub = 0x6b,
  mul = 0x6c,
  remainder = 0x70,
  and = 0x71,
  or = 0x72,
  xor = 0x73,
  shl = 0x74,
  sar = 0x75,
  shr = 0x76,
  rotl = 0x77,
  rotr = 0x78,
  add64 = 0x7c,
  sub64 = 0x7d,
  mul64 = 0x7e,
  div64 = 0x7f,
  and64 = 0x83,
  or64 = 0x84,
  shl64 = 0x86,
  shr64 = 0x88,
  wrap = 0xa7,
  widenSigned = 0xac,
  widenUnsigned = 0xad,
  extend8 = 0xc0,
  extend16 = 0xc1,
}

export const I32 = 0x7f;
export const I64 = 0x7e;
const NO_RESULT = 0x40;

/** The end of a block or the start of a loop, as a branch's target: how deep it is nested. */
export type Label = number;

/** A growing buffer of bytes in WebAssembly's encodings. */
export class Bytes {
  length = 0;
  private buffer = new Uint8Array(1024);

  get contents(): Uint8Array<ArrayBuffer> {
    return this.buffer.subarray(0, this.length);
  }

  clear(): this {
    this.length = 0;
    return this;
  }

  byte(byte: number): this {
    if (this.length === this.buffer.length) this.reserve(1);
    this.buffer[this.length++] = byte;
    return this;
  }

  append(bytes: ArrayLike<number>): this {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
    return this;
  }

  unsigned(number: number): this {
    let rest = number >>> 0;
    for (; rest > 0x7f; rest >>>= 7) this.byte((rest & 0x7f) | 0x80);
    return this.byte(rest);
  }

  /** A byte, and then an unsigned number. Most of any code is this. */
  coded(byte: number, number: number): this {
    if (this.length + 6 > this.buffer.length) this.reserve(6);
    const { buffer } = this;
    let at = this.length;
    let rest = number >>> 0;
    buffer[at++] = byte;
    for (; rest > 0x7f; rest >>>= 7) buffer[at++] = (rest & 0x7f) | 0x80;
    buffer[at++] = rest;
    this.length = at;
    return this;
  }

  /** Any integer that a double holds exactly. */
  signed(number: number): this {
    let rest = number;
    for (; rest < -0x40 || rest >= 0x40; rest = Math.floor(rest / 0x80)) this.byte((rest & 0x7f) | 0x80);
    return this.byte(rest & 0x7f);
  }

  /** Bytes, after their length. */
  sized(bytes: ArrayLike<number>): this {
    return this.unsigned(bytes.length).append(bytes);
  }

  name(text: string): this {
    this.unsigned(text.length);
    for (let at = 0; at < text.length; at++) this.byte(text.charCodeAt(at));
    return this;
  }

  private reserve(count: number): void {
    if (this.length + count <= this.buffer.length) return;
    const larger = new Uint8Array(2 * (this.length + count));
    larger.set(this.buffer);
    this.buffer = larger;
  }
}

/** The instructions of one function. */
export class Body extends Bytes {
  /** Where the branches lie that are hardly ever taken. A host that is told keeps its registers for the other way. */
  rareBranches: number[] = [];
  private depth = 0;

  override clear(): this {
    this.rareBranches = [];
    return super.clear();
  }

  op(opcode: number): this {
    return this.byte(opcode);
  }

  constant(number: number): this {
    let rest = number | 0;
    if (rest >= -0x40 && rest < 0x40) return this.coded(W.constant, rest & 0x7f);
    for (this.byte(W.constant); rest < -0x40 || rest >= 0x40; rest >>= 7) this.byte((rest & 0x7f) | 0x80);
    return this.byte(rest & 0x7f);
  }

  constant64(number: number): this {
    return this.byte(W.constant64).signed(number);
  }

  get(local: number): this {
    return this.coded(W.get, local);
  }

  set(local: number): this {
    return this.coded(W.set, local);
  }

  tee(local: number): this {
    return this.coded(W.tee, local);
  }

  /** A load or store, at any alignment. */
  memory(opcode: number, offset: number): this {
    return this.byte(opcode).coded(0, offset);
  }

  /** Pushes one of the words at the start of the arena. */
  loadWord(index: number): this {
    return this.constant(0).memory(W.load, 4 * index);
  }

  storeWord(index: number, push: () => void): this {
    this.constant(0);
    push();
    return this.memory(W.store, 4 * index);
  }

  /** Combines the top of the stack with a constant. */
  with(opcode: number, number: number): this {
    return this.constant(number).op(opcode);
  }

  call(index: number): this {
    return this.byte(W.call).unsigned(index);
  }

  /** Calls the slot of a table that is on top of the stack. */
  indirect(opcode: number, type: number, table = 0): this {
    return this.coded(opcode, type).byte(table);
  }

  tailCall(index: number): this {
    return this.byte(W.returnCall).unsigned(index);
  }

  open(opcode: typeof W.block | typeof W.loop | typeof W.if): Label {
    this.coded(opcode, NO_RESULT);
    return ++this.depth;
  }

  close(): this {
    this.depth--;
    return this.byte(W.end);
  }

  /** Runs `then` if the top of the stack is not 0. */
  when(then: () => void): void {
    this.open(W.if);
    then();
    this.close();
  }

  rarely(then: () => void): void {
    this.rareBranches.push(this.length);
    this.when(then);
  }

  rarelyBrIf(label: Label): this {
    this.rareBranches.push(this.length);
    return this.brIf(label);
  }

  br(label: Label): this {
    return this.coded(W.br, this.depth - label);
  }

  brIf(label: Label): this {
    return this.coded(W.brIf, this.depth - label);
  }

  brTable(labels: readonly Label[], otherwise: Label): this {
    this.byte(W.brTable).unsigned(labels.length);
    for (const label of labels) this.unsigned(this.depth - label);
    return this.unsigned(this.depth - otherwise);
  }
}

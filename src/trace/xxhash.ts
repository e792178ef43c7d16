import { concatenate, viewOf } from './chunks.ts';

const PRIME_1 = 0x9e3779b185ebca87n;
const PRIME_2 = 0xc2b2ae3d27d4eb4fn;
const PRIME_3 = 0x165667b19e3779f9n;
const PRIME_4 = 0x85ebca77c2b2ae63n;
const PRIME_5 = 0x27d4eb2f165667c5n;
const STRIPE_BYTES = 32;

const wrap = (value: bigint) => BigInt.asUintN(64, value);
const rotate = (value: bigint, bits: bigint) => wrap(wrap(value) << bits) | (wrap(value) >> (64n - bits));

function round(lane: bigint, input: bigint): bigint {
  // Spelled out with constant shifts, which V8 compiles to 64-bit arithmetic that allocates nothing.
  const sum = BigInt.asUintN(64, lane + input * PRIME_2);
  return BigInt.asUintN(64, BigInt.asUintN(64, (sum << 31n) | (sum >> 33n)) * PRIME_1);
}

/** XXH64 with seed 0. */
export class XxHash64 {
  private readonly lanes = BigUint64Array.of(PRIME_1 + PRIME_2, PRIME_2, 0n, -PRIME_1);
  private tail: Uint8Array = new Uint8Array(0);
  private length = 0;

  update(bytes: Uint8Array): void {
    const { lanes } = this;
    const all = concatenate([this.tail, bytes]);
    const whole = all.length - (all.length % STRIPE_BYTES);
    const words = new BigUint64Array(all.buffer, 0, whole / 8);
    for (let index = 0; index < words.length; index++) lanes[index & 3] = round(lanes[index & 3], words[index]);
    this.tail = all.subarray(whole);
    this.length += bytes.length;
  }

  digest(): bigint {
    const { lanes, tail } = this;
    let hash = PRIME_5;
    if (this.length >= STRIPE_BYTES) {
      hash = rotate(lanes[0], 1n) + rotate(lanes[1], 7n) + rotate(lanes[2], 12n) + rotate(lanes[3], 18n);
      for (const lane of lanes) hash = wrap((hash ^ round(0n, lane)) * PRIME_1 + PRIME_4);
    }
    hash += BigInt(this.length);
    const view = viewOf(tail);
    let at = 0;
    for (; at + 8 <= tail.length; at += 8) {
      hash = rotate(hash ^ round(0n, view.getBigUint64(at, true)), 27n) * PRIME_1 + PRIME_4;
    }
    for (; at + 4 <= tail.length; at += 4) {
      hash = rotate(hash ^ (BigInt(view.getUint32(at, true)) * PRIME_1), 23n) * PRIME_2 + PRIME_3;
    }
    for (; at < tail.length; at++) hash = rotate(hash ^ (BigInt(tail[at]) * PRIME_5), 11n) * PRIME_1;
    hash = wrap(hash);
    hash = wrap((hash ^ (hash >> 33n)) * PRIME_2);
    hash = wrap((hash ^ (hash >> 29n)) * PRIME_3);
    return hash ^ (hash >> 32n);
  }
}

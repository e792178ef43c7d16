/** Gives whole numbers below its argument. */
export type Random = (below: number) => number;

/** The same seed and case give the same input, so that a crash can be replayed from its number. */
export function randomFor(seed: number, index: number): Random {
  let state = Math.imul(seed, 0x85ebca6b) ^ Math.imul(index + 1, 0xc2b2ae35);
  return (below) => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) % Math.max(below, 1);
  };
}

const NUMBERS = `0 1 -1 2 3 7 31 32 33 64 255 256 65535 65536 16777216 2147483647 2147483648 -2147483648 4294967295
  4294967296 9007199254740993 1e9 1e308 1e999 1e-9 0.5 0x ffffffff 0x7fffffff 0xffffffff 0xffffffffffffffffff 4G`.split(
  /\s+/,
);
const WORDS = [
  ...`__proto__ constructor toString NaN Infinity null true ~ [] {} &a *a .inf .nan !!binary é 😀`.split(' '),
  ...'()[]{}<>"\'`\\,;:=#$%@&*/+-.?!|^ \t\r\n\0',
];
const LONGS = [0, 1, 0x7f, 0x80, 0xff, 0xffff, 0x10000, 0xffffff, 0x7fffffff, 0x80000000, 0xfffffff0, 0xffffffff];

const pick = <T>(random: Random, list: readonly T[]) => list[random(list.length)];
const tokensOf = (text: string) => text.match(/[\w.]+|[\s\S]/g) ?? [''];

function editText(random: Random, text: string, other: string): string {
  if (random(4) === 0) {
    const lines = text.split('\n');
    const borrowed = pick(random, other.split('\n'));
    return lines.toSpliced(random(lines.length), random(2), ...Array(random(3)).fill(borrowed)).join('\n');
  }
  const tokens = tokensOf(text);
  const where = (pattern: RegExp) =>
    pick(
      random,
      [...tokens.keys()].filter((at) => pattern.test(tokens[at])),
    ) ?? 0;
  const at = random(tokens.length);
  const edits = [
    () => tokens.with(where(/^\d/), pick(random, NUMBERS)),
    () => tokens.with(where(/^\d/), `${random(1 << random(17))}`),
    () => tokens.with(where(/\w/), pick(random, pick(random, [NUMBERS, WORDS]))),
    () => tokens.with(where(/\w/), pick(random, other.match(/[\w.]+/g) ?? [''])),
    () => tokens.toSpliced(at, random(2), pick(random, WORDS)),
    () => tokens.toSpliced(at, 1 + random(4)),
    // Depth and length, which find recursion and slow patterns.
    () =>
      tokens.toSpliced(
        at,
        0,
        tokens
          .slice(at, at + 1 + random(3))
          .join('')
          .slice(0, 12)
          .repeat(random(8) ? 2 : 20_000),
      ),
    () => (random(4) ? tokens : tokens.slice(0, at)),
  ];
  return pick(random, text.length > 50_000 ? edits.slice(0, 6) : edits)().join('');
}

function editBytes(random: Random, bytes: Uint8Array, other: Uint8Array): Uint8Array {
  const copy = Buffer.from(bytes);
  // Headers and tables lie at the two ends.
  const at = pick(random, [
    random(copy.length),
    random(Math.min(copy.length, 128)),
    copy.length - random(Math.min(copy.length, 512)),
  ]);
  const kind = random(12);
  if (kind === 0) return copy.subarray(0, at);
  if (kind === 1) return Buffer.concat([copy.subarray(0, at), other.subarray(random(other.length))]);
  if (kind < 5) copy[at] ^= 1 << random(8);
  else if (kind < 8) copy[at] = pick(random, [random(256), 0, 0x80, 0xff]);
  else if ((at & ~1) + 4 <= copy.length)
    copy[kind < 10 ? 'writeUInt32LE' : 'writeUInt32BE'](pick(random, LONGS), at & ~1);
  return copy;
}

/** One of the samples, after a few edits. */
export function mutate(random: Random, samples: readonly (string | Uint8Array)[]): Uint8Array {
  let input = pick(random, samples);
  for (let edits = 1 + random(1 + random(4)); edits > 0; edits--) {
    const other = pick(random, samples);
    input =
      typeof input === 'string' && typeof other === 'string' && random(30) > 0
        ? editText(random, input, other)
        : editBytes(random, Buffer.from(input), Buffer.from(other));
  }
  return Buffer.from(input);
}

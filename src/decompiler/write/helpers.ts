// Functions that the C defines for itself: for operations that it has no sign for, and for the compiler to call.
export const HELPERS: Record<string, string> = {
  leading_zeros: 'static u32 leading_zeros(u32 x) { u32 n = 32; for (; x; x >>= 1) n--; return n; }',
  high_product: 'static u32 high_product(u32 a, u32 b) { return (u64)a * b >> 32; }',
  signed_high_product: 'static u32 signed_high_product(s32 a, s32 b) { return (s64)a * b >> 32; }',
  sum_overflow: 'static u32 sum_overflow(u32 a, u32 b) { return (a ^ (a + b)) & (b ^ (a + b)); }',
  difference_overflow: 'static u32 difference_overflow(u32 a, u32 b) { return (a ^ b) & (a ^ (a - b)); }',
  // GCC 12 fails on this expression where an int may have 16 bits, unless it is made in two steps.
  middle_half: 'static u16 middle_half(u32 x) { volatile u32 shifted = x >> 8; return shifted; }',
  join64: 'static u64 join64(u32 high, u32 low) { return (u64)high << 32 | low; }',
  // GCC divides by a constant with a 64-bit product.
  __muldi3:
    'static __attribute__((used)) u64 __muldi3(u64 a, u64 b) { u64 p = 0; int n = 64; for (; n--; b += b) { p += p; if ((s32)(b >> 32) < 0) p += a; } return p; }',
  long_divide:
    'static u32 long_divide(u32 a, u32 b, int rest) { u32 r = 0; int n = 32; while (n--) { u32 top = r >> 31; r += r + (a >> 31); a += a; if (top || r >= b) r -= b, a++; } return rest ? r : a; }',
};

const magnitude = (name: string) => `${name} < 0 ? -(u32)${name} : ${name}`;

/** What GCC calls to multiply and divide on a processor that lacks the instruction, by the sign that makes it do so. */
export function libraryFunctions(bits: 16 | 32): { name: string; sign: string; text: string }[] {
  const [mode, u, s] = [bits === 16 ? 'hi3' : 'si3', `u${bits}`, `s${bits}`];
  const signedDivision = (rest: number, test: string) =>
    `${u} n = long_divide(${magnitude('a')}, ${magnitude('b')}, ${rest}); return ${test} < 0 ? -n : n;`;
  return [
    ['mul', '*', u, `${u} p = 0; for (; b; b >>= 1, a += a) if (b & 1) p += a; return p;`],
    ['udiv', '/', u, 'return long_divide(a, b, 0);'],
    ['umod', '%', u, 'return long_divide(a, b, 1);'],
    ['div', '/', s, signedDivision(0, '(a ^ b)')],
    ['mod', '%', s, signedDivision(1, 'a')],
  ].map(([operation, sign, type, body]) => ({
    name: `__${operation}${mode}`,
    sign,
    text: `static __attribute__((used)) ${type} __${operation}${mode}(${type} a, ${type} b) { ${body} }`,
  }));
}

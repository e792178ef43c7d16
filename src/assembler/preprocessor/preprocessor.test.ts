// The bytes are those that GCC gives for the same files.
import { expect, test } from 'vitest';
import { loadCpu } from '../../cpus/registry.ts';
import { assemble } from '../../linker/assemble.ts';

const cpu = await loadCpu('h8-300h');
const files = {
  'a.h':
    '#pragma once\n#define JOIN(a, b) a ## b\n#define BOTH(a, b) JOIN(a, b)\n#define NAME(x) BOTH(__USER_LABEL_PREFIX__, x)\n.byte 9\n',
  'self.h': '#include "self.h"\n',
};
const build = (source) =>
  assemble(cpu, [{ name: 'a.S', source: `.text\n${source}\n` }], {
    readFile: (path) => files[path],
    defines: { LEVEL: 3 },
  }).image;
const bytesOf = (source) => Buffer.from(build(source).sections[0].bytes).toString('hex');

test.each([
  ['#include "a.h"\n#include <a.h>\n.byte NAME(x)\n_x = 7', '0907'],
  ['#define SET(r, v) mov.b #(v),r\nSET(r0l,\n 1 + 2) // three', 'f803'],
  ['#define S(x) #x\n#define ALL(...) .byte __VA_ARGS__\n.ascii S(a "b")\nALL(1, 2)', '61202262220102'],
  ['#define A A + 1\n#define F(x) x * 2\n.set B, 3\n#define B B + 1\n.byte F(F(1)), B', '0404'],
  ['#if LEVEL > 2 && defined __H8300H__ && 1 | 2 == 2\n.byte 1\n#elif 1\n.byte 2\n#else\n.byte 3\n#endif', '01'],
  ['#if 0\n#if nonsense(\n#endif\n#else /* a\n b */\n# a comment\n.byte \\\n __LINE__ - __LINE__\n#endif', '00'],
])('%j', (source, bytes) => expect(bytesOf(source)).toBe(bytes));

test.each([
  ['#define X bad\n/* a\n b */\n X r0', 'a.S:5:2: error: the h8-300h has no instruction bad'],
  ['#if 1 +\n#endif', 'a.S:2:1: error: cannot read this condition at its end'],
  ['#ifdef X', 'this condition is never closed'],
  ['#define F(a) a\nF(1, 2)', 'F takes 1 argument, not 2'],
  ['#include "self.h"', 'includes nest more than 200 deep'],
])('%j is refused', (source, message) => expect(() => build(source)).toThrow(message));

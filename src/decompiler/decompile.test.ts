// `npm run conformance -- decompile` also compiles and runs the output.
import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { analyse } from '../analysis/analyse.ts';
import { parseHints } from '../analysis/hints.ts';
import { loadCpu } from '../cpus/registry.ts';
import { imageOfRuns } from '../image/sections.ts';
import { assembleText } from '../linker/assemble.ts';
import { Decompiler } from './decompile.ts';

const IDIOMS = new URL('idioms/', import.meta.url);

async function decompiled(name, source, { hints = '', ...options } = {}) {
  const cpu = await loadCpu(name);
  const given = parseHints(new TextEncoder().encode(`entry 0x200\n${hints}`), 'test.hints', cpu);
  const image = { ...assembleText(cpu, `${source}\n`, { origin: 0x200 }), entry: undefined };
  return new Decompiler(analyse(cpu, image, { ...options, hints: given })).decompile();
}

/** Without what every file starts with. */
const ownText = ({ text }) => text.slice(text.indexOf('code();\n') + 9);
const oneLine = (result) => ownText(result).replace(/\s+/g, ' ');

test.each(readdirSync(IDIOMS).filter((file) => file.endsWith('.s')))('%s gives the C beside it', async (file) => {
  const [idiom, cpu] = file.split('.');
  const read = (name) => readFileSync(new URL(name, IDIOMS), 'utf8');
  expect(ownText(await decompiled(cpu, read(file)))).toBe(read(`${idiom}.c`));
});

test('a device register is read even if nothing uses it', async () => {
  const text = oneLine(
    await decompiled('h8-300h', 'start: mov.b @0xffffb4:8,r3l\n rts', { ioNames: new Map([[0xffffb4, 'SSR']]) }),
  );
  expect(text).toContain('#define SSR (*(volatile u8 *)0xffffb4)');
  expect(text).toContain('void start(void) { SSR; }');
});

test('what cannot be written says why, and the other functions still come out', async () => {
  expect((await decompiled('h8-300h', 'start: sleep\n rts')).remarks).toEqual([
    'start is not equivalent: C lacks cpu_sleep',
  ]);
  const { remarks, equivalent } = await decompiled(
    'h8-300h',
    'start: bsr one\n push.l er0\n rts\none: mov.b r0l,@er1\n rts',
  );
  expect(remarks).toEqual(['start at 0x200 is not decompiled: it returns at 0x206 with the stack at another depth']);
  expect(equivalent).toEqual([0x208]);
});

test('a result that only a system call reads is kept', async () => {
  const source = '_main: jsr _twice\n moveq 1,r9\n break 13\n ret\n nop\n_twice: ret\n add.d r10,r10';
  const text = oneLine(await decompiled('cris', source));
  expect(text).toContain('u32 twice(u32 arg1) { return arg1 * 2; }');
  expect(text).toContain('v1 = twice(arg1); cpu_break(13, v1,');
});

test('a result is kept for a caller that cannot be decompiled', async () => {
  const source = 'start: bsr twice\n push.l er0\n rts\ntwice: add.l er0,er0\n rts';
  expect(oneLine(await decompiled('h8-300h', source))).toContain('u32 twice(u32 arg1) { return arg1 * 2; }');
});

test('each line knows its instruction', async () => {
  const { lines } = await decompiled('h8-300', 'start: mov.b r0l,@0xfe00:16\n mov.b r1l,@0xfe01:16\n rts');
  expect(lines.find(({ text }) => text.includes('ram_fe01 = '))).toMatchObject({ address: 0x204, function: 0x200 });
});

describe('hints in C', () => {
  const SOURCE =
    'start: mov.l @(4,er0),er2\n mov.w @(2,er2),r3\n add.w r1,r3\n mov.w r3,@(2,er2)\n mov.w r3,@0xff0006:24\n rts';
  const HINTS = `
    type struct node {  // one of a list
      char kind;
      short weight;
      struct node *next;
    };
    signature 0x200 void grow(struct node *list, short by)
    variable 0xff0000 uint16_t totals[8];
    local 0x200 v1 second
    local 0x200 v2 short weight`;

  test('give the names, the types and the members', async () => {
    const text = oneLine(await decompiled('h8-300h', SOURCE, { hints: HINTS }));
    expect(text).toContain('struct node { u8 kind; s16 weight; struct node *next; };');
    expect(text).toContain(
      'void grow(struct node *list, s16 by) { struct node *second; s16 weight; second = list->next; weight = second->weight; second->weight = weight + by; totals[3] = weight + by; }',
    );
  });

  test('cannot hide a global, or cut a parameter that the code uses whole', async () => {
    const hints = 'signature 0x200 void grow(char totals, short by)\nvariable 0xff0000 u16 totals[8]';
    const result = await decompiled('h8-300h', SOURCE, { hints });
    expect(oneLine(result)).toContain('void grow(u32 totals_, s16 by) {');
    expect(result.remarks).toEqual(['grow ignores a hint: the code uses 4 bytes of parameter 1, not 1']);
  });

  test('name the registers of a function that keeps no convention, in their order', async () => {
    const hints = 'signature 0x200 void put(u8 byte, u8 *place)';
    const text = oneLine(await decompiled('h8-300', 'start: mov.b r3l,@r5\n rts', { hints }));
    expect(text).toContain('/* 0x200; takes r3, r5 */ void put(u8 byte, u8 *place) { *place = byte; }');
  });

  test('say when they name a local that is not there', async () => {
    const { remarks } = await decompiled('h8-300h', SOURCE, { hints: 'local 0x200 v9 count' });
    expect(remarks).toEqual(['start ignores a hint: it has no v9 for a hint to name']);
  });

  test.each([
    ['type struct a { int x }', 'test.hints:2: expected ";", not "}"'],
    ['type struct a { int x : 3; };', 'bit fields are not read'],
    ['type struct a { struct b inner; };', 'the size of inner is not known'],
    ['type struct a {\nint x;', 'test.hints:2: expected a type, not the end of the line'],
    ['signature 0x200 int count', 'expected a prototype'],
    ['signature 0x200 void f(widget w)', 'expected a type, not "widget"'],
    ['variable 0x300 void nothing', "the variable's size is not known"],
    [`variable 0x300 int ${'*'.repeat(1e5)}p`, 'nests more than 40 deep'],
  ])('refuse case %#', async (hints, message) => {
    await expect(decompiled('h8-300h', SOURCE, { hints })).rejects.toThrow(message);
  });
});

test.each(['cris', 'h8-300', 'h8-500', 'h16', 'hd63l05'])('random bytes end without a crash on %s', async (name) => {
  const cpu = await loadCpu(name);
  const decompiles = (bytes) => {
    const decompiler = new Decompiler(analyse(cpu, imageOfRuns([{ address: 0, bytes }], 0)));
    const { text } = decompiler.decompile();
    for (const { address } of decompiler.functions())
      expect(text).toMatch(new RegExp(`0x0*${address.toString(16)}\\b`));
  };
  fc.assert(fc.property(fc.uint8Array({ minLength: 256, maxLength: 256 }), decompiles), { seed: 19, numRuns: 20 });
});

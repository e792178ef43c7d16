import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadCpu } from '../cpus/registry.ts';
import { listingLines } from '../disassembler/listing.ts';
import { assembleText } from '../linker/assemble.ts';
import { analyse, analyser } from './analyse.ts';
import { editedHints, type HintEdit } from './edit-hints.ts';
import { parseHints } from './hints.ts';

const cpu = await loadCpu('h8-300');
const parsed = (text: string) => parseHints(new TextEncoder().encode(text), 'a.hints', cpu);

const TYPE = 'type struct f {\n  int name; # mine\n};\n';

test.each<[string, HintEdit, string]>([
  ['', { kind: 'name', address: 0x10, name: 'go' }, 'version 1\nname 0x0010 go\n'],
  [
    "NAME  H'10   name # the name\n\n; end",
    { kind: 'name', address: 16, name: 'go' },
    "NAME  H'10   go # the name\n\n; end\n",
  ],
  ['entry 16 er0 er0 = 5 ; er0\n', { kind: 'name', address: 16, name: 'go' }, 'entry 16 go er0 = 5 ; er0\n'],
  ['entry 16 er0=5 old\n', { kind: 'name', address: 16, name: '' }, 'entry 16 er0=5\n'],
  ['text 16 - 31 old\n', { kind: 'name', address: 16, name: 'go' }, 'text 16 - 31 go\n'],
  ['name 16 old # mine\nname 18 b\n', { kind: 'name', address: 16, name: '' }, '# mine\nname 18 b\n'],
  [
    'comment  $10  a; b\n# mine\ncomment $10 c\n',
    { kind: 'comment', address: 16, lines: ['a; b', '#1', 'd'] },
    'comment  $10  a; b\n# mine\ncomment 0x0010 #1\ncomment 0x0010 d\n',
  ],
  ['comment 16 a\nname 16 a\n', { kind: 'comment', address: 16, lines: [] }, 'name 16 a\n'],
  [
    'words 0x10-0x1f table # mine\n',
    { kind: 'bytes', start: 0x15, end: 0x18 },
    'name 0x0010 table # mine\nwords 0x0010-0x0013\nwords 0x0018-0x001f\nbytes 0x0015-0x0017\n',
  ],
  ['bytes 0x10-0x1f\n', { kind: 'code', address: 0x14 }, 'bytes 0x0010-0x0013\nentry 0x0014\n'],
  ['entry 0x14 go\nentry 0x20\n', { kind: 'unmarked', start: 0x10, end: 0x20 }, 'name 0x0014 go\nentry 0x20\n'],
  [
    `${TYPE}signature 16 struct f *f(int f) # f\n`,
    { kind: 'name', address: 16, name: 'go' },
    `${TYPE}signature 16 struct f *go(int f) # f\n`,
  ],
  [
    'variable 16 struct {\n\n int v;\n} v\n',
    { kind: 'name', address: 16, name: 'w' },
    'variable 16 struct {\n\n int v;\n} w\n',
  ],
  [
    `name 16 f\nsignature 16 int f(void) # mine\n${TYPE}`,
    { kind: 'signature', address: 16, text: 'void go(struct f *p)' },
    `name 16 go\n${TYPE}signature 0x0010 void go(struct f *p) # mine\n`,
  ],
  [
    'local 16 v1 a\nlocal 16 v2 b\n',
    { kind: 'local', address: 16, shown: 'a', text: 'c' },
    'local 16 v2 b\nlocal 0x0010 v1 c\n',
  ],
  ['local 16 v1 char *a # a\n', { kind: 'local', address: 16, shown: 'a', text: 'c' }, 'local 16 v1 char *c # a\n'],
])('%j after %j', (before, edit, after) => {
  expect(editedHints(before, 'a.hints', cpu, edit)).toBe(after);
});

test('addresses count words on the HSP', async () => {
  const hsp = await loadCpu('hsp');
  const size = hsp.encoding.bytesPerAddress;
  expect(editedHints('\n', 'a', hsp, { kind: 'words', start: 2 * size, end: 4 * size })).toBe(
    '\nwords 0x0002-0x0003\n',
  );
});

test('a fault of the file or of the edit is refused', () => {
  const naming = (text: string, name: string) => () =>
    editedHints(text, 'a.hints', cpu, { kind: 'name', address: 2, name });
  expect(naming('\nnonsense\n', 'a')).toThrow('a.hints:2');
  expect(naming('name 4 a\n', 'a')).toThrow('already names');
  expect(naming('', 'a\nentry 4')).toThrow('is no name');
});

test("any edits agree with a model, and leave the user's own lines", () => {
  const address = fc.nat(7).map((each) => 4 * each);
  const edit = fc.oneof<fc.Arbitrary<HintEdit>[]>(
    fc
      .tuple(address, fc.constantFrom('', 'a', 'b'))
      .map(([at, stem]) => ({ kind: 'name', address: at, name: stem && stem + at })),
    fc.record({
      kind: fc.constant('comment'),
      address,
      lines: fc.array(fc.constantFrom('x', '# y', 'é; z'), { maxLength: 3 }),
    }),
    fc.record({ kind: fc.constant('code'), address }),
    fc
      .tuple(fc.constantFrom('bytes', 'words', 'longs', 'text'), address, address)
      .map(([kind, start, size]) => ({ kind, start, end: start + size + 4 })),
  );
  const own = "# Mine\n\n  NAME H'100   far ; stays\n";
  fc.assert(
    fc.property(fc.array(edit, { maxLength: 12 }), (edits) => {
      const [names, comments] = [new Map([[0x100, 'far']]), new Map()];
      let text = `${own}longs 0-7 # also mine\n`;
      for (const each of edits) {
        text = editedHints(text, 'a.hints', cpu, each);
        if (each.kind === 'name') each.name ? names.set(each.address, each.name) : names.delete(each.address);
        if (each.kind === 'comment')
          each.lines.length ? comments.set(each.address, each.lines) : comments.delete(each.address);
      }
      const hints = parsed(text);
      expect([hints.names, hints.comments]).toEqual([names, comments]);
      expect(text.startsWith(own) && text.includes('# also mine')).toBe(true);
      const claimed = [
        ...hints.entries.map((entry) => entry.address),
        ...hints.data.flatMap(({ start, end }) => Array.from({ length: end - start }, (_, at) => start + at)),
      ];
      expect(new Set(claimed).size).toBe(claimed.length);
    }),
    { seed: 20 },
  );
});

test('an analysis that takes new names is what a fresh one would be', () => {
  const image = assembleText(
    cpu,
    ' .word go\n .org 0x100\ngo: rts\n .byte 255,255\n .asciz "hi"\n .byte 255\n .word 0x104,0x104\n',
  );
  const bare = { ...image, symbols: [] };
  const finish = analyser(cpu, bare);
  const listings = ['name 0x104 greeting\ncomment 0x100 x', ''].map((text) => {
    const listing = [...listingLines(finish(parsed(text)))];
    expect(listing).toEqual([...listingLines(analyse(cpu, bare, { hints: parsed(text) }))]);
    return listing.join('\n');
  });
  expect(listings[0]).toMatch(/\.asciz\s+"hi"[\s\S]*\.short\s+greeting/);
  expect(listings[1]).not.toContain('"hi"');
});

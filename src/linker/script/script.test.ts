// `npm run conformance -- link:script` checks the same scripts against GNU ld.
import { describe, expect, test } from 'vitest';
import { archiveOf } from '../../../test/support/archive.ts';
import { LINKED_SOURCES, SCRIPTS } from '../../../test/support/linked.ts';
import { loadCpu } from '../../cpus/registry.ts';
import { readImage } from '../../image/read.ts';
import { lineAt } from '../../image/symbols.ts';
import { writeImage } from '../../image/write.ts';
import { assembleImage } from '../../program/source.ts';

const cpu = await loadCpu('h8-300h');
const SOURCES = Object.entries(LINKED_SOURCES).map(([name, source]) => ({ name, source }));
const link = (script, options = {}, inputs = SOURCES) =>
  assembleImage(cpu, [...inputs, { name: 'a.ld', script }], options);
const objectOf = (name, source, options = {}) =>
  writeImage(assembleImage(cpu, [{ name, source }], { relocatable: true, ...options }).image, 'elf');
const symbolsOf = ({ image }) => Object.fromEntries(image.symbols.map(({ name, value }) => [name, value]));
const bytesOf = ({ image }, wanted) =>
  Buffer.from(image.sections.find(({ name }) => name === wanted).bytes).toString('hex');

test('regions, load addresses, sorting, data, fills and provided symbols', () => {
  const linked = link(SCRIPTS.regions);
  // From 0x10: 10 bytes, 2 and 2 of code, two constructors, a gap to 0x28, the constants, and three bytes of data.
  expect(bytesOf(linked, '.vectors')).toBe(`00000010${'ff'.repeat(12)}`);
  expect(bytesOf(linked, '.text')).toBe('5e00001a7a0700ffc020547000000000000100000002000007041234');
  const symbols = symbolsOf(linked);
  expect(symbols).toMatchObject({ _data: 0xffbf20, _stack: 0xffc020, _shared: 0xffbf28, _end: 0xffbf3e });
  expect([symbols._stored - symbols._etext < 4, symbols._unwanted]).toEqual([true, undefined]);
});

test('--gc-sections drops what nothing leads to, and keeps what the script says', () => {
  const linked = link(SCRIPTS.regions, { gcSections: true });
  expect(bytesOf(linked, '.text')).toBe('5e00001a7a0700ffc02054700000000100000002001234');
  expect(symbolsOf(linked)._spare).toBeUndefined();
});

test('a plain number counts from the section, a symbol may be used before it is set, and overlays share an address', () => {
  const linked = link(SCRIPTS.counter);
  expect(symbolsOf(linked)).toMatchObject({ _work: 0x400, _mark: 0x420, _start: 0x404, _stack: 0x1010 });
  expect(bytesOf(linked, '.text')).toMatch(/abcd$/);
  const places = linked.image.sections.map(({ name, address, loadAddress }) => [name, address, loadAddress]);
  expect(places).toEqual(
    expect.arrayContaining([
      ['.data', 0x410, 0x90],
      ['.one', 0x1000, 0x300],
      ['.two', 0x1000, 0x304],
    ]),
  );
});

test.each([
  [
    SCRIPTS.regions.replace('1K', '0x20'),
    /a\.ld:8:3: error: \.text does not fit in the region rom, which overflows by \d+ bytes/,
  ],
  [SCRIPTS.regions.replace('l = 0x100', 'l = 29'), 'ram, which overflows by 1 byte: it has 29, and 30 are needed'],
  [SCRIPTS.regions.replace('_end <=', '_end >'), 'a.ld:14:3: error: no room for a stack'],
  [SCRIPTS.regions.replace('> ram AT', '> sram AT'), 'there is no memory region sram'],
  [SCRIPTS.regions.replace('. = 0x10', '. = 2'), 'this would move back from 0x4 to 0x2'],
  ['SECTIONS { .text : { *(.text) _stack = _top; } }', 'a.ld:1:40: error: _top is not defined'],
  ['_stack = 0; SECTIONS { /DISCARD/ : { *(.text.work) } }', 'start.s wants _work, which is in .text.work of work.s'],
  ['SECTIONS { .text : { *(.text) }', 'expected "}" before the end of the script'],
  ['/* open', 'this comment has no end'],
  ['INCLUDE none.ld', 'cannot find none.ld'],
  ['GROUP(-lnone)', 'a.ld:1:1: error: cannot find libnone.a'],
])('fault %#', (script, message) => expect(() => link(script)).toThrow(message));

describe('libraries', () => {
  const members = {
    'a-name-of-more-than-16.o': objectOf('a.s', '.global _work\n_work: jmp @_help\n'),
    'spare.o': objectOf('b.s', '.global _spare, _maybe\n_spare: _maybe: jmp @_nowhere\n'),
  };
  const files = {
    'lib/libwork.a': archiveOf(members),
    'lib/libhelp.a': archiveOf({ 'help.o': objectOf('c.s', '.global _help\n_help: rts\n') }),
    'lib/more.ld': 'GROUP(-lhelp libwork.a)',
  };
  const options = { libraryFolders: ['lib'], readFile: (path) => files[path] };
  const main = [{ name: 'main.s', source: '.weak _maybe\n_start: jsr @_work\n.long _maybe\n' }];

  test('give only the members that are needed, in any order, and none for a weak symbol', () => {
    expect(bytesOf(link('INCLUDE more.ld', options, main), '.text')).toBe('5e00000a0000000054705a000008');
  });

  test('an undefined symbol names the member that wants it', () => {
    expect(() => link('', { ...options, libraries: ['work'] }, main)).toThrow(
      'lib/libwork.a(a-name-of-more-than-16.o): .text+0x1: _help is not defined',
    );
  });

  test('one that is cut short is refused with its place', () => {
    const archive = files['lib/libhelp.a'].subarray(0, 100);
    expect(() => link('', {}, [...main, { name: 'cut.a', archive }])).toThrow(
      /cut\.a: offset 0x44: the member help\.o ends/,
    );
  });
});

test('line information goes through an object file, and stands beside that of sources', () => {
  const object = readImage(objectOf('work.s', LINKED_SOURCES['work.s'], { lineInformation: true }), 'work.o');
  const { image } = link(SCRIPTS.regions, { gcSections: true }, [SOURCES[0], { name: 'work.o', object }]);
  const { lines } = readImage(writeImage(image, 'elf'), 'a.elf');
  expect([0x14, 0x1a, 0].map((address) => lineAt(lines, address))).toMatchObject([
    { file: 'start.s', line: 7 },
    { file: 'work.s', line: 4 },
    undefined,
  ]);
});

import { describe, expect, test } from 'vitest';
import { errorsOf, hexOf } from '../../../test/support/assembly.ts';
import { loadCpu } from '../../cpus/registry.ts';
import { assemble, assembleText } from '../../linker/assemble.ts';
import { AssemblyError } from './diagnostics.ts';

const cris = await loadCpu('cris');

test('one run reports every error in order, each with its column and a remedy', async () => {
  const source = 'moveq 99,r1 | mvoeq 1,r1 | jsr strat | start: .byte 256 | start: .wrod 1 | move.d r1,[r2+r3] | ba 3f';
  expect((await errorsOf('cris', source)).filter((error) => !error.includes('cannot run'))).toEqual([
    '1:7: 99 is out of range; this takes -32 to 31',
    '2:1: the cris has no instruction mvoeq; did you mean moveq?',
    '3:5: strat is not defined; did you mean start?',
    '4:14: 256 (0x100) does not fit in 8 bits, which hold -128 to 255',
    '5:1: start is already defined, at source:4',
    '5:8: unknown directive .wrod in gnu syntax; did you mean .word?',
    '6:17: move.d cannot take these operands; the nearest form is "move.d r1,[r2+r3.<b|w|d>]"',
    '7:4: there is no label "3:" after this line',
  ]);
});

test('a report shows the line, a caret, and the way through macros and includes', () => {
  const readFile = (path: string) => (path === 'lib/a.inc' ? '.macro q n\n\tmoveq \\n,r1\n.endm\n\tq 40\n' : undefined);
  expect(() =>
    assemble(cris, [{ name: 'main.s', source: 'nop\n.include "a.inc"' }], { readFile, includeFolders: ['lib'] }),
  ).toThrow(
    [
      'lib/a.inc:2:8: error: 40 is out of range; this takes -32 to 31',
      '    2 | \tmoveq 40,r1',
      '      | \t      ^',
      '  in macro q, used at lib/a.inc:4',
      '  included from main.s:2',
    ].join('\n'),
  );
});

test.each([
  ['ba . | jsr r1', 'a branch, a jump or a prefix'],
  ['ret | move.d 1,r1', 'more than one word'],
  ['move srp,pc | move.d pc,r1', 'an instruction that uses PC'],
  ['ba . | addq 1,r1', undefined],
  ['jsr r1 | move.d 1,r1', undefined],
])('the delay slot in "%s"', (source, warning) => {
  const { warnings } = assemble(cris, [{ name: 'a.s', source: source.replace(' | ', '\n') }]);
  expect(warnings.map(({ message }) => message.replace(/.*cannot hold /, ''))).toEqual(warning ? [warning] : []);
});

test.each([
  ['.macro m | m | .endm | m', 'endless recursion'],
  ['.macro m a | m \\a\\a | .endm | m x', 'a line may expand to'],
  ['.rept 1000000000 | nop | .endr', 'may expand to'],
  ['.include "source"', 'source includes itself'],
  ['nop | .org 0xfffffff0 | nop', 'the limit is 256 MiB'],
  ['.space 0x7fffffff', 'the limit is 256 MiB'],
  ['.space 200000000 | .space 200000000', 'larger than the limit'],
  ['nop | .org 0', 'move back by 2 bytes'],
  ['a=b | b=a | .dword a', 'in terms of itself'],
  [`.dword ${'('.repeat(300)}1`, 'may nest'],
  ['.if x | .endif | x=1', 'x must be defined before this line'],
  ['.if 1', 'never closed'],
  ['.macro m', 'never closed'],
  ['/* nop', 'never closed'],
  ['.ascii "a', 'no closing quote'],
  ['.bss | nop', 'only reserves room'],
])('"%s" is refused', async (source, message) => {
  expect((await errorsOf('cris', source, { readFile: () => source })).join()).toContain(message);
});

describe('a source as people save it', () => {
  const bytesOf = (source: Uint8Array) => hexOf(assemble(cris, [{ name: 'a.s', source }]).image.sections[0].bytes);
  const text = 'x: nop ; é\n .ascii "é"\n';

  test.each([
    ['CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(text.replaceAll('\n', '\r'))],
    ['a BOM', Buffer.from(`\ufeff${text}`)],
    ['Ctrl-Z', Buffer.from(`${text}\x1a\x1a`)],
    ['UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le')],
  ])('with %s', (_, source) => expect(bytesOf(source)).toBe('0f05c3a9'));

  test('in Latin-1 keeps its bytes, and its escapes', () => {
    expect(bytesOf(Buffer.from('.ascii "é\\n"', 'latin1'))).toBe('e90a');
  });

  test('in Shift-JIS keeps second bytes that look like backslashes', () => {
    expect(bytesOf(Buffer.from('.ascii "\x95\x5c\x83\x5c" ; \x94\x5c', 'latin1'))).toBe('955c835c');
  });
});

test('damaged sources give diagnostics, never a crash', async () => {
  const words =
    '.macro .endm .rept .endr .if .else .endif .irp .section .org .align .space .byte .word .ascii .comm .equ .set .data.b .sdata .aif .awhile .aendw .uleb128 .end fcc equ org rmb m x y 1: 1b 1f nop bra ba mov.b move.d lda r1 r0l \\x \\@ " \' ( ) [ ] , , + - * / = : @ # $ . 0 3 300 -1 << \n \n \n \n'.split(
      ' ',
    );
  let seed = 7;
  const random = (count: number) => {
    seed = (seed * 48271) % 0x7fffffff;
    return seed % count;
  };
  for (const name of ['cris', 'h8-300h', 'h8-500', 'h16', 'hd63l05', 'hsp']) {
    const cpu = await loadCpu(name);
    for (let round = 0; round < 400; round++) {
      const source = Array.from(
        { length: 2 + random(12) },
        () => words[random(words.length)] + (random(4) ? ' ' : ''),
      ).join('');
      try {
        assembleText(cpu, source, { relocatable: round % 3 === 0 });
      } catch (error) {
        expect(error, `${name}: ${source}`).toBeInstanceOf(AssemblyError);
      }
    }
  }
});

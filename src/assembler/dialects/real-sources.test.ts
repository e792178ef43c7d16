// Sources as other tools' users wrote them.
import { describe, expect, test } from 'vitest';
import { assembled, errorsOf, hexOf } from '../../../test/support/assembly.ts';
import { loadCpu } from '../../cpus/registry.ts';
import { readImage } from '../../image/read.ts';
import { writeImage } from '../../image/write.ts';
import { assemble, tryAssemble } from '../../linker/assemble.ts';

const h8 = await loadCpu('h8-300h');
const inputs = (...texts) =>
  texts.map((text, index) => ({ name: `${index}.src`, source: text.replaceAll(' | ', '\n') }));
const bytesOf = ({ image }) => hexOf(writeImage(image, 'bin'));
const messages = (cpu, text) => tryAssemble(cpu, inputs(text)).diagnostics.map(({ message }) => message);

/** Assembles each to an object file, writes and reads those, and links them. */
function throughObjects(...texts) {
  const objects = inputs(...texts).map((input) => {
    const { image } = assemble(h8, [input], { relocatable: true });
    return { name: input.name, object: readImage(writeImage(image, 'elf'), input.name) };
  });
  return assemble(h8, objects);
}

describe('names that start with a dollar', () => {
  test.each(['hitachi', 'gnu'])(
    'are names in %s syntax if the source defines them, and else numbers',
    async (syntax) => {
      const source = ' JSR @$ADD |  JSR @$BAD |  .DS.W 6 | $ADD: RTS';
      expect(await assembled('h8-300h', source, { syntax })).toBe(`5e0000145e000bad${'00'.repeat(12)}5470`);
    },
  );

  test('may be imported', () => {
    const user = ' .IMPORT $DIVL$3,$ADD |  .SECTION P,CODE |  JSR @$DIVL$3:24 |  JSR @$ADD:24';
    const library = ' .EXPORT $DIVL$3,$ADD |  .SECTION P,CODE | $DIVL$3: RTS | $ADD: RTS';
    expect(bytesOf(throughObjects(user, library))).toBe('5e0000085e00000a54705470');
  });

  test('are not silently numbers when a later include defines them', async () => {
    const errors = await errorsOf('h8-300h', ' JSR @$ADD |  .INCLUDE "a"', {
      syntax: 'hitachi',
      readFile: () => '$ADD: RTS',
    });
    expect(errors).toEqual([expect.stringContaining('$ADD was read as a hex number')]);
  });
});

describe('CRIS', () => {
  test.each([undefined, 'vendor'])('has no \\a or \\e with the syntax %s', async (syntax) => {
    expect(await assembled('cris', ` .byte '\\a, '\\v, '\\e |  .ascii "\\a\\e\\v"`, { syntax })).toBe(
      `6176656165${syntax === 'vendor' ? '76' : '0b'}`,
    );
  });

  test('refuses them in a string as GNU as does', async () => {
    expect(await errorsOf('cris', ' .ascii "\\e"', { syntax: 'gnu' })).toEqual([expect.stringContaining('no escape')]);
  });

  test.each([undefined, 'vendor', 'gnu'])('keeps the low 32 bits with the syntax %s', async (syntax) => {
    expect(await assembled('cris', ' .dword 0xffffffff+2 |  .dword 0x10000*0x10000+5', { syntax })).toBe(
      '0100000005000000',
    );
  });

  test("cuts each step in Axis's syntax only", async () => {
    const source = 'big = 0x10000 |  .dword (big*big+8)>>1';
    expect(await assembled('cris', source, { syntax: 'vendor' })).toBe('04000000');
    expect(await assembled('cris', source)).toBe('04000080');
    expect(await assembled('cris', ' .dword 0xffffffff*0xffffffff', { syntax: 'vendor' })).toBe('01000000');
  });
});

describe("objects in Hitachi's syntax", () => {
  test.each([
    ['MOV.W #LWORD (SIZEOF B),R1', '7901000a'],
    ['MOV.L #STARTOF B+SIZEOF B,ER1', '7a0100000010'],
    ['MOV.B #LOW (last+2)*2,R0L', 'f814'],
    ['.DATA.W SIZEOF B/2', '0005'],
  ])('leave %s to the linker', (line, expected) => {
    const texts = [
      ` .SECTION P,CODE,ALIGN=2 |  ${line} |  .SECTION B,DATA,ALIGN=2 |  .RES.B 6 | last:`,
      ' .SECTION B,DATA |  .RES.B 4',
    ];
    expect(bytesOf(throughObjects(...texts))).toBe(expected);
    expect(bytesOf(assemble(h8, inputs(...texts)))).toBe(expected);
  });

  test('lay common sections, which may hold data, on top of each other', () => {
    const first = ' .SECTION V,COMMON |  .DATA.L go |  .SECTION P,CODE,ALIGN=2 |  NOP | go: RTS';
    const second = ' .SECTION V,COMMON |  .RES.L 1 |  .DATA.W 7';
    expect(bytesOf(throughObjects(first, second))).toBe('00005470000000020007');
    expect(bytesOf(assemble(h8, inputs(first, second)))).toBe('00005470000000020007');
  });
});

test('short addresses reach the top of a 1 MB space', async () => {
  const lines = " MOV.B R0L,@H'FFF10:8 |  BSET #0,@H'FFFD6 |  MOV.W R0,@H'F8000:16";
  expect(await assembled('h8-300h', ` .CPU 300HA:20 | ${lines}`)).toBe('38107fd670006b808000');
  expect(await errorsOf('h8-300h', ` .CPU 300HA:24 | ${lines}`)).toHaveLength(3);
});

test("COFF's debugging directives give source lines and no bytes", () => {
  const source =
    ' .file "a.c" |  .def _f |  .val _f |  .scl 2 |  .type 044 |  .size 6 |  .endef | _f: |  .def .bf |  .line 7 |  .endef |  nop |  .ln 3 |  rts';
  const assembly = assemble(h8, inputs(source));
  expect(bytesOf(assembly)).toBe('00005470');
  expect(assembly.image.lines.map(({ address, file, line }) => `${address} ${file}:${line}`)).toEqual([
    '0 a.c:7',
    '2 a.c:9',
  ]);
});

test.each([
  ['.FILL 200H(0)', '00'.repeat(512)],
  ['.FILL 3', 'ffffff'],
  ['.FILL 2,7', '0707'],
  ['FILL 2,3', '020202'],
  ['.FILL 0,3', '000000'],
])('%s fills as its assembler does', async (line, expected) => {
  expect(await assembled('hd63l05', ` .ORG $100 |  ${line}`)).toBe(expected);
});

describe('structured assembly', () => {
  test.each([
    ['.IF.B (R0L<EQ>#1) | NOP | .ENDI', 'CMP.B #1,R0L | BNE e | NOP | e:'],
    ['.IF (#5<GT>R0L) | NOP | .ELSE | RTS | .ENDI', 'CMP.B #5,R0L | BGE n | NOP | BRA e | n: RTS | e:'],
    ['.IF.W:16 (<CS>) | NOP | .ENDI', 'BCC e:16 | NOP | e:'],
    ['.WHILE.W (R1<NE>#0) | DEC.W #1,R1 | .ENDW', 't: CMP.W #0,R1 | BEQ e | DEC.W #1,R1 | BRA t | e:'],
    ['.REPEAT | .CONTINUE | .BREAK | .UNTIL.L (ER0<HI>ER1)', 't: BRA n | BRA e | n: CMP.L ER1,ER0 | BLS t | e:'],
    [
      '.FOR.B (R0L=#9,#1,-#2) | NOP | .ENDF',
      'MOV.B #9,R0L | BRA t | n: ADD.B #-2,R0L | t: CMP.B #1,R0L | BLT e | NOP | BRA n | e:',
    ],
    [
      '.SWITCH.W (R0) | .CASE #1 | NOP | .CASE #2 | .BREAK | .OTHERS | RTS | .ENDS',
      'CMP.W #1,R0 | BNE n | NOP | BRA b | n: CMP.W #2,R0 | BNE o | b: BRA e | o: RTS | e:',
    ],
    ['.AIF 0 | .IF (<EQ>) | NOP | .ELSE | NOP | .ENDI | .AELSE | RTS | .AENDI', 'RTS'],
    ['.IF (<EQ>) | .IF 0 | NOP | .ELSE | RTS | .ENDIF | .ENDI', 'BNE e | RTS | e:'],
    ['.MACRO WAIT | .REPEAT | .UNTIL (<MI>) | .ENDM | WAIT | .REPEAT 2 | NOP | .ENDR', 't: BPL t | NOP | NOP'],
  ])('%s', async (structured, plain) => {
    const bytes = (text) => assembled('h8-300h', ` ${text.replaceAll(' | ', ' |  ')}`, { syntax: 'hitachi' });
    expect(await bytes(structured)).toBe(await bytes(plain));
  });

  test('names what is left open', () => {
    expect(messages(h8, ' .CPU 300HA |  .WHILE (<EQ>) |  .ENDI')).toEqual(
      expect.arrayContaining([
        'this .WHILE is never closed',
        '.ENDI has no .IF before it; the .WHILE of line 2 is still open',
      ]),
    );
  });
});

test.each([
  ['utf8', 'c2a0'],
  ['latin1', 'a0'],
])('a no-break space in %s is a blank, except in a string', (encoding, inString) => {
  const source = Buffer.from('    .text\n_start: mov.l #1,er0\n .ascii " "'.replaceAll(' ', '\u00a0'), encoding);
  expect(bytesOf(assemble(h8, [{ name: 'a.s', source }]))).toMatch(new RegExp(`^7a0000000001${inString}`));
});

test('nested repeats past the limit are refused at the outermost, before any round', async () => {
  const source = `${' .rept 100000 | '.repeat(3)}${' .endr | '.repeat(3)}`;
  expect(await errorsOf('cris', source)).toEqual([
    expect.stringMatching(/^1:2: macros, repeats and includes may expand/),
  ]);
});

test.each([
  ['h8-500', 'pjmp @r2', 'h8-500-max'],
  ['h8-300', 'exts.w r0', 'h8-300h'],
  ['h8-300', 'mov.l er0,er1', 'h8-300h'],
])('on the %s, %s names the %s, which has it', async (cpu, line, relative) => {
  expect(await errorsOf(cpu, ` ${line}`)).toEqual([expect.stringMatching(`it needs .*${relative}`)]);
  expect(await errorsOf(relative, ` ${line}`)).toEqual([]);
});

describe('Macroassembler AS', () => {
  const bytes = (body: string) => assembled('h8-500', ` cpu HD6475328 | ${body}`);

  test.each([
    [' dc.b 1<<4+1,2*3&1,6!3,7#4', '11020503'],
    [' sub:g.w #112,r0 |  and.b:g #127,r0', '0c007030047f50'],
    ['unit macro N | TCR{N}A equ 5 |  endm |  unit "1" |  dc.b TCR1A', '05'],
    [' irp op,nop,rts |  op |  endm', '0019'],
    [' if (MOMCPUNAME<>"HD6475328")||(MOMCPU<>$6475328) |  fatal "no" |  elseif |  dc.b 1 |  endif', '01'],
  ])('%s', async (body, expected) => expect(await bytes(body)).toBe(expected));

  test('its words stay free for labels in other sources', async () => {
    expect(await assembled('h8-500', 'restore |  bra restore', { syntax: 'vendor' })).toBe('20fe');
  });
});

test('a name that #define gave to a statement stands for it', async () => {
  expect(await assembled('m6805', '#DEFINE RETURN JMP $1234 | here: RETURN |  RETURN ; again')).toBe('cc1234cc1234');
});

test('bytes may be placed twice only if they agree', async () => {
  const cpu = await loadCpu('m6805');
  const twice = (byte: number) => ` org 1 | second fcb ${byte} |  org 0 |  fcb 1,2,second`;
  expect(bytesOf(assemble(cpu, inputs(twice(2))))).toBe('010201');
  expect(messages(cpu, twice(2))).toEqual([expect.stringMatching(/overlaps .* with the same bytes/)]);
  expect(() => assemble(cpu, inputs(twice(3)))).toThrow(/overlaps/);
});

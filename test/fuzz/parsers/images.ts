import { assemble, disassemble, Firmware, type Image, loadCpu, readImage, writeImage } from '../../../src/index.ts';
import { resemblanceOf } from '../../../src/text/resemblance.ts';
import { COFF } from '../../support/coff.ts';
import { compiledProgram, withCompressedLines } from '../../support/elf.ts';
import { accepts, example, type Parser, type Parsers, textOf } from '../parser.ts';

const PROGRAM =
  ' .global _start\n_start: move.d table,r1\n jsr f\nf: ret\n nop\n .data\ntable: .dword f,1\n .lcomm room,16\n';
const HINTS = `version 1
name 0xfb80 speed
comment 0x0040 Waits.
entry 0x0040 on_timer c=1
handlers 0x0000-0x0003 commands
text 0x00a2-0x00b0
`;
const DECLARED = `start: mov.l @(4,er0),er2
 mov.w @(2,er2),r3
 add.w r1,r3
 mov.w r3,@(2,er2)
 mov.w r3,@0xff0006:24
 mov.l er2,er0
 bsr visit
 rts
 .org 0x40
visit: mov.l @0xff0020:24,er1
 mov.b @(9,er0),r2l
 mov.b r2l,@(1,er1)
 mov.l @0xff0024:24,er2
 jsr @er2
 rts
`;
/** Mutation borrows words from other samples, so these also hold every word that a declaration may have. */
const DECLARATIONS = [
  `type struct node {  // one of a list
  char kind;
  short weight;
  struct node *next;
  union { unsigned char bytes[4]; long whole; } value;
};
signature 0x200 void grow(struct node *list, short by)
signature 0x240 int visit(const struct node *)
variable 0xff0000 uint16_t totals[8];
local 0x200 v1 second
local 0x200 v2 short weight
`,
  `type typedef struct { signed char x, y; float z[2][3]; } point;
type typedef bool (*test)(point *, size_t, ...);
type enum colour { RED, GREEN = 3 };
variable 0xff0020 struct { volatile point *at; test check; double scale; } state;
variable 0xff0004 enum colour shade /* a comment */
signature 0x200 long long start(u32 **rows, s16 count, ...);
signature 0x240 static code *visit(u8 text[], uint64_t mask)
`,
];

async function imageOf(cpu: string, source: string, relocatable = false, syntax?: 'hitachi'): Promise<Image> {
  return assemble(await loadCpu(cpu), [{ name: 'a.s', source }], { relocatable, syntax }).image;
}

/** Objects are linked, and programs written again. */
async function imageParser(samples: Parser['samples'], repair = (input: Uint8Array) => input): Promise<Parser> {
  const cpu = await loadCpu('cris');
  async function read(input: Uint8Array): Promise<void> {
    const image = readImage(repair(input), 'image');
    await accepts(() => image.lines?.length);
    if (image.relocatable) assemble(cpu, [{ name: 'a.o', object: image }]);
    for (const format of ['elf', 'srec', 'ihex'] as const) await accepts(() => writeImage(image, format));
  }
  return { samples, read };
}

/** Most records get their checksums put right, or nothing else would be tried. */
function withChecksums(input: Uint8Array): Uint8Array {
  if (input.length % 8 === 0) return input;
  const repaired = textOf(input).replace(/^(:|S\d)((?:[\dA-F]{2})+)[\dA-F]{2}(?=\r?$)/gim, (_, mark, digits) => {
    const sum = Buffer.from(digits, 'hex').reduce((all, byte) => all + byte, 0);
    return `${mark}${digits}${Buffer.of(mark === ':' ? -sum : ~sum).toString('hex')}`;
  });
  return Buffer.from(repaired);
}

async function written(format: 'elf' | 'aout'): Promise<Uint8Array[]> {
  return [writeImage(await imageOf('cris', PROGRAM), format), writeImage(await imageOf('cris', PROGRAM, true), format)];
}

export const imageParsers: Parsers = {
  elf: async () => imageParser([...(await written('elf')), writeImage(await imageOf('h8-300', 'a: bra a\n'), 'elf')]),
  async dwarf() {
    const file = writeImage(compiledProgram(), 'elf');
    const source = ' .SECTION B,DATA\nb: .DATA.W LWORD (SIZEOF B+b)';
    const object = await imageOf('cris', source, true, 'hitachi');
    return imageParser([file, withCompressedLines(), writeImage(object, 'elf')]);
  },
  resemblance: () => ({
    samples: ['PK\x03\x04', 'int main(void) {', '00000000: 7f45 4c46 0201 0100 0000 0000 0000 0000  .ELF'],
    read: (input) => resemblanceOf(input),
  }),
  aout: async () => imageParser(await written('aout')),
  coff: () => imageParser([COFF]),
  async records() {
    const image = await imageOf('cris', ` .org 0\n${PROGRAM}`);
    const files = [writeImage(image, 'srec'), writeImage(image, 'ihex')];
    const segmented = ':020000021000EC\n:020000040001F9\n:02FFFF000102FD\n:0400000300000010E9\n:00000001FF\n';
    const titled = 'Title\n$$ rom\n a $10\n$$\nS1070000616263646E\nS5030001FB\nS9030000FC\n>';
    return imageParser([...files, ...files.map(textOf), segmented, titled], withChecksums);
  },
  async hints() {
    const [cpu, image] = [await loadCpu('h8-300'), await imageOf('h8-300', example('serial-echo/h8-3292.s'))];
    return {
      samples: [HINTS],
      read: (input) => disassemble(cpu, image, { hints: textOf(input), source: input.length % 2 === 0 }),
    };
  },
  declarations: () => ({
    samples: DECLARATIONS.map((text) => `entry 0x200\n${text}`),
    read: async (input) =>
      (await Firmware.load(DECLARED, { cpu: 'h8-300h', origin: 0x200, hints: textOf(input) })).decompile(),
  }),
};

import { describe, expect, test } from 'vitest';
import { loadCpu } from '../cpus/registry.ts';
import { flowGraph } from '../disassembler/graph.ts';
import { listingLines } from '../disassembler/listing.ts';
import { imageOfRuns, storedRuns } from '../image/sections.ts';
import { SymbolTable } from '../image/symbols.ts';
import { assembleText } from '../linker/assemble.ts';
import { type AnalysisOptions, analyse } from './analyse.ts';
import { Mark } from './areas.ts';
import { blocksOf } from './blocks.ts';
import { parseHints } from './hints.ts';

/** Analyses a program as a bare dump. The assembler's record of where its instructions are is the truth. */
async function dump(
  cpuName: string,
  source: string,
  options: Omit<AnalysisOptions, 'hints'> & { hints?: string } = {},
) {
  const cpu = await loadCpu(cpuName);
  const built = assembleText(cpu, source.replaceAll(' | ', '\n '));
  const hints = parseHints(Buffer.from(options.hints ?? ''), 'rom.hints', cpu);
  const analysis = analyse(cpu, imageOfRuns(storedRuns(built)), { guess: false, ...options, hints });
  const symbols = new SymbolTable(built);
  return {
    analysis,
    at: (name: string) => symbols.addressOf(name) as number,
    written: (built.lines ?? []).map(({ address }) => address),
    found: analysis.areas.all.flatMap(({ marks, start }) =>
      [...marks.keys()].filter((at) => marks[at] === Mark.Code).map((at) => start + at),
    ),
    listing: [...listingLines(analysis)].map((line) => line.replace(/ +/g, ' ')).join('\n'),
  };
}

describe('finds exactly the code of', () => {
  test.each([
    [
      'a switch with a range check',
      'h8-300',
      `.word start | .org 0x100
      start: cmp.b #2,r0l | bhi start | mov.b #0,r0h | add.w r0,r0 | mov.w @(table,r0),r0 | jmp @r0
      table: .word a,b,c,beyond
      a: rts | b: rts | c: rts | beyond: .word 0x5470`,
    ],
    [
      'a table of calls without a range check',
      'h8-300h',
      `.long start | .org 0x100
      start: shll.l er1 | shll.l er1 | mov.l @(table,er1),er1 | jsr @er1 | bra start
      table: .long a,b | a: rts | b: nop | rts`,
    ],
    [
      "the manual's switch, and delay slots",
      'cris',
      `bound.d 2,r0 | adds.w [pc+r0.w],pc | table: .word a-table,b-table,c-table
      a: ret | moveq 1,r10 | .word 0x050f | b: ba a | nop | .word 0x050f | c: ret | nop`,
    ],
    ['a call with a context word', 'cris', 'jsrc f | .dword 0x050f050f | ret | nop | f: ret | nop'],
    [
      'a row of jumps',
      'hd63l05',
      ` ORG $200 | start: ldx $40 | jmp row,x | row: jmp a1 | jmp a2 | a1: rts | a2: rti | FCB $9D,$81
       ORG $FFE | FDB start`,
    ],
    [
      'a call that never returns',
      'h8-300',
      '.word start | .org 0x100 | start: jsr @stop | .word 0,0x5470 | stop: bra stop',
    ],
    [
      'a call that a message follows',
      'h8-300',
      '.word start | .org 0x100 | start: jsr @print | .asciz "pppp0000pppp0000pppp" | .even | print: rts',
    ],
    [
      'interrupt handlers, among unused vectors',
      'h8-300',
      '.word start,0xffff,0xffff,nmi,0,irq | .org 0x100 | start: bra start | nmi: rte | .word 0 | irq: rte',
    ],
  ])('%s (%s)', async (_, cpu, source) => {
    const { found, written } = await dump(cpu, source);
    expect(found).toEqual(written);
  });

  test('a function that only data points to, but not of a string that would decode', async () => {
    const source = `.long start | .org 0x100 | start: mov.l #text,er0 | bra start
      text: .ascii "pappqqrrssppqqrrssTp" | .word 0,0xffff | .long callback | .word 0xffff
      callback: mov.w @er0,r1 | add.w r1,r1 | mov.w r1,@er0 | rts`;
    const { found, written, listing } = await dump('h8-300h', source, { guess: true });
    expect(found).toEqual(written);
    expect(listing).toMatch(/^sub_\w+: ; probably code; named at/m);
    expect(listing).toContain('#str_0108,er0 ; "pappqqrrssppqqrrssTp"');
    expect((await dump('h8-300h', source)).found).toEqual(written.slice(0, 2));
  });
});

test('page registers lead to data and code in other pages, and hold in handlers', async () => {
  const source = ` .ORG 0 | .DATA.L start,0,irq | .ORG H'200
    start: LDC.B #2,DP | LDC.B #H'FF,BR | MOV.W #1,R2 | MOV.W #0,R3 | PJSR @R2 | idle: BRA idle
    irq: MOV.B @H'90:8,R0 | RTE
     .ORG H'10000 | far: MOV.W @H'22:16,R1 | PRTS
     .ORG H'20022 | .DATA.W 7`;
  const { found, written, listing } = await dump('h8-500-max', source, { ioNames: new Map([[0xff90, 'TCR']]) });
  expect(found).toEqual(written);
  expect(listing).toContain('@%off(data_20022):16,r1');
  expect(listing).toContain('data_20022: ; read at 010000');
  expect(listing).toContain('@0x90:8,r0 ; TCR');
});

test("a board's registers are named where they are accessed, and not in constants", async () => {
  const source = '.word start | .org 0x100 | start: mov.w #0xffb2,r1 | mov.b @r1,r0l | bset #1,@0xffb2:8 | bra start';
  const { listing } = await dump('h8-300', source, { ioNames: new Map([[0xffb2, 'P1DR']]) });
  expect(listing).toMatch(/#0xffb2,r1\n.*@r1,r0l ; P1DR\n.*@P1DR:8\n/);
});

describe('hints', () => {
  const SOURCE = `.word start | .org 0x100 | start: mov.w @0xfb80,r0 | bra start
    .word hidden | .word 0x1234 | .ascii "ok" | hidden: rts | other: rte`;

  test('add names, comments, entry points and data', async () => {
    const hints = `\ufeffversion 1\r\nname $fb80 speed # in RAM\r\ncomment 0x100 reads; never writes\r\nhandlers 0x106-0x107 jobs
      words H'108-H'109\ntext 266-267 answer\nentry 0x10e on_timer\x1a`;
    const { listing, found, written } = await dump('h8-300', SOURCE, { hints });
    expect(found).toEqual(written);
    for (const line of [
      '@speed:16,r0 ; reads; never writes',
      'jobs:\n0106 010c .short sub_010c',
      '.short 0x1234',
      'answer:\n010a 6f6b .ascii "ok"',
      'on_timer:',
    ])
      expect(listing).toContain(line);
  });

  test.each([
    ['\nlabel 0x100 x', 'rom.hints:2: unknown hint "label"'],
    ['name 1f00 x', 'rom.hints:1: expected a number'],
    ['name 1 x\nname 2 x', 'rom.hints:2: x already names another address'],
    ['entry 0x9000', 'rom.hints:1: there is no instruction at 0x9000'],
    ['entry 0x100 dp=1', 'rom.hints:1: the h8-300 has no register "dp"'],
    ['words 0x106-0x108', 'rom.hints:1: 3 bytes are no whole number of 2-byte items'],
    ['bytes 0-0xffffffff', 'rom.hints:1: the range is not within one section'],
    ['bytes 0-9\ntext 9-12', 'rom.hints:2: the range overlaps an earlier one'],
    ['version 2', 'rom.hints:1: this Coresmith reads hints of version 1 only'],
  ])('refuse %j', async (hints, message) => {
    await expect(dump('h8-300', SOURCE, { hints })).rejects.toThrow(message);
  });
});

test("a graph has the function's blocks, with the manual's states", async () => {
  const source = `.word start | .org 0x100
    start: mov.w #10,r1 | loop: bsr work | subs #1,r1 | mov.w r1,r1 | bne loop | done: jmp @work | work: rts`;
  const { analysis, at } = await dump('h8-300', source);
  const blocks = blocksOf(analysis, at('start')).map(({ start, cycles, successors }) => [
    start,
    cycles.max,
    successors.map(({ to }) => to),
  ]);
  // On chip: MOV.W #xx 4 states; BSR 6, SUBS 2, MOV.W 2 and Bcc 4; JMP @aa:16 6.
  expect(blocks).toEqual([
    [at('start'), 4, [at('loop')]],
    [at('loop'), 14, [at('loop'), at('done')]],
    [at('done'), 6, [at('work')]],
  ]);
  const graph = flowGraph(analysis, at('start'));
  expect(graph).toContain('"0104" [label="loc_0104: 14 cycles\\l0104  bsr');
  expect(graph).toContain('"0104" -> "010c" [style=dashed];');
  expect(() => flowGraph(analysis, 0x80)).toThrow('no code was found at 0x0080');
});

test("an object file's calls show what they will be linked to, not the label at address 0", async () => {
  const cpu = await loadCpu('h8-300');
  const object = assembleText(cpu, '.text\n.global first\nfirst: jsr @elsewhere\n rts', { relocatable: true });
  const listing = [...listingLines(analyse(cpu, object))].join('\n');
  expect(listing).toMatch(/^first:\n.*jsr +@0x0:16 +; linked to elsewhere$/m);
});

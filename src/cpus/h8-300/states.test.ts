// The manual's section 2.6: each kind of access is counted, and priced where it lands.
import { describe, expect, test } from 'vitest';
import { Rig } from '../../../test/support/rig.ts';
import { bytesOf, spellOut } from '../../../test/support/source.ts';
import type { AreaSpec } from '../../engine/address-map.ts';
import { decode, unitReader } from '../../isa/decoder.ts';
import type { BusTiming } from '../../isa/public.ts';
import { h8300 } from './cpu.ts';
import type { ModelName } from './model.ts';

/** Fetches, vector reads, stack words, data bytes, data words and internal states. `P` words hold an address. */
const COUNTS = {
  I1: `{add,addx,and,cmp,mov,or,subx,xor}.b {#1,r0h},r0l; sub.b r0h,r0l; {add,cmp,mov,sub}.w r0,r2; {adds,subs} #{1,2},ER2;
    {andc,orc,xorc,ldc} #1,ccr; ldc r0l,ccr; stc ccr,r0l; {bset,bclr,bnot,btst} {#1,r0h},r0l; {b,bi}{and,or,xor,ld,st} #1,r0l;
    {daa,das,inc,dec,neg,not,rotl,rotr,rotxl,rotxr,shal,shar,shll,shlr} r0l; nop; sleep`,
  I2: 'mov.w #1,r0; b{ra,rn,hi,ls,cc,cs,ne,eq,vc,vs,pl,mi,ge,lt,gt,le} 0x120:8; jmp @ER3',
  'I1 L1': 'mov.b {@ER1,@TOP:8},r0l; mov.b r0l,{@ER1,@TOP:8}',
  'I1 L1 N2': 'mov.b @ER1+,r0l; mov.b r0l,@-ER1',
  'I1 M1': 'mov.w @ER1,r0; mov.w r0,@ER1',
  'I1 M1 N2': 'mov.w @ER1+,r0; mov.w r0,@-ER1',
  'I1 K1 N2': '{push,pop}.w r0',
  'I1 N12': '{mulxu,divxu}.b r0h,r2',
  'I2 L1': `{b,bi}{and,or,xor,ld} #1,{@ER1,@TOP:8}; btst {#1,r0h},{@ER1,@TOP:8};
    mov.b {@(2:16|ER1),@0x1800:16},r0l; mov.b r0l,{@(2:16|ER1),@0x1800:16}`,
  'I2 L2': '{bset,bclr,bnot} {#1,r0h},{@ER1,@TOP:8}; {bst,bist} #1,{@ER1,@TOP:8}',
  'I2 M1': 'mov.w {@(2:16|ER1),@0x1800:16},r0; mov.w r0,{@(2:16|ER1),@0x1800:16}',
  'I2 N2': 'jmp @0x200',
  'I2 N9': 'movfpe @0x1800,r0l; movtpe r0l,@0x1800',
  'I2 JP N2': 'jmp @@0x20',
  'I2 KP': 'bsr 0x120:8; jsr @ER3',
  'I2 KP N2': 'jsr @0x200; rts',
  'I2 JP KP': 'jsr @@0x20',
  'I2 K2 N2': 'rte',
};

const H8_300_COUNTS = { 'I2 L8 N1': 'eepmov' };

const H8_300H_COUNTS = {
  I1: `{and,or,xor}.w r0,r2; {add,cmp,mov,sub}.l er0,er2; {adds,subs} #4,er2; {inc,dec}{.w #1|r0,.w #2|r0,.l #1|er0,.l #2|er0};
    {exts,extu,neg,not,rotl,rotr,rotxl,rotxr,shal,shar,shll,shlr}{.w r0,.l er0}`,
  I2: '{add,and,cmp,or,sub,xor}.w #1,r0; {and,or,xor}.l er0,er2',
  I3: '{add,and,cmp,mov,or,sub,xor}.l #1,er0',
  'I1 N20': '{mulxu,divxu}.w r0,er2',
  'I2 N12': '{mulxs,divxs}.b r0h,r2',
  'I2 N20': '{mulxs,divxs}.w r0,er2',
  'I2 N2': 'b{ra,rn,hi,ls,cc,cs,ne,eq,vc,vs,pl,mi,ge,lt,gt,le} 0x200:16',
  'I2 KP N2': 'bsr 0x200:16',
  'I2 L8': 'eepmov.{b,w}',
  'I3 L1': 'mov.b @0x1800:24,r0l; mov.b r0l,@0x1800:24',
  'I4 L1': 'mov.b @(2:24,er1),r0l; mov.b r0l,@(2:24,er1)',
  'I2 M1': 'ldc @er1,ccr; stc ccr,@er1',
  'I2 M1 N2': 'ldc @er1+,ccr; stc ccr,@-er1',
  'I3 M1': `mov.w @0x1800:24,r0; mov.w r0,@0x1800:24; ldc {@(2:16|er1),@0x1800:16},ccr; stc ccr,{@(2:16|er1),@0x1800:16}`,
  'I4 M1': 'mov.w @(2:24,er1),r0; mov.w r0,@(2:24,er1); ldc @0x1800:24,ccr; stc ccr,@0x1800:24',
  'I5 M1': 'ldc @(2:24,er1),ccr; stc ccr,@(2:24,er1)',
  'I2 M2': 'mov.l @er1,er0; mov.l er0,@er1',
  'I2 M2 N2': 'mov.l @er1+,er0; mov.l er0,@-er1',
  'I2 K2 N2': '{push,pop}.l er0',
  'I3 M2': 'mov.l {@(2:16|er1),@0x1800:16},er0; mov.l er0,{@(2:16|er1),@0x1800:16}',
  'I4 M2': 'mov.l @0x1800:24,er0; mov.l er0,@0x1800:24',
  'I5 M2': 'mov.l @(2:24,er1),er0; mov.l er0,@(2:24,er1)',
  'I2 JP K2 N4': 'trapa #1',
};

interface Bus extends BusTiming {
  byte: number;
  word: number;
}

const ON_CHIP: Bus = { width: 16, states: 2, waits: 0, byte: 2, word: 2 };
const MODULE_8: Bus = { width: 8, states: 3, waits: 0, byte: 3, word: 6 };
const WIDE_1_WAIT: Bus = { width: 16, states: 3, waits: 1, byte: 4, word: 4 };
const BUSES: Bus[] = [
  ON_CHIP,
  MODULE_8,
  { width: 16, states: 3, waits: 0, byte: 3, word: 3 },
  { width: 8, states: 2, waits: 0, byte: 2, word: 4 },
  { width: 8, states: 3, waits: 2, byte: 5, word: 10 },
  WIDE_1_WAIT,
];

type Wiring = [vectors: Bus, code: Bus, data: Bus, stack: Bus];
const WIRINGS = [
  [ON_CHIP, ON_CHIP, ON_CHIP, ON_CHIP],
  ...BUSES.map((_, first) => [0, 1, 2, 3].map((offset) => BUSES[(first + offset) % BUSES.length])),
] as Wiring[];

/** Every vector and return address leads to 0x200, and a block move has three bytes to go. */
function machineOf(name: ModelName, [vectors, code, data, stack]: Wiring) {
  const cpu = h8300(name);
  const area = (start: number, size: number, timing: Bus): AreaSpec => ({
    name: `${start}`,
    kind: 'ram',
    start,
    size,
    timing,
  });
  const top = 2 ** cpu.addressBits - 0x100;
  const areas = [
    area(0, 0x100, vectors),
    area(0x100, 0xf00, code),
    area(0x1000, 0x1000, data),
    area(0x2000, 0x1000, stack),
    area(top, 0x100, data),
  ];
  const rig = new Rig(cpu, [], { areas });
  const pointer = cpu.addressBits === 16 ? [2, 0, 2, 0] : [0, 0, 2, 0];
  function prepare(bytes: Uint8Array): Rig {
    rig.poke(0, new Array(64).fill(pointer).flat()).poke(0x2800, pointer).poke(0x100, bytes);
    rig.machine.reset();
    for (const [code, number] of [0x101, 0x1800, 7, 0x200, 3, 0x1800, 0x1900, 0x2800].entries())
      cpu.registers[code].write(rig.machine.core, number);
    return rig.set({ pc: 0x100 });
  }
  return { rig, prepare };
}

function statesOf(counts: string, pointerWords: number, [vectors, code, data, stack]: Wiring): number {
  const costs: Record<string, number> = {
    I: code.word,
    J: vectors.word,
    K: stack.word,
    L: data.byte,
    M: data.word,
    N: 1,
  };
  const terms = counts
    .split(' ')
    .map((term) => costs[term[0]] * (term[1] === 'P' ? pointerWords : Number(term.slice(1))));
  return terms.reduce((sum, term) => sum + term);
}

describe.each(['h8-300', 'h8-300h', 'h8-300h-normal'] as const)('%s', (name) => {
  const cpu = h8300(name);
  const pointerWords = cpu.addressBits === 16 ? 1 : 2;
  const rows = [COUNTS, name === 'h8-300' ? H8_300_COUNTS : H8_300H_COUNTS]
    .flatMap((table) => Object.entries(table))
    .flatMap(([counts, texts]) => spellOut(texts).map((text) => ({ counts, text })))
    .map(({ counts, text }) => {
      const source = text
        .replaceAll('ER', name === 'h8-300' ? 'r' : 'er')
        .replace('TOP', `${2 ** cpu.addressBits - 16}`);
      return { counts, text, bytes: bytesOf(cpu, source, 0x100) };
    });

  test('the rows cover every form', () => {
    const covered = rows.map(({ bytes }) => decode(cpu, unitReader(cpu.encoding, bytes), 0x100)?.variant.rule);
    const missing = cpu.forms.filter((form) => form.effect && !covered.includes(form));
    expect(missing.map(({ syntax }) => syntax[0])).toEqual([]);
  });

  test.each(WIRINGS.map((wiring, index) => ({ wiring, index })))('every row, in wiring $index', ({ wiring }) => {
    const { rig, prepare } = machineOf(name, wiring);
    for (const { counts, text, bytes } of rows) {
      expect(prepare(bytes).step(), text).toBe(statesOf(counts, pointerWords, wiring));
    }

    const elapsed = (action: () => void) => {
      const before = rig.machine.cycles;
      action();
      return rig.machine.cycles - before;
    };
    expect(
      elapsed(() => rig.machine.reset()),
      'reset',
    ).toBe(statesOf('I1 JP N2', pointerWords, wiring));
    for (const [before, counts] of [
      ['nop', 'I2 JP K2 N4'],
      ['sleep', 'I1 JP K2 N6'],
    ]) {
      prepare(bytesOf(cpu, before, 0x100)).step();
      const entry = elapsed(() => cpu.interrupts?.enter(rig.machine.core, { vector: 12, level: 0 }));
      expect(entry, `an interrupt after ${before}`).toBe(statesOf(counts, pointerWords, wiring));
    }
  });
});

test.each([
  ['bset #0,@0xffffc7:8', 14],
  ['jsr @@30', 24],
])("the manual's worked example: %s takes %i states", (text, states) => {
  const { prepare } = machineOf('h8-300h', [WIDE_1_WAIT, WIDE_1_WAIT, MODULE_8, WIDE_1_WAIT]);
  expect(
    prepare(bytesOf(h8300('h8-300h'), text, 0x100))
      .poke(30, [0, 0, 2, 0])
      .step(),
  ).toBe(states);
});

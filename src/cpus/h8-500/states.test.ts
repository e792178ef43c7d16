// The manual's section 2.6: a basic figure, an adjustment for parity, and terms in I and J + K for slower buses.
import { describe, expect, test } from 'vitest';
import { Rig } from '../../../test/support/rig.ts';
import { bytesOf, spellOut } from '../../../test/support/source.ts';
import type { AreaSpec } from '../../engine/address-map.ts';
import { decode, unitReader } from '../../isa/decoder.ts';
import type { BusTiming } from '../../isa/public.ts';
import { h8500 } from './cpu.ts';
import type { ModelName } from './model.ts';

interface Row {
  text: string;
  states: number;
  /** I, and whether it counts the bytes of words. */
  moved: number;
  isWord: boolean;
  /** J + K. */
  fetched: number;
  /** For an even and an odd start; or for a jump, target. */
  adjustment: number[];
  isJump?: boolean;
  registers?: Record<string, number>;
}

/** The text of each memory mode, its J, the state that it adds, and the parity that costs it more. */
const MODES: [string, number, number, number][] = [
  ['@r1', 1, 0, 0],
  ['@(2:8,r1)', 2, 0, 1],
  ['@(2:16,r1)', 3, 1, 0],
  ['@-r1', 1, 0, 0],
  ['@r1+', 1, 1, 0],
  ['@0x10:8', 2, 0, 1],
  ['@0x1800:16', 3, 1, 0],
];

/**
 * Instructions with `EA`, their accesses and K, and their states for Rn, @Rn and an immediate, where they have them.
 */
const GENERAL: [string, number, number, (number | undefined)[], Row['registers']?][] = [
  ['{add:g,addx,sub,subx,and,or,xor,cmp:g,mov:g}.b EA,r2', 1, 1, [2, 5, 3]],
  ['{add:g,addx,sub,subx,and,or,xor,cmp:g,mov:g}.w EA,r2', 1, 1, [2, 5, 4]],
  ['mov:g.{b,w} r2,EA', 1, 1, [undefined, 5]],
  ['{adds,subs}.b EA,r2', 1, 1, [3, 5, 3]],
  ['{adds,subs}.w EA,r2', 1, 1, [3, 5, 4]],
  ['add:q.{b,w} #{1,2,-1,-2},EA; {neg,not,shal,shar,shll,shlr,rotl,rotr,rotxl,rotxr}.{b,w} EA', 2, 1, [2, 7]],
  ['{clr,tst}.{b,w} EA', 1, 1, [2, 5]],
  ['{bset,bclr,bnot}.{b,w} {#1,r2},EA; tas.b EA', 2, 1, [4, 7]],
  ['btst.{b,w} {#1,r2},EA', 1, 1, [3, 5]],
  ['cmp:g.{b,w} #1:8,EA', 1, 2, [undefined, 6]],
  ['cmp:g.{b,w} #1:16,EA', 1, 3, [undefined, 7]],
  ['mov:g.{b,w} #1:8,EA', 1, 2, [undefined, 7]],
  ['mov:g.{b,w} #1:16,EA', 1, 3, [undefined, 8]],
  ['ldc.b EA,{ccr,ep}', 1, 1, [3, 6, 4]],
  ['ldc.w EA,{sr,ep}', 1, 1, [4, 7, 6]],
  ['stc.b {ccr,ep},EA; stc.w {sr,ep},EA', 1, 1, [4, 7]],
  ['{andc,orc,xorc}.b EA,{ccr,ep}', 0, 1, [undefined, undefined, 5]],
  ['{andc,orc,xorc}.w EA,sr', 0, 1, [undefined, undefined, 9]],
  ['mulxu.b EA,r2', 1, 1, [16, 19, 18]],
  ['mulxu.w EA,r2', 1, 1, [23, 25, 25]],
  ['divxu.b EA,r2', 1, 1, [20, 23, 21]],
  ['divxu.w EA,r2', 1, 1, [26, 29, 28]],
  ['divxu.b EA,r2', 1, 1, [8, 11, 9], { r2: 0xffff }],
  ['divxu.w EA,r2', 1, 1, [8, 11, 10], { r2: 0xffff }],
  ['{swap,exts,extu} EA', 0, 1, [3]],
  ['xch EA,r2', 0, 1, [4]],
  ['{dadd,dsub} EA,r2', 0, 2, [4]],
  ['movfpe EA,r2; movtpe r2,EA', 0, 2, [undefined, 13]],
];

function adjustmentOf(text: string, slowParity: number): number[] {
  if (/^(mov:g.. #1:8|mov[ft]pe)/.test(text)) return [1, 1];
  const weight = /^mov:g.. #1:16/.test(text) ? 2 : 1;
  return [0, 1].map((parity) => (parity === slowParity ? weight : 0));
}

const generalRows = GENERAL.flatMap(([texts, accesses, k, [direct, memory, immediate], registers]) =>
  spellOut(texts).flatMap((text): Row[] => {
    const isWord = text.includes('.w');
    const bytes = isWord ? 2 : 1;
    const row = (operand: string, states: number, j: number, moved = 0, adjustment = [0, 0]) => ({
      text: text.replace('EA', operand),
      ...{ states, moved, isWord, fetched: j + k, adjustment, registers },
    });
    return [
      ...(direct ? [row('r0', direct, 1)] : []),
      ...(immediate ? [row('#3', immediate, 1 + bytes)] : []),
      ...(memory ? MODES : []).map(([operand, j, extra, slowParity]) =>
        row(operand, (memory ?? 0) + extra, j, accesses * bytes, adjustmentOf(text, slowParity)),
      ),
    ];
  }),
);

/**
 * Instructions, their states, I and J + K. `TO` is a jump's target, which R4 and R5, the stack and vectors hold too.
 */
type Special = [string, number, number, number, Row['registers']?];

const STRAIGHT: Special[] = [
  ['{cmp:e,mov:e} #1,r0', 2, 0, 2],
  ['{cmp:i,mov:i} #1,r0', 3, 0, 3],
  ['{brn,beq} TO:8', 3, 0, 2],
  ['{brn,beq} TO:16', 3, 0, 3],
  ['scb/ne r0,TO', 3, 0, 3],
  ['scb/eq r0,TO', 3, 0, 3, { sr: 4 }],
  ['scb/{f,eq} r2,TO', 4, 0, 3],
  ['ldm @sp+,(r0)', 10, 2, 2],
  ['ldm @sp+,(r0,r2-r4,r7)', 26, 10, 2],
  ['stm (r0),@-sp', 9, 2, 2],
  ['stm (r0-r7),@-sp', 30, 16, 2],
  ['link fp,#-4:8', 6, 2, 2],
  ['link fp,#-4:16', 7, 2, 3],
  ['unlk fp', 5, 2, 1],
  ['nop', 2, 0, 1],
  ['sleep', 2, 0, 0],
  ['trap/vs', 3, 0, 1],
];

const JUMPS: Special[] = [
  ['{bra,bne} TO:8', 7, 0, 5],
  ['{bra,bne} TO:16', 7, 0, 6],
  ['bsr TO:8', 9, 2, 4],
  ['bsr TO:16', 9, 2, 5],
  ['jmp {@TO,@(0:8|r5)}', 7, 0, 5],
  ['jmp @r5', 6, 0, 5],
  ['jmp @(0:16,r5)', 8, 0, 6],
  ['jsr {@TO,@r5,@(0:8|r5)}', 9, 2, 5],
  ['jsr @(0:16,r5)', 10, 2, 6],
  ['rts', 8, 2, 4],
  ['rtd #2:8', 9, 2, 4],
  ['rtd #2:16', 9, 2, 5],
  ['scb/{f,eq} r0,TO', 8, 0, 6],
  ['scb/ne r0,TO', 8, 0, 6, { sr: 4 }],
];

const JUMPS_BY_MODE: Record<ModelName, Special[]> = {
  'h8-500': [
    ['rte', 13, 4, 4],
    ['trapa #1', 17, 6, 4],
    ['trap/vs', 18, 6, 4, { sr: 2 }],
  ],
  'h8-500-max': [
    ['rte', 15, 6, 4, { r7: 0x27fc }],
    ['trapa #1', 22, 10, 4],
    ['trap/vs', 23, 10, 4, { sr: 2 }],
    ['pjmp @TO', 9, 0, 6],
    ['pjmp @r4', 8, 0, 5],
    ['pjsr @TO', 15, 4, 6],
    ['pjsr @r4', 13, 4, 5],
    ['prts', 12, 4, 5, { r7: 0x27fe }],
    ['prtd #2:8', 13, 4, 5, { r7: 0x27fe }],
    ['prtd #2:16', 13, 4, 6, { r7: 0x27fe }],
  ],
};

const specialRows = (list: Special[], isJump: boolean) =>
  list.flatMap(([texts, states, moved, fetched, registers]) =>
    spellOut(texts).map(
      (text): Row => ({
        text,
        states,
        moved,
        isWord: true,
        fetched,
        adjustment: [0, Number(isJump)],
        isJump,
        registers,
      }),
    ),
  );

const shortRows = spellOut(
  'mov:l.{b,w} @0x10,r0; mov:s.{b,w} r0,@0x10; mov:f.{b,w} @(2,r6),r0; mov:f.{b,w} r0,@(2,r6)',
).map(
  (text): Row => ({
    text,
    states: 5,
    moved: text.includes('.w') ? 2 : 1,
    isWord: text.includes('.w'),
    fetched: 2,
    adjustment: [0, 1],
  }),
);

/** The manual's terms for each bus, with a wait state added for each of its cycles. */
interface Bus extends BusTiming {
  fetch(bytes: number): number;
  byte(moved: number): number;
  word(moved: number): number;
}

const ON_CHIP: Bus = { width: 16, states: 2, waits: 0, fetch: () => 0, byte: () => 0, word: () => 0 };
const WIDE_SLOW: Bus = {
  width: 16,
  states: 3,
  waits: 0,
  fetch: (n) => Math.floor(n / 2),
  byte: (i) => i,
  word: (i) => i / 2,
};
const NARROW_FAST: Bus = { width: 8, states: 2, waits: 0, fetch: (n) => n, byte: () => 0, word: (i) => i };
const NARROW_SLOW: Bus = { width: 8, states: 3, waits: 0, fetch: (n) => 2 * n, byte: (i) => i, word: (i) => 2 * i };
const WAITING: Bus = { width: 8, states: 3, waits: 3, fetch: (n) => 5 * n, byte: (i) => 4 * i, word: (i) => 5 * i };
const WIRINGS: [code: Bus, data: Bus][] = [
  [ON_CHIP, ON_CHIP],
  [ON_CHIP, NARROW_SLOW],
  [WIDE_SLOW, NARROW_FAST],
  [NARROW_FAST, WAITING],
  [NARROW_SLOW, WIDE_SLOW],
  [WAITING, ON_CHIP],
];

const CODE = 0x200;

function machineOf(name: ModelName, code: Bus, data: Bus) {
  const area = (start: number, size: number, timing: Bus): AreaSpec => ({
    name: `${start}`,
    kind: 'ram',
    start,
    size,
    timing,
  });
  const rig = new Rig(h8500(name), [], {
    areas: [area(0, CODE, data), area(CODE, 0x1000 - CODE, code), area(0x1000, 0x2000, data)],
  });
  return (bytes: Uint8Array, start: number, target = 0x220, registers: Row['registers'] = {}): Rig => {
    const offset = [target >> 8, target & 0xff];
    const vector = name === 'h8-500' ? [...offset, ...offset] : [0, 0, ...offset];
    rig.poke(0, new Array(40).fill(vector).flat()).poke(0x27fc, [0, 0, 0, 0, ...offset, ...offset]);
    rig.poke(0x17fe, new Array(20).fill(3)).poke(start, bytes).machine.reset();
    return rig.set({
      pc: start,
      sr: 0,
      br: 0x18,
      r0: 3,
      r1: 0x1800,
      r2: 0,
      r3: 0,
      r4: 0,
      r5: target,
      r6: 0x2800,
      r7: 0x2800,
      ...registers,
    });
  };
}

describe.each(['h8-500', 'h8-500-max'] as const)('%s', (name) => {
  const cpu = h8500(name);
  const rows = [
    ...generalRows,
    ...shortRows,
    ...specialRows(STRAIGHT, false),
    ...specialRows([...JUMPS, ...JUMPS_BY_MODE[name]], true),
  ];
  const runs = rows.flatMap((row) => {
    const anywhere = row.text.includes('TO') ? undefined : bytesOf(cpu, row.text, CODE);
    return [0, 1].map((parity) => {
      const [start, target] = row.isJump ? [CODE, 0x220 + parity] : [CODE + parity, 0x220];
      return {
        ...row,
        parity,
        start,
        target,
        bytes: anywhere ?? bytesOf(cpu, row.text.replace('TO', `${target}`), start),
      };
    });
  });

  test('the rows cover every form', () => {
    const covered = new Set(runs.map(({ bytes }) => decode(cpu, unitReader(cpu.encoding, bytes), CODE)?.variant.rule));
    expect(cpu.forms.filter((form) => form.effect && !covered.has(form)).map(({ syntax }) => syntax[0])).toEqual([]);
  });

  test.each(WIRINGS.map(([code, data], index) => ({ code, data, index })))(
    'every row, in wiring $index',
    ({ code, data }) => {
      const prepare = machineOf(name, code, data);
      for (const { text, bytes, start, target, registers, parity, ...row } of runs) {
        const adjustment = code.width === 16 ? row.adjustment[parity] : 0;
        const states =
          row.states + adjustment + code.fetch(row.fetched) + (row.isWord ? data.word : data.byte)(row.moved);
        expect(prepare(bytes, start, target, registers).step(), `${text}, parity ${parity}`).toBe(states);
      }
    },
  );

  test('a division by zero includes its exception', () => {
    const [direct, memory, frame] = name === 'h8-500' ? [20, 23, 6] : [25, 28, 10];
    const prepare = machineOf(name, ON_CHIP, NARROW_SLOW);
    const states = (text: string) =>
      prepare(bytesOf(cpu, text, CODE), CODE + 1, undefined, { r0: 0, r1: 0x1900 }).step();
    expect(spellOut('divxu.{b,w} {r0,@r1,#0},r2').map(states)).toEqual(
      [direct, memory + 1, 21, direct, memory + 4, 27].map((basic) => basic + 2 * frame),
    );
  });

  test('entering an interrupt', () => {
    const entry = (data: Bus) => {
      const { machine } = machineOf(name, ON_CHIP, data)(new Uint8Array(), CODE);
      const before = machine.cycles;
      cpu.interrupts?.enter(machine.core, { vector: 32, level: 1 });
      return machine.cycles - before;
    };
    expect([ON_CHIP, NARROW_SLOW, WAITING].map(entry)).toEqual(
      name === 'h8-500' ? [16, 28, 28 + 6 * 3] : [21, 41, 41 + 10 * 3],
    );
  });
});

test.each([
  ['add @r1,r0', ON_CHIP, ON_CHIP, [6, 5]],
  ['jsr @r5', ON_CHIP, NARROW_SLOW, [13, 14]],
  ['add @r1,r0', NARROW_SLOW, ON_CHIP, [9, 9]],
  ['add @r1,r0', NARROW_SLOW, NARROW_SLOW, [13, 13]],
  ['add @r1,r0', WIDE_SLOW, ON_CHIP, [7, 6]],
])("the manual's worked example %#, %s, at even and odd addresses", (text, code, data, states) => {
  const prepare = machineOf('h8-500', code, data);
  const bytes = bytesOf(h8500('h8-500'), text, CODE);
  expect([0, 1].map((parity) => prepare(bytes, CODE + parity, 0x220 + parity).step())).toEqual(states);
});

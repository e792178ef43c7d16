// Cases worked by hand from the instruction pages and the cycle table. A row is: code, the state before, what changes,
// and cycles. All that a row does not name must stay as it was. Flags are letters; `@a` is the dword at a.
import { describe, expect, test } from 'vitest';
import { ENGINES, Rig } from '../../../test/support/rig.ts';
import { bytesOf } from '../../../test/support/source.ts';
import { cris } from './cpu.ts';

type Row = [code: string, before: string, after: string, cycles: number];

const ORIGIN = 0x100;
const DATA = { start: 0x1000, size: 0x100 };
const FLAG_LETTERS = 'CVZNXIBMUPF';
const AREAS = [{ name: 'ram', start: 0, size: 0x10000, kind: 'ram' as const }];

function parse(state: string): Record<string, number> {
  const entries = (state.match(/\S+/g) ?? []).map((item) => {
    const [name, digits] = item.split('=');
    if (digits !== undefined) return [name, Number.parseInt(digits, 16)];
    return ['dccr', [...name.replace('-', '')].reduce((word, flag) => word | (1 << FLAG_LETTERS.indexOf(flag)), 0)];
  });
  return Object.fromEntries(entries);
}

function apply(rig: Rig, state: string): Rig {
  for (const [name, number] of Object.entries(parse(state))) {
    if (name[0] !== '@') rig.set({ [name]: number });
    else rig.poke(Number.parseInt(name.slice(1), 16), new Uint8Array(Uint32Array.of(number).buffer));
  }
  return rig;
}

const stateOf = (rig: Rig) => ({
  ...Object.fromEntries(cris.registers.map(({ name }) => [name, rig.get(name).toString(16)])),
  data: Buffer.from(rig.peek(DATA.start, DATA.size) as number[]).toString('hex'),
});

function check(...[code, before, after, cycles]: Row): void {
  const bytes = bytesOf(cris, `${code.replaceAll(' / ', '\n')}\n`, ORIGIN);
  const { pc = ORIGIN + lengthOf(code) } = parse(after);
  const expected = stateOf(apply(apply(new Rig(cris, bytes, { areas: AREAS }), before), after).set({ pc }));
  for (const engine of ENGINES) {
    const rig = apply(new Rig(cris, bytes, { engine, areas: AREAS }), before);
    expect({ cycles: rig.runTo(pc), ...stateOf(rig) }, engine).toEqual({ cycles, ...expected });
  }
}

/** A section is padded, so a mark tells where the code ends. */
function lengthOf(code: string): number {
  return bytesOf(cris, `${code.replaceAll(' / ', '\n')}\n.byte 0xa5\n`, ORIGIN).lastIndexOf(0xa5);
}

const GROUPS: Record<string, Row[]> = {
  addition: [
    ['add.d r1,r2', 'r1=1 r2=7fffffff', 'r2=80000000 NV', 1],
    ['add.d r1,r2', 'r1=80000000 r2=80000000', 'r2=0 ZVC', 1],
    ['add.d r1,r2', 'r1=2 r2=3 NZVC', 'r2=5 -', 1],
    ['add.w r1,r2', 'r1=ffff0001 r2=1234ffff', 'r2=12340000 ZC', 1],
    ['add.b r1,r2', 'r1=40 r2=12345640', 'r2=12345680 NV', 1],
    ['addq 63,r2', 'r2=ffffffc1', 'r2=0 ZC', 1],
    ['adds.b r1,r2', 'r1=1ff r2=1000', 'r2=fff C', 1],
    ['adds.w r1,r2', 'r1=8000 r2=80000000', 'r2=7fff8000 VC', 1],
    ['addu.b r1,r2', 'r1=1ff r2=1001', 'r2=1100', 1],
    ['addu.w r1,r2', 'r1=ffffffff r2=1', 'r2=10000', 1],
    ['addi r1.b,r2', 'r1=3 r2=10 NZVC', 'r2=13', 1],
    ['addi r1.w,r2', 'r1=3 r2=10', 'r2=16', 1],
    ['addi r1.d,r2', 'r1=ffffffff r2=4', 'r2=0', 1],
  ],
  'subtraction, where C is the borrow': [
    ['sub.d r1,r2', 'r1=1 r2=0', 'r2=ffffffff NC', 1],
    ['sub.d r1,r2', 'r1=1 r2=80000000', 'r2=7fffffff V', 1],
    ['sub.w r1,r2', 'r1=ffff r2=12347fff', 'r2=12348000 NVC', 1],
    ['sub.b r1,r2', 'r1=ff78 r2=12345678', 'r2=12345600 Z', 1],
    ['subq 63,r2', 'r2=3e', 'r2=ffffffff NC', 1],
    ['subs.b r1,r2', 'r1=ff r2=5', 'r2=6 C', 1],
    ['subs.w r1,r2', 'r1=8000 r2=7fffffff', 'r2=80007fff NVC', 1],
    ['subu.b r1,r2', 'r1=ffff r2=100', 'r2=1', 1],
    ['subu.w r1,r2', 'r1=ffffffff r2=ffff', 'r2=0 Z', 1],
    ['neg.d r1,r2', 'r1=80000000', 'r2=80000000 NVC', 1],
    ['neg.w r1,r2', 'r1=10000 r2=12345678', 'r2=12340000 Z', 1],
    ['neg.b r1,r2', 'r1=1 r2=12345678', 'r2=123456ff NC', 1],
    ['cmp.d r1,r2', 'r1=6 r2=5', 'NC', 1],
    ['cmp.w r1,r2', 'r1=10005 r2=20005', 'Z', 1],
    ['cmp.b r1,r2', 'r1=1 r2=80', 'V', 1],
    ['cmpq -32,r2', 'r2=ffffffe0', 'Z', 1],
    ['cmps.b [r1],r2', 'r1=1000 @1000=80 r2=ffffff80', 'Z', 2],
    ['cmps.w -1,r2', 'r2=ffff', 'C', 2],
    ['cmpu.b [r1],r2', 'r1=1000 @1000=ff80 r2=80', 'Z', 2],
    ['cmpu.w 0xffff,r2', 'r2=ffffffff', 'N', 2],
    ['test.b r1', 'r1=100 VC', 'Z', 1],
    ['test.w [r1]', 'r1=1000 @1000=8000 VC', 'N', 2],
    ['test.d [r1+]', 'r1=1000 @1000=10000 Z', 'r1=1004 -', 2],
  ],
  'multiplication and division': [
    ['muls.d r1,r2', 'r1=ffffffff r2=2 C', 'r2=fffffffe mof=ffffffff N', 2],
    ['muls.d r1,r2', 'r1=40000000 r2=2', 'r2=80000000 mof=0 V', 2],
    ['muls.d r1,r2', 'r1=80000000 r2=80000000', 'r2=0 mof=40000000 V', 2],
    ['muls.w r1,r2', 'r1=18000 r2=27fff', 'r2=c0008000 mof=ffffffff N', 2],
    ['muls.b r1,r2', 'r1=100 r2=80 mof=5', 'r2=0 mof=0 Z', 2],
    ['mulu.d r1,r2', 'r1=ffffffff r2=ffffffff', 'r2=1 mof=fffffffe NV', 2],
    ['mulu.w r1,r2', 'r1=ffffffff r2=ffffffff mof=5', 'r2=fffe0001 mof=0', 2],
    ['mulu.b r1,r2', 'r1=1ff r2=2ff', 'r2=fe01', 2],
    ['mstep r1,r2', 'r1=5 r2=40000001 NVC', 'r2=80000007 N', 1],
    ['mstep r1,r2', 'r1=5 r2=80000000', 'r2=0 Z', 1],
    ['dstep r1,r2', 'r1=6 r2=3 VC', 'r2=0 Z', 1],
    ['dstep r1,r2', 'r1=80000001 r2=40000000', 'r2=80000000 N', 1],
    ['abs r1,r2', 'r1=fffffffb VC', 'r2=5 -', 1],
    ['abs r1,r2', 'r1=80000000', 'r2=80000000 N', 1],
    ['bound.b r1,r2', 'r1=1ff r2=80000000 VC', 'r2=ff -', 1],
    ['bound.w 0x8000,r2', 'r2=7fff', '', 2],
    ['bound.d r1,r2', 'r1=80000000 r2=ffffffff', 'r2=80000000 N', 1],
  ],
  'logic and shifts': [
    ['and.d r1,r2', 'r1=f0f0f0f0 r2=8f0f0f1f VC', 'r2=80000010 N', 1],
    ['and.w r1,r2', 'r1=ff r2=1234ff00', 'r2=12340000 Z', 1],
    ['or.b r1,r2', 'r1=ff80 r2=1201', 'r2=1281 N', 1],
    ['andq -32,r2', 'r2=8000003f', 'r2=80000020 N', 1],
    ['orq -32,r2', 'r2=1', 'r2=ffffffe1 N', 1],
    ['xor r1,r2', 'r1=ff00ff00 r2=ffff0000 VC', 'r2=00ffff00 -', 1],
    ['not r2', 'r2=ffffffff', 'r2=0 Z', 1],
    ['swapw r2', 'r2=12348678', 'r2=86781234 N', 1],
    ['swapb r2', 'r2=12345678', 'r2=34127856', 1],
    ['swapr r2', 'r2=0103070f', 'r2=80c0e0f0 N', 1],
    ['swapnwbr r2', 'r2=0103070f', 'r2=0f1f3f7f', 1],
    ['lz r1,r2', 'r1=0 NVC', 'r2=20 -', 1],
    ['lz r1,r2', 'r1=80000000 r2=9', 'r2=0 Z', 1],
    ['lz r1,r2', 'r1=10000', 'r2=f', 1],
    ['btstq 4,r2', 'r2=10 VC', 'N', 1],
    ['btstq 4,r2', 'r2=ffffffe0', 'Z', 1],
    ['btst r1,r2', 'r1=24 r2=1 NZ', '-', 1],
    ['asr.d r1,r2', 'r1=20 r2=80000000', 'r2=ffffffff N', 1],
    ['asr.w r1,r2', 'r1=44 r2=12348010 VC', 'r2=1234f801 N', 1],
    ['asr.b r1,r2', 'r1=8 r2=ff7f', 'r2=ff00 Z', 1],
    ['asrq 31,r2', 'r2=80000000', 'r2=ffffffff N', 1],
    ['lsl.d r1,r2', 'r1=21 r2=1', 'r2=0 Z', 1],
    ['lsl.w r1,r2', 'r1=41 r2=1234c001', 'r2=12348002 N', 1],
    ['lsl.b r1,r2', 'r1=1 r2=1280', 'r2=1200 Z', 1],
    ['lslq 31,r2', 'r2=3', 'r2=80000000 N', 1],
    ['lsr.d r1,r2', 'r1=3f r2=ffffffff', 'r2=0 Z', 1],
    ['lsr.w r1,r2', 'r1=4 r2=ffff8000', 'r2=ffff0800', 1],
    ['lsr.b r1,r2', 'r1=0 r2=80', 'N', 1],
    ['lsrq 31,r2', 'r2=80000000', 'r2=1', 1],
  ],
  moves: [
    ['move.d r1,r2', 'r1=80000000 VC', 'r2=80000000 N', 1],
    ['move.w r1,r2', 'r1=ffff0000 r2=12345678', 'r2=12340000 Z', 1],
    ['move.b r1,r2', 'r1=80 r2=12345678', 'r2=12345680 N', 1],
    ['moveq -32,r2', '', 'r2=ffffffe0 N', 1],
    ['movs.b r1,r2', 'r1=180', 'r2=ffffff80 N', 1],
    ['movs.w r1,r2', 'r1=ffff7fff', 'r2=7fff', 1],
    ['movu.b r1,r2', 'r1=180 r2=ffffffff N', 'r2=80 -', 1],
    ['movu.w r1,r2', 'r1=ffff0000 r2=1', 'r2=0 Z', 1],
    ['move.b r2,[r1+]', 'r1=1001 r2=1280 ZVC', 'r1=1002 @1000=8000', 2],
    ['move.w r2,[r1]', 'r1=1003 r2=12345678', '@1003=5678', 2],
    ['clear.b r2 / clear.w r3 / clear.d r4', 'r2=1234 r3=123456 r4=1 N', 'r2=1200 r3=120000 r4=0', 3],
    ['clear.w [r1+]', 'r1=1000 @1000=12345678', 'r1=1002 @1000=12340000', 2],
    ['push r1', 'sp=1010 r1=80000000', 'sp=100c @100c=80000000', 3],
    ['pop r1', 'sp=100c @100c=80000000', 'sp=1010 r1=80000000 N', 2],
    ['movem r2,[r5+]', 'r0=a r1=b r2=c r5=1000', '@1000=c @1004=b @1008=a r5=100c', 4],
    ['movem [r5+],r1', 'r5=1000 @1000=80000000 @1004=7 Z', 'r1=80000000 r0=7 r5=1008', 3],
    ['movem r1,[sp=sp-8]', 'r0=a r1=b sp=1010', '@1008=b @100c=a sp=1008', 4],
    ['movem [r5],pc', 'r5=1000 @1000=200 @1004=77 @103c=88', 'pc=200 sp=77 r0=88 r5=0', 17],
    ['nop', 'NZVCI', '', 1],
  ],
  'special registers and flags': [
    ['move vr,r1', 'r1=1234', 'r1=120a', 1],
    ['move r1,vr / move r1,p8 / move p8,r2 / move vr,r3', 'r1=ff r2=1', 'r2=0 r3=a', 4],
    ['move r1,ibr', 'r1=12345678', 'ibr=12340000', 1],
    ['move r1,mof / move r1,irp / move r1,srp', 'r1=80000001', 'mof=80000001 irp=80000001 srp=80000001', 3],
    ['move r1,bar / move r1,brp / move r1,usp', 'r1=80000001', 'bar=80000001 brp=80000001 usp=80000001', 3],
    ['move r1,dccr', 'r1=ffffffff', 'CVZNIBUPF', 1],
    ['move 0,ccr', 'CVZNIMUPF', 'M', 2],
    ['move ccr,r1', 'r1=12345678 FNC', 'r1=12340409', 1],
    ['ax / move dccr,r1', 'r1=12345678 C', 'r1=11', 2],
    ['push ccr / push vr / push srp', 'sp=1010 srp=12345678 NI', 'sp=1009 @1009=12345678 @100d=280a', 9],
    ['pop ccr / pop usp', 'sp=1000 @1000=5 @1002=77', 'sp=1006 usp=77 ZC', 4],
    ['setf mbixnzvc', '', 'MBIXNZVC', 1],
    ['ax / setf c', 'UPF', 'UPFC', 2],
    ['clearf mnv', 'MUPFNZVC', 'MUZC', 1],
    ['ei', 'F', 'FI', 1],
    ['di', 'FPIZ', 'Z', 1],
    ['sbfs [r1+]', 'r1=1000 @1000=1 @100c=1 @1010=1', 'r1=1010 @1000=0 @100c=0', 5],
  ],
  'addressing modes': [
    ['move.b [sp+],r2', 'sp=1000 @1000=1234', 'r2=34 sp=1001', 2],
    ['move.d [r1],r2', 'r1=1003 @1003=12345678', 'r2=12345678', 2],
    ['move.b -1,r2 / move.w 0x1234,r3 / move.d 0x12345678,r4', '', 'r2=ff r3=1234 r4=12345678', 6],
    ['move.d [r1-128],r2', 'r1=1080 @1000=7', 'r2=7', 3],
    ['move.d [r1-0x8000],r2', 'r1=9000 @1000=7', 'r2=7', 4],
    ['move.d [r1+0x10000],r2', 'r1=ffff1000 @1000=7', 'r2=7', 4],
    ['move.d [r1+r3.b],r2', 'r1=1000 r3=4 @1004=7', 'r2=7', 3],
    ['move.d [r1+r3.w],r2', 'r1=1000 r3=4 @1008=7', 'r2=7', 3],
    ['move.d [r4=r1+r3.d],r2', 'r1=1010 r3=ffffffff @100c=7', 'r2=7 r4=100c', 3],
    ['move.d [r1+[r3].b],r2', 'r1=1010 r3=1000 @1000=fc @100c=7', 'r2=7', 4],
    ['move.d [r1+[r3+].w],r2', 'r1=1010 r3=1000 @1000=fffc @100c=7', 'r2=7 r3=1002', 4],
    ['move.d r2,[r4=r1+[r3+].d]', 'r1=8 r2=7 r3=1000 @1000=1004', 'r3=1004 r4=100c @100c=7', 4],
    ['move.d [[r1]],r2', 'r1=1000 @1000=1008 @1008=7', 'r2=7', 4],
    ['move.d r2,[[r1+]]', 'r1=1000 @1000=1008 r2=7', 'r1=1004 @1008=7', 4],
    ['move.d [0x1000],r2', '@1000=7', 'r2=7', 4],
    ['sub.b [r1+4],r2,r3', 'r1=1000 @1004=1 r2=aaaa00 r3=bbbbbb', 'r3=bbbbff NC', 3],
    ['adds.w [r1+4],r2,r3', 'r1=1000 @1004=ffff r2=5', 'r3=4 C', 3],
    ['bound.b [r1+4],r2,r3', 'r1=1000 @1004=9 r2=5 r3=bbbbbb', 'r3=5', 3],
    ['add.d [r1+],r1', 'r1=1000 @1000=10', 'r1=1014', 2],
    ['move.d [r1+],r1', 'r1=1000 @1000=10', 'r1=10', 2],
    ['push sp', 'sp=1010', 'sp=100c @100c=1010', 3],
    ['move.d pc,r1', '', 'r1=102', 1],
    ['move.d [pc+0xefc],r1', '@1000=7', 'r1=7', 4],
    ['move.d [pc+r2.b],r1', 'r2=efc @1000=7', 'r1=7', 3],
  ],
  'the X flag': [
    ['add.d r1,r2 / ax / add.d r3,r4', 'r1=1 r2=ffffffff r3=2 r4=3', 'r2=0 r4=6', 3],
    ['sub.d r1,r2 / ax / sub.d r3,r4', 'r1=1 r2=0 r3=2 r4=3', 'r2=ffffffff r4=0', 3],
    ['cmp.d r1,r2 / ax / cmp.d r3,r4', 'r1=1 r2=1 r3=2 r4=2', 'Z', 3],
    ['ax / addq 0,r1', 'r1=ffffffff ZC', 'r1=0', 2],
    ['ax / add.d r1,r2', 'r1=ffffffff r2=5 C', '', 2],
    ['ax / addu.b r1,r2', 'r2=7fffffff C', 'r2=80000000 NV', 2],
    ['ax / subq 0,r1', 'C', 'r1=ffffffff NC', 2],
    ['ax / neg.b r1,r2', 'C', 'r2=ff NC', 2],
    ['ax / cmpq 0,r1', 'r1=1 ZC', 'Z', 2],
    ['ax / moveq 0,r1', 'r1=1 C', 'r1=0 -', 2],
    ['ax / test.d [r1]', 'r1=1000 ZC', 'Z', 3],
    ['ax / add.d [r1+4],r2', 'r1=1000 @1004=5 C', 'r2=6 -', 4],
    ['ax / addi r1.d,r2', 'r1=1 C', 'r2=4', 2],
    ['ax / nop / addq 0,r1', 'C', 'Z', 3],
    ['ax / move.d r2,[r1]', 'r1=1000 r2=7', '@1000=7', 3],
    ['ax / move.d r2,[r1+]', 'r1=1000 r2=7 F', 'r1=1004 FP', 3],
    ['ax / movem r1,[r2]', 'r1=7 r2=1000 F', 'FP', 4],
    ['move.d r2,[r1]', 'r1=1000 r2=7 F', '@1000=7', 2],
  ],
  jumps: [
    ['ba .+256 / moveq 1,r1', '', 'pc=200 r1=1', 2],
    ['ba .-254 / nop', '', 'pc=2', 2],
    ['ba .+258 / nop', '', 'pc=202', 3],
    ['beq .+64 / moveq 0,r1', '', 'Z', 2],
    ['beq .+64 / moveq 1,r1', 'Z', 'pc=140 r1=1 -', 2],
    ['ret / move r1,srp', 'srp=201 r1=300', 'pc=200 srp=300', 2],
    ['reti / addq 1,r1', 'irp=200', 'pc=200 r1=1', 2],
    ['retb / addq 1,r1', 'brp=200', 'pc=200 r1=1', 2],
    ['clear.d pc / addq 1,r1', '', 'pc=0 r1=1', 2],
    ['jump r1 / addq 1,r2', 'r1=201', 'pc=200', 1],
    ['jump [sp+]', 'sp=1000 @1000=200', 'pc=200 sp=1004', 2],
    ['jump [r1+4]', 'r1=1000 @1004=200', 'pc=200', 3],
    ['jmpu [r1]', 'r1=1000 @1000=200', 'pc=200', 2],
    ['jsr r1', 'r1=200', 'pc=200 srp=102', 1],
    ['jsr 0x200', '', 'pc=200 srp=106', 2],
    ['jir 0x200', '', 'pc=200 irp=106', 2],
    ['jsrc r1', 'r1=200', 'pc=200 srp=106', 1],
    ['jirc 0x200', '', 'pc=200 irp=10a', 2],
    ['jbrc [r1]', 'r1=1000 @1000=200', 'pc=200 brp=106', 2],
    ['break 5', '', 'pc=28 brp=102 F', 1],
    ['move.d r1,pc / addq 1,r2', 'r1=200', 'pc=200', 1],
    ['add.d 0x100,pc', '', 'pc=206', 3],
    ['adds.w [pc+r1.w],pc / .word 0,0x100', 'r1=1', 'pc=204', 4],
  ],
};

describe.each(Object.entries(GROUPS))('%s', (_, rows) => {
  test.each(rows)('%s, from %s', check);
});

test('each condition, under every setting of the flags', () => {
  const rules: Record<string, (flag: Record<string, boolean>) => boolean> = {
    cc: ({ C }) => !C,
    cs: ({ C }) => C,
    ne: ({ Z }) => !Z,
    eq: ({ Z }) => Z,
    vc: ({ V }) => !V,
    vs: ({ V }) => V,
    pl: ({ N }) => !N,
    mi: ({ N }) => N,
    ls: ({ C, Z }) => C || Z,
    hi: ({ C, Z }) => !C && !Z,
    ge: ({ N, V }) => N === V,
    lt: ({ N, V }) => N !== V,
    gt: ({ N, V, Z }) => N === V && !Z,
    le: ({ N, V, Z }) => Z || N !== V,
    a: () => true,
    wf: ({ P }) => P,
  };
  for (const [name, holds] of Object.entries(rules)) {
    const bytes = bytesOf(cris, `s${name} r1\nb${name} 1f\nclear.d r2\nmove vr,r2\n1:`, ORIGIN);
    for (const engine of ENGINES) {
      const rig = new Rig(cris, bytes, { engine, areas: AREAS });
      for (let bits = 0; bits < 32; bits++) {
        const dccr = (bits & 15) | ((bits & 16) << 5);
        const expected = holds(Object.fromEntries([...FLAG_LETTERS].map((flag, at) => [flag, (dccr >> at) % 2 > 0])));
        rig.set({ pc: ORIGIN, r1: -1, dccr }).runTo(ORIGIN + 8);
        expect([rig.get('r1'), rig.get('r2')], `${name} ${bits}`).toEqual(expected ? [1, 0] : [0, 10]);
      }
    }
  }
});

test.each([0x0570, 0x0770, 0x0980, 0x0ab0, 0x0af0, 0x1930, 0x2630])('the word %i is unassigned', (word) => {
  expect(() => new Rig(cris, [word & 0xff, word >> 8, 0x0f, 0x05]).step()).toThrow('illegal instruction');
});

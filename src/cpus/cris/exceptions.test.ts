import { describe, expect, test } from 'vitest';
import { type Guest, HOME, notesOf, runGuest } from '../../../test/support/etrax.ts';

const [X, I, B, M, U, P, F] = [0x10, 0x20, 0x40, 0x80, 0x100, 0x200, 0x400];
/** A software interrupt, which waits for I. */
const REQUEST = 'vector 0x29,irq @ put 1<<9,VECT_SET @ put 1<<24,MASK1_SET @ clearf nzvc';
const WITHDRAW = 'put 1<<24,MASK1_CLR';
const NMI = 'vector 0x21,nmi @ put 2,VECT_SET @ put 1<<31,MASK0_SET @ clearf nzvc';
const pullNmi = ({ board }: Guest) => board.input({ type: 'pin', name: 'NMI', level: 0 });

describe('modes', () => {
  test('U alone changes nothing; JMPU then swaps the stacks, and BREAK swaps them back', async () => {
    const code = `move 0x100,dccr @ note sp @ to_user @ note sp @ subq 8,sp @ move usp,[r13+]
      to_supervisor @ note sp @ move usp,[r13+]`;
    const { stack, userStack } = HOME;
    expect(await notesOf(code)).toEqual([stack, userStack, userStack - 8, stack, userStack - 8]);
  });

  test('JMPU pops from the old stack, and without U stays in either mode', async () => {
    const code = `jmpu 1f @ 1: note sp @ move.d 2f,r0 @ push r0 @ move 0x100,dccr @ jmpu [sp+]
      2: move 0,dccr @ jmpu 3f @ 3: note sp @ to_supervisor @ note sp`;
    expect(await notesOf(code)).toEqual([HOME.stack, HOME.userStack, HOME.stack]);
  });

  test('user mode cannot change I, B, M, IBR or BAR', async () => {
    const code = `to_user 0x20 @ di @ setf mb @ move dccr,[r13+] @ move 0x40,dccr @ move dccr,[r13+]
      move 0,ibr @ move 4,bar @ move ibr,[r13+] @ move bar,[r13+]`;
    expect(await notesOf(code)).toEqual([U | I, I, HOME.start, 0]);
  });

  test.each(['reti', 'retb'])('%s runs its slot in supervisor mode, and tests U after it', async (mnemonic) => {
    const code = (dccr: number) => `move.d ${dccr},r0 @ push r0 @ move ${U - dccr},dccr
      move 1f,${mnemonic[3]}rp @ ${mnemonic} @ pop dccr @ break 15 @ 1: note sp @ to_supervisor @ note sp`;
    expect(await notesOf(code(U))).toEqual([HOME.userStack, HOME.stack]);
    expect(await notesOf(code(0))).toEqual([HOME.stack, HOME.stack]);
  });

  test('RET enters no user mode, nor does a RETB in the slot of a taken branch', async () => {
    const code = `move 1f,srp @ move 0x100,dccr @ ret @ nop
      1: note sp @ move 0,brp @ ba 2f @ retb @ break 15 @ 2: nop @ nop @ note sp`;
    expect(await notesOf(code)).toEqual([HOME.stack, HOME.stack]);
  });

  test('after a bus fault in its slot, RETB still enters user mode', async () => {
    const code = `vector 0x2e,refill @ mmu_on @ put 77,0x40010000 @ move 1f,brp @ moveq 0,r0
      move 0x100,dccr @ retb @ move.d [r0],r1 @ break 15 @ 1: note r1 @ note sp`;
    const handlers = `refill: sbfs [sp=sp-16] @ move dccr,r2 @ and.d 0x100,r2 @ note r2
      put 0x40010000+VALID+KERNEL,TLB_LO @ rbf [sp+]`;
    expect(await notesOf(code, { handlers })).toEqual([0, 77, HOME.userStack]);
  });
});

describe('entry', () => {
  test('BREAK n goes to IBR + 8n, with U telling the mode that it left', async () => {
    const code =
      'on_break 0,entry @ on_break 13,entry @ clearf nzvc @ break 0 @ one: to_user @ break 13 @ two: note sp';
    const { notes, at } = await runGuest(code, { handlers: 'entry: move brp,[r13+] @ move dccr,[r13+] @ retb @ nop' });
    expect(notes).toEqual([at('one'), F, at('two'), F | U, HOME.userStack]);
  });

  test('an interrupt waits for I, keeps it set, and takes two cycles', async () => {
    const handlers = `irq: move irp,[r13+] @ move dccr,[r13+] @ di @ note sp @ ${WITHDRAW} @ reti @ nop`;
    const { notes, at } = await runGuest(`${REQUEST} @ nop @ nop @ to_user 0x20 @ nop @ back: note sp`, { handlers });
    expect(notes).toEqual([at('back'), F | U | I, HOME.stack, HOME.userStack]);
    const [taken, masked] = await Promise.all(
      ['ei', 'di'].map((word) => runGuest(`${REQUEST} @ ${word} @ nop @ irq: di`)),
    );
    expect(taken.cycles - masked.cycles).toBe(2);
  });

  test('no interrupt comes after an instruction that locks it out, so lock-outs chain', async () => {
    const chain = `setf @ clearf @ ax @ seq r0 @ clear.d r0 @ move r0,mof @ move mof,r0 @ push srp @ pop srp
      sbfs [sp-16] @ jump 1f @ 1: jsr 2f @ 2: jmpu 3f @ 3: bne 4f @ clear.d r0 @ 4: beq 5f @ clear.d r0
      5: move 6f,srp @ ret @ clear.d r0 @ 6: break 14`;
    const code = `${REQUEST} @ ei @ ${chain} @ move.d [sp+4],r0 @ end: nop`;
    const { notes, at } = await runGuest(code, { handlers: 'irq: move irp,[r13+] @ di @ break 15' });
    expect(notes).toEqual([at('end')]);
  });

  test('nor between a branch and its slot', async () => {
    const handlers = 'irq: move irp,[r13+] @ di @ note r0 @ break 15';
    const { notes, at } = await runGuest(`${REQUEST} @ ei @ ba far @ moveq 9,r0 @ nop @ far: nop`, { handlers });
    expect(notes).toEqual([at('far'), 9]);
  });

  test('NMI waits for M, not I; it clears M and saves PC in BRP', async () => {
    const code = `${NMI} @ move 0x80,dccr @ nop @ nop @ setf m @ clearf m @ nop @ back: move irp,[r13+]`;
    const handlers = 'nmi: move brp,[r13+] @ move dccr,[r13+] @ retb @ nop';
    const { notes, at } = await runGuest(code, { handlers, prepare: pullNmi });
    expect(notes).toEqual([at('back'), F, 0]);
  });

  test('NMI comes before an interrupt, which a masked NMI does not hide', async () => {
    const handlers = `nmi: di @ note 1 @ ei @ retb @ nop
      irq: move dccr,r0 @ di @ and.d ${M},r0 @ note r0 @ ${WITHDRAW} @ reti @ nop`;
    expect(await notesOf(`${NMI} @ ${REQUEST} @ setf mi @ nop @ nop`, { handlers, prepare: pullNmi })).toEqual([1, 0]);
  });
});

describe('the hardware breakpoint', () => {
  const ARM = 'vector 0x20,hit @ move 0xc0010006,bar @ move.d 0x40010004,r1';
  const handlers = 'hit: move brp,[r13+] @ retb @ nop';

  test('matches any byte of its dword, cached or not, while B is set', async () => {
    const code = `${ARM} @ test.d [r1] @ setf b @ test.d [r1-4] @ test.d [r1+4]
      test.b [r1+3] @ one: move.d r0,[r1-3] @ two: test.w [0xc0010004] @ three: clearf b @ test.d [r1]`;
    const { notes, at } = await runGuest(code, { handlers });
    expect(notes).toEqual(['one', 'two', 'three'].map(at));
  });

  test('waits for a lock-out to end, and comes from user mode too', async () => {
    const code = `${ARM} @ to_user ${B} @ clear.d [r1] @ ba far @ nop @ nop @ far: note sp`;
    const { notes, at } = await runGuest(code, { handlers });
    expect(notes).toEqual([at('far'), HOME.userStack]);
  });

  test('matches a fetch', async () => {
    const code = 'vector 0x20,hit @ move there,bar @ setf b @ nop @ .balignw 4,0x050f @ there: move.w 1,r0 @ next: nop';
    const { notes, at } = await runGuest(code, { handlers });
    expect(notes).toEqual([at('next')]);
  });
});

describe('an integral read-write', () => {
  test('fails once after an interrupt, and loses no update', async () => {
    const code = `${REQUEST} @ move.d 0x40010000,r1 @ ei
      1: clearf @ move.d [r1],r0 @ addq 1,r0 @ ax @ move.d r0,[r1] @ move dccr,[r13+] @ bwf 1b @ nop @ note [r1]`;
    const handlers = `irq: push dccr @ di @ ${WITHDRAW} @ put 100,0x40010000 @ reti @ pop dccr`;
    expect(await notesOf(code, { handlers })).toEqual([F | P | I, I, 101]);
  });

  test('fails after a bus fault, from which RBF brings X back', async () => {
    const code = `vector 0x2e,refill @ mmu_on @ moveq 0,r1 @ moveq 5,r0
      clearf nzvc @ ax @ move.d r0,[r1] @ move dccr,[r13+] @ note [r1]`;
    const handlers = 'refill: sbfs [sp=sp-16] @ move dccr,[r13+] @ put 0x40010000+VALID+WE,TLB_LO @ rbf [sp+]';
    const [inHandler, ...after] = await notesOf(code, { handlers });
    expect([inHandler & (X | F), ...after]).toEqual([F, F | P, 0]);
  });
});

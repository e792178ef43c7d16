// Guest code for each rule of the manual's chapter on the MMU. The default handler notes R_MMU_CAUSE and skips the access.
import { describe, expect, test } from 'vitest';
import { HOME, notesOf, runGuest } from '../../../../test/support/etrax.ts';

const [MISS, INVALID, ACCESS, WRITE_ERROR, WAS_WRITE] = [0x1000, 0x800, 0x400, 0x200, 0x100];
const PAGE = 0x12346000;
const FRAMES = `
  A = 0x40010000 @ B = 0x40020000 @ PAGE = ${PAGE}
  put 0xaaaa,A @ put 0xbbbb,B`;

describe('translation', () => {
  test('is off after reset, whatever the TLB holds', async () => {
    const code = `${FRAMES} @ note [CONFIG] @ map A,B+VALID @ put 0x70000,CONFIG @ note [A] @ to_user @ note [A]`;
    expect(await notesOf(code)).toEqual([0, 0xaaaa, 0xaaaa]);
  });

  test('replaces the upper 19 bits, and keeps the lower 13', async () => {
    const code = `${FRAMES} @ mmu_on @ map PAGE,A+VALID+WE
      note [PAGE] @ put 7,PAGE+0x1ffc @ note [A+0x1ffc] @ test.b [PAGE+0x2000] @ test.b [PAGE-1]`;
    expect(await notesOf(code)).toEqual([0xaaaa, 7, PAGE + 0x2000 + MISS, PAGE - 0x2000 + MISS]);
  });

  test('R_MMU_ENABLE turns it off and on again', async () => {
    const code = `${FRAMES} @ mmu_on @ map 0x08000000,A+VALID
      note [0x08000000] @ put 0,ENABLE,b @ note [0x08000000] @ put 0x80,ENABLE,b @ note [0x08000000]`;
    expect(await notesOf(code)).toEqual([0xaaaa, 0, 0xaaaa]);
  });

  test('a frame may be uncached memory, or the registers', async () => {
    const code = `${FRAMES} @ mmu_on @ map 0,A+0x80000000+VALID @ map 0x2000,0xb0000000+VALID+WE
      to_user @ note [0] @ put 65,0x2060,b`;
    expect(await runGuest(code)).toMatchObject({ notes: [0xaaaa], output: 'A' });
  });

  test('an access across two pages uses both entries, and a refused one changes neither', async () => {
    const code = `${FRAMES} @ mmu_on @ map 0,B+VALID+WE @ map 0x2000,A+VALID
      put 0x12345678,0x1ffe @ note [0x1ffe] @ map 0x2000,A+VALID+WE @ put 0x12345678,0x1ffe @ note [A] @ note [B+0x1ffc]`;
    expect(await notesOf(code)).toEqual([0x2000 + WRITE_ERROR + WAS_WRITE, 0xaaaa0000, 0x1234, 0x56780000]);
  });

  test('all 64 entries are in use at once: four for each row', async () => {
    const code = `mmu_on @ moveq 0,r0
      1: move.d r0,r1 @ lslq 13,r1 @ move.d r0,[SELECT] @ move.d r1,[TLB_HI]
      add.d 0x40100000,r1 @ move.d r0,[r1] @ addq VALID,r1 @ move.d r1,[TLB_LO]
      addq 1,r0 @ cmp.d 64,r0 @ bne 1b @ moveq 0,r1
      2: note [r1] @ add.d 0x2000,r1 @ cmp.d 65*0x2000,r1 @ bne 2b @ nop`;
    expect((await notesOf(code)).slice(0, 65)).toEqual([...Array(64).keys(), 64 * 0x2000 + MISS]);
  });

  test('an entry takes the low four bits of its page number from its row', async () => {
    const code = `${FRAMES} @ mmu_on @ put 5,SELECT @ put 0x20000+3*0x2000,TLB_HI @ put A+VALID,TLB_LO
      test.b [0x26000] @ note [0x2a000] @ put 5,SELECT @ note [TLB_HI]`;
    expect(await notesOf(code)).toEqual([0x26000 + MISS, 0xaaaa, 0x2a000]);
  });

  test('page ids keep address spaces apart, but for global pages', async () => {
    const code = `${FRAMES} @ mmu_on @ map 0,A+VALID,0,1 @ map 0,B+VALID,1,63 @ map PAGE,B+VALID+GLOBAL,0,9
      put 1,CONTEXT @ note [0] @ note [PAGE] @ put 63,CONTEXT @ note [0] @ put 33,CONTEXT @ test.b [0] @ note [PAGE]`;
    expect(await notesOf(code)).toEqual([0xaaaa, 0xbbbb, 0xbbbb, MISS + 33, 0xbbbb]);
  });
});

describe('kernel segments', () => {
  const others = [...Array(16).keys()].filter((segment) => segment !== 4 && segment !== 11);

  test('each is linear by its own bit, with its own base', async () => {
    const trials = others.map((segment) => {
      const [register, usual] = segment < 8 ? ['KBASE_LO', 0x40000] : ['KBASE_HI', 0xb000];
      const address = segment * 2 ** 28 + 0x10000;
      return `put ${usual + 4 * 16 ** (segment % 8)},${register} @ test.b [${address}]
        put ${0x810 + 2 ** segment},KSEG,w @ note [${address}]`;
    });
    const expected = others.flatMap((segment) => [segment * 2 ** 28 + 0x10000 + MISS, 0xaaaa]);
    expect(await notesOf(`${FRAMES} @ mmu_on @ ${trials.join('\n')}`)).toEqual(expected);
  });

  test('a linear one ignores the TLB, and user mode ignores it', async () => {
    const code = `${FRAMES} @ mmu_on @ map A,B+VALID @ note [A] @ put 5,A
      to_user @ note [A] @ test.b [B] @ test.b [CAUSE] @ to_supervisor @ note [A]`;
    expect(await notesOf(code)).toEqual([0xaaaa, 0xbbbb, 0x40020000 + MISS, 0xb0000000 + MISS, 5]);
  });

  test('a new base holds at once, and bits 27 to 0 pass', async () => {
    const code = `${FRAMES} @ put 9,0x0c000010 @ mmu_on @ put 0x1810,KSEG,w
      put 0x4b000,KBASE_HI @ note [0xc0010000] @ put 0x0b000,KBASE_HI @ note [0xcc000010] @ note [0xc0000000]`;
    expect(await notesOf(code)).toEqual([0xaaaa, 9, 0xffffffff]);
  });
});

describe('exceptions', () => {
  test('follow the formulas for every entry, enable, mode and direction', async () => {
    for (let enables = 0; enables < 8; enables++) {
      const code = `${FRAMES} @ mmu_on ${enables} @ put 5,CONTEXT @ move.d PAGE+4,r1 @ moveq 0,r0
        1: put 3,SELECT @ put PAGE+5,TLB_HI @ move.d A,r2 @ add.d r0,r2 @ move.d r2,[TLB_LO]
        jsr both @ to_user @ jsr both @ to_supervisor @ addq 1,r0 @ cmpq 8,r0 @ bne 1b @ nop`;
      const handlers = 'both: test.d [r1] @ note 0 @ clear.d [r1] @ note 0 @ ret @ nop';
      const [weException, accException, invException] = [1, 2, 4].map((bit) => enables & bit);
      const expected: number[] = [];
      for (let bits = 0; bits < 32; bits++) {
        const [isWrite, isUser, we, kernel, valid] = [1, 2, 4, 8, 16].map((bit) => bits & bit);
        const hit = valid || invException;
        const cause =
          (hit ? 0 : MISS) +
          (hit && isWrite && !we && weException ? WRITE_ERROR : 0) +
          (hit && isUser && kernel && accException ? ACCESS : 0) +
          (hit && !valid && invException ? INVALID : 0);
        expected.push(...(cause ? [PAGE + cause + (isWrite ? WAS_WRITE : 0) + 5] : []), 0);
      }
      expect(await notesOf(code, { handlers }), `R_MMU_CTRL ${enables}`).toEqual(expected);
    }
  });

  test('R_MMU_CTRL takes hold on a page that was just used', async () => {
    const code = `${FRAMES} @ mmu_on 0 @ map 0,A+VALID @ put 1,0 @ put WE_EXCP,CTRL,b @ put 2,0 @ note [0]`;
    expect(await notesOf(code)).toEqual([WRITE_ERROR + WAS_WRITE, 1]);
  });

  test('multiple hits raise a fault with no exception bit', async () => {
    const code = `${FRAMES} @ mmu_on @ map PAGE,A+VALID @ test.b [PAGE] @ map PAGE,A+VALID,1 @ test.b [PAGE]
      map PAGE,A+VALID+GLOBAL,1,7 @ test.b [PAGE] @ put 2,CONTEXT @ note [PAGE]`;
    expect(await notesOf(code)).toEqual([PAGE, PAGE, 0xaaaa]);
  });

  test('a miss selects its row in a random way; another fault, the entry that hit', async () => {
    const code = `${FRAMES} @ mmu_on @ map 0x2000,A+VALID,2 @ put 0,SELECT @ clear.b [0x2000] @ note [SELECT]
      move.d 200,r0 @ 1: test.b [PAGE] @ subq 4,r13 @ note [SELECT] @ subq 1,r0 @ bne 1b @ nop`;
    const [, hit, ...offered] = await notesOf(code);
    expect(hit).toBe(0x21);
    const counts = [3, 19, 35, 51].map((slot) => offered.filter((each) => each === slot).length);
    expect(counts.reduce((sum, count) => sum + count)).toBe(200);
    expect(Math.min(...counts)).toBeGreaterThan(30);
    expect((await notesOf(code, { devices: { mmu: { seed: 2 } } })).slice(2)).not.toEqual(offered);
  });

  test('one write to R_TLB_LO refills, for data and for code', async () => {
    const code = `${FRAMES} @ put 0x050fb67f,A+4 @ vector 0x2e,refill @ mmu_on @ put 7,CONTEXT
      note [PAGE] @ note [TLB_HI] @ note [PAGE] @ to_user @ jsr 0x8004`;
    const handlers = 'refill: sbfs [sp=sp-16] @ note [CAUSE] @ put A+VALID,TLB_LO @ rbf [sp+]';
    expect(await notesOf(code, { handlers })).toEqual([PAGE + MISS + 7, 0xaaaa, PAGE + 7, 0xaaaa, 0x8000 + MISS + 7]);
  });

  test('a fault leaves IRP and BRP alone, and its record says where the instruction ends', async () => {
    const code = `vector 0x2e,look @ mmu_on @ move 11,irp @ move 22,brp @ moveq 0,r0
      test.b [r0+4] @ after: ba target @ test.b [r0] @ break 15 @ target:`;
    const handlers =
      'look: sbfs [sp=sp-16] @ note [sp] @ move irp,[r13+] @ move brp,[r13+] @ pop r1 @ addq 12,sp @ jump r1';
    const { notes, at } = await runGuest(code, { handlers });
    expect(notes).toEqual([at('after'), 11, 22, at('target'), 11, 22]);
  });

  test('an instruction across two pages faults at the start of the second, whether or not it has run before', async () => {
    const code = `${FRAMES} @ put 0x0d3f,A+0x1ffe,w @ put 1f,B @ vector 0x2e,look @ mmu_on @ map 0,A+VALID
      map 0x2000,B+VALID @ jump 0x1ffe @ 1: map 0x2000,0 @ jump 0x1ffe`;
    const handlers = 'look: sbfs [r13+] @ break 15';
    expect(await notesOf(code, { handlers })).toEqual([0x2002, 0, 0x2000, 0x1ffe]);
  });

  test('a handler may itself fault, once its record is stored', async () => {
    const code = `${FRAMES} @ put B+VALID,A @ vector 0x2e,walk @ mmu_on @ to_user @ note [PAGE] @ note sp`;
    const handlers = `walk: sbfs [sp=sp-16] @ push dccr @ push r0 @ push r1
      move.d [CAUSE],r0 @ bmi 1f @ nop @ move.d [SELECT],r1
      move.d [0xf0002000],r12 @ move.d r1,[SELECT] @ move.d r0,[TLB_HI] @ move.d r12,[TLB_LO] @ ba 2f @ nop
      1: put A+VALID,TLB_LO
      2: pop r1 @ pop r0 @ pop dccr @ rbf [sp+]`;
    expect(await notesOf(code, { handlers })).toEqual([0xbbbb, HOME.userStack]);
  });
});

describe('registers', () => {
  test('keep their own fields and no others', async () => {
    const code = ['KBASE_LO', 'KBASE_HI', 'CONTEXT', 'SELECT', 'CAUSE']
      .map((name) => `put -1,${name} @ note [${name}]`)
      .join('\n');
    const rest =
      'put 0x7fffffff,CONFIG @ note [CONFIG] @ put -1,TLB_HI @ put -1,TLB_LO @ note [TLB_HI] @ note [TLB_LO]';
    expect(await notesOf(`${code}\n${rest}`)).toEqual([
      0xffffffff, 0xffffffff, 63, 63, 0, 0x7ffff, 0xffffe03f, 0xffffe00f,
    ]);
  });

  test('R_MMU_KSEG, R_MMU_CTRL and R_MMU_ENABLE are parts of R_MMU_CONFIG', async () => {
    const code = `put 0x40000,KBASE_LO @ put 0xb000,KBASE_HI @ put 0x0810,KSEG,w @ put 5,CTRL,b @ put 0x80,ENABLE,b
      note [CONFIG] @ movu.b [CTRL],r0 @ note r0`;
    expect(await notesOf(code)).toEqual([0x80050810, 5]);
  });

  test('R_TLB_HI goes to R_MMU_CAUSE, and into the TLB only with R_TLB_LO', async () => {
    const code = `${FRAMES} @ mmu_on @ map 0,A+VALID @ put 0x20000+9,TLB_HI
      note [CAUSE] @ note [TLB_HI] @ note [0] @ put B+VALID,TLB_LO @ note [TLB_HI] @ test.b [0]`;
    expect(await notesOf(code)).toEqual([0x20009, 0, 0xaaaa, 0x20009, MISS]);
  });

  test.each([
    { enabled: 0, isTest: 0, expected: [0xaaaa, 0x40010000] },
    { enabled: 0, isTest: 1, expected: [0xaaaa, 0x08000000 + INVALID] },
    { enabled: 1, isTest: 1, expected: [0xbbbb, 0x08000000 + INVALID] },
  ])('test mode $isTest with the MMU at $enabled', async ({ enabled, isTest, expected }) => {
    const code = `${FRAMES} @ put 0xaaaa,0x08000000 @ mmu_on @ map 0x08000000,B @ put A,TLB_HI
      put ${enabled * 0x80},ENABLE,b @ put ${isTest << 12},TEST_MODE @ note [0x08000000] @ note [CAUSE]`;
    expect(await notesOf(code)).toEqual(expected);
  });
});

describe('a fault that cannot be mended', () => {
  async function causeOf(code: string, handlers?: string): Promise<string[]> {
    const { stop } = await runGuest(code, { handlers });
    if (stop.reason !== 'fault') throw new Error(`it ended with ${stop.reason}`);
    return stop.cause.replace(/(?<=instruction at )0x4000\w+/g, 'home').split('\n  ');
  }

  test.each([
    ['after its record', 'sbfs [sp=sp-16] @ test.b [0x4000]', 'read at 0x00004000'],
    ['while counting', 'sbfs [sp=sp-16] @ addq 1,r0 @ move.d 0x40400000,r1 @ test.b [0x4000]', 'read at 0x00004000'],
    ['on its stack', 'move.d 0x4010,sp @ sbfs [sp=sp-16]', 'write at 0x00004000'],
  ])('in the handler, %s, shows both faults', async (_, handler, access) => {
    const code = 'vector 0x2e,bad @ mmu_on @ move.d 0x40200000,sp @ to_user @ clear.d [0x2000]';
    expect(await causeOf(code, `bad: ${handler}`)).toEqual([
      `the bus fault handler faults again each time that it is entered: a TLB miss on a ${access}, by the instruction at home`,
      'after a TLB miss on a write at 0x00002000, by the instruction at home',
    ]);
  });

  test('a handler with no mapping', async () => {
    expect((await causeOf('vector 0x2e,0x6000 @ mmu_on @ test.b [0]')).join()).toMatch(
      /fetch at 0x00006000.*after a TLB miss on a read at 0x00000000/,
    );
  });

  test('a vector with no mapping', async () => {
    expect((await causeOf('mmu_on @ move 0x10000,ibr @ test.b [0]'))[0]).toBe(
      'a refused read at 0x0, and then a refused read at 0x100b8 on the way to its handler',
    );
  });

  test('a jump to a frame with no memory shows both addresses', async () => {
    expect(await causeOf('mmu_on @ map 0x2000,0x20000000+VALID @ to_user @ jump 0x2010')).toEqual([
      'no code at physical 0x20000010',
      'which is where the TLB, for page id 0, maps 0x00002010',
    ]);
  });

  test('but a program may fault at one place for as long as it likes, and leave its handler by a jump', async () => {
    const code = `vector 0x2e,2f @ mmu_on @ move.d 3000,r0 @ 1: test.b [0] @ 2: subq 1,r0 @ bne 1b @ nop @ note r0`;
    expect(await notesOf(code)).toEqual([0]);
  });
});

// Whole guests: the engines, the lab and the debugger must all see the same run.
import { describe, expect, test, vi } from 'vitest';
import { bareMetal, type Guest, notesOf, startGuest } from '../../../../test/support/etrax.ts';
import { example } from '../../../../test/support/firmware.ts';
import { seeded } from '../../../../test/support/random-code.ts';
import { wholeState } from '../../../../test/support/random-machine.ts';
import { ENGINES } from '../../../../test/support/rig.ts';
import { Debugger } from '../../../debug/debugger.ts';
import { decodeSnapshot, encodeSnapshot } from '../../../debug/history/snapshot-file.ts';
import { programReferences } from '../../../debug/observers/references.ts';
import { complete } from '../../../debug/task.ts';
import { countInput } from '../../../lab/count.ts';
import { total } from '../../../lab/result.ts';

const SEEDS = Number(process.env.SEEDS ?? 2);
const KERNEL = example('etrax/kernel.s');
/** The same with less to do, for the interpreter's sake. */
const SHORT_KERNEL = KERNEL.replace(/^SWEEPS.*/m, 'SWEEPS = 2').replace(/^TABLE_PAGES.*/m, 'TABLE_PAGES = 2');

const figuresOf = ({ board }: Guest) => board.devices.get('mmu')?.report?.()?.figures;

const digest = (target: Pick<Guest, 'machine'>) => {
  const { ram, ...state } = wholeState(target);
  return JSON.stringify(state) + ram;
};

async function studied(guest: Guest) {
  const [counts] = (await countInput(programReferences(guest, 5e7), { designs: ['etrax'] })).designs;
  expect(guest.machine.ending).toEqual({ reason: 'exit', status: 0 });
  return { misses: total(counts.misses), lookups: total(counts.lookups) };
}

describe('the example kernel', () => {
  test('is left out of a study, which says how much that is', async () => {
    const warnings: string[] = [];
    const source = programReferences(await startGuest(SHORT_KERNEL), 5e7, (message) => warnings.push(message));
    const { summary } = await countInput(source, { designs: ['etrax'] });
    const [leftOut, all] = /^(\d+) of the (\d+) references/.exec(warnings[0].replaceAll(',', ''))?.slice(1) ?? [];
    expect(Number(all) - Number(leftOut)).toBe(total(summary.references));
  });

  test('kills the task that writes to it, and the others get their own sums', async () => {
    const guest = await startGuest(KERNEL);
    const { misses } = await studied(guest);
    const [entries, touched] = [24 * 2048, 32 * 128];
    const sum = (task: number) => ((entries * (entries - 1)) / 2 + task + 60 * touched * task).toString(16);
    expect(guest.output.trimEnd().split('\n').sort()).toEqual([
      'kernel: no task is left',
      'kernel: task 4 killed for touching page at c0000000',
      ...[1, 2, 3].map((task) => `task ${task}: sum ${sum(task)}`),
    ]);
    expect(misses).toBe(figuresOf(guest)?.tlbMisses);
  });

  test('gives the same output, faults, cycles and memory on every engine', async () => {
    const runs = [];
    for (const engine of [...ENGINES, 'jit'] as const) {
      const guest = await startGuest(SHORT_KERNEL, engine);
      expect(guest.machine.run({ until: 1e7 })).toEqual({ reason: 'exit', status: 0 });
      runs.push({ output: guest.output, ...wholeState(guest) });
    }
    for (const { ram, ...run } of runs.slice(1)) {
      expect(runs[0]).toMatchObject(run);
      expect(ram === runs[0].ram).toBe(true);
    }
  });

  test('steps back across faults, and goes on from a snapshot taken inside the handler', async () => {
    const { machine, program } = await startGuest(SHORT_KERNEL);
    machine.run({ untilInstruction: 100_000 });
    machine.setBreakpoint(program.image.symbols.find(({ name }) => name === 'bus_fault')?.value as number);
    const before = digest({ machine });
    expect(machine.run({ untilInstruction: 300_000 }).reason).toBe('breakpoint');

    const debug = new Debugger(await startGuest(SHORT_KERNEL));
    complete(debug.goTo({ untilInstruction: machine.instructions }));
    const file = encodeSnapshot(debug.target, debug.timeline.snapshot());
    complete(debug.goTo({ untilInstruction: 300_000 }));
    const after = digest(debug);
    complete(debug.stepBack(200_000));
    expect(digest(debug) === before).toBe(true);

    const restored = new Debugger(await startGuest(SHORT_KERNEL, 'interpreter'));
    restored.timeline.load(decodeSnapshot(restored.target, 'saved', file));
    complete(restored.goTo({ untilInstruction: 300_000 }));
    expect(digest(restored) === after).toBe(true);
  });
});

describe("the lab's etrax design counts the machine's misses", () => {
  /** Refills a way of its own choice or the one offered, with entries that may be global or at first invalid. */
  const HANDLER = `refill: sbfs [sp=sp-16] @ push dccr @ addq 1,r7 @ move.d [CAUSE],r8 @ moveq VALID+WE,r9
    btstq 12,r8 @ bpl 2f @ btstq 31,r8 @ bmi 3f @ btstq 0,r7 @ bpl 1f @ nop
    move.d [SELECT],r10 @ andq 15,r10 @ move.d r7,r11 @ lslq 3,r11 @ and.d 0x30,r11 @ or.d r11,r10 @ move.d r10,[SELECT]
    1: btstq 2,r7 @ bne 2f @ nop @ moveq WE,r9
    2: btstq 18,r8 @ bpl 4f @ nop @ orq GLOBAL,r9
    4: add.d 0x40100000,r9 @ move.d r9,[TLB_LO] @ pop dccr @ rbf [sp+]
    3: pop dccr @ move [sp=sp+16],p8 @ jmpu [sp-16]`;

  function randomGuest(seed: number): string {
    const random = seeded(seed);
    const page = () => (1 + random(3) + 16 * random(7)) * 0x2000;
    const actions = [
      () => `test.d [${page() + 64}]`,
      () => `clear.d [${page() + 64}]`,
      () => `test.d [${page() + 0x1ffe}]`,
      () => `move.d ${page() + 0x1ff8},r5 @ movem [r5],r3`,
      () => `jsr ${page() + 0x100 + 2 * random(2)}`,
      () => `to_user @ test.b [${page()}] @ jsr ${page() + 0x102} @ to_supervisor`,
      () => `put ${random(3)},CONTEXT`,
      () =>
        `put ${1 + random(3) + 16 * random(4)},SELECT @ put ${0x7f000000 + 0x20000 * random(2 ** 7)},TLB_HI @ put 0,TLB_LO`,
      () => 'test.b [0x80002000] @ test.b [0x80002000]',
      () => 'test.d [0x1ffffffe] @ test.d [0xbffffffe]',
    ];
    const body = Array.from({ length: 150 }, () => actions[random(actions.length)]());
    return bareMetal(
      `vector 0x2e,refill @ put 0x050f050f,0x40100100 @ put 0x050fb67f,0x40100104 @ mmu_on ${seed % 2 ? 7 : 3}
       put 0x40400,KBASE_LO @ put 0x814,KSEG,w @ moveq 4,r6 @ again: ${body.join('\n')} @ subq 1,r6 @ bne again @ nop`,
      HANDLER,
    );
  }

  test.each([...Array(SEEDS).keys()])('of random guest %i', async (seed) => {
    const counts = [];
    for (const engine of ENGINES) {
      const guest = await startGuest(randomGuest(seed), engine);
      counts.push(await studied(guest));
      expect(counts.at(-1)?.misses, engine).toBe(figuresOf(guest)?.tlbMisses);
    }
    expect(counts[0].misses).toBeGreaterThan(100);
    expect(counts[1]).toEqual(counts[0]);
  });
});

describe('translated code', () => {
  /** Each frame has a loop that leaves 300 times its own constant in R1. */
  const LOOPS = `A = 0x40010000 @ B = 0x40020000 @ move.d loop,r0 @ movem [r0],r3
    move.d A,r4 @ movem r3,[r4] @ move.d B,r4 @ movem r3,[r4] @ put 0x1202,B+6,w @ mmu_on`;
  const handlers = 'loop: move.w 300,r0 @ moveq 0,r1 @ 1: addq 1,r1 @ subq 1,r0 @ bne 1b @ nop @ ret @ nop';
  const CALL = 'moveq 0,r0 @ jsr 0x2000 @ note r1';

  test.each([
    ['the page id', 'map 0x2000,B+VALID,1,1 @ put 1,CONTEXT', [600]],
    ['the entry', 'map 0x2000,B+VALID', [600]],
    ['its bytes, through a linear segment', 'put 0x1203,A+6,w', [900]],
    ['its bytes, through a data page', 'map 0x4000,A+VALID+WE @ put 0x1204,0x4006,w', [1200]],
    [
      'the segment',
      'put 0x40004,KBASE_LO @ movem [r4],r3 @ move.d 0x40002000,r4 @ movem r3,[r4] @ put 0x811,KSEG,w',
      [600],
    ],
  ])('does not outlive a change of %s', async (_, change, expected) => {
    const code = `${LOOPS} @ map 0x2000,A+VALID @ moveq 2,r5
      2: ${CALL} @ subq 1,r5 @ bne 3f @ nop @ break 15 @ 3: ${change} @ ba 2b @ nop`;
    expect(await notesOf(code, { handlers })).toEqual([300, ...expected]);
  });

  test.each([
    ['its entry is dropped', 'map 0x2000,0', 0x2800],
    ['user mode may not run it', 'to_user', 0x2400],
  ])('is not entered once %s', async (_, change, cause) => {
    const code = `${LOOPS} @ vector 0x2e,stop @ map 0x2000,A+VALID+KERNEL @ 2: ${CALL} @ ${change} @ ba 2b @ nop`;
    expect(await notesOf(code, { handlers: `${handlers}\nstop: note [CAUSE] @ break 15` })).toEqual([300, cause]);
  });

  test('survives context switches: a thousand more compile next to nothing', async () => {
    const code = `${LOOPS} @ map 0x2000,A+VALID,0,0 @ map 0x2000,B+VALID,1,1 @ moveq 0,r5 @ moveq 0,r6
      2: addq 1,r5 @ move.d r5,r0 @ andq 1,r0 @ move.d r0,[CONTEXT] @ moveq 0,r0 @ jsr 0x2000 @ ba 2b @ add.d r1,r6`;
    const { machine } = await startGuest(bareMetal(code, handlers), 'jit-eager');
    const compile = vi.spyOn(WebAssembly, 'Module');
    machine.run({ until: 20_000 });
    const warm = compile.mock.calls.length;
    machine.run({ until: 1_000_000 });
    expect(warm).toBeGreaterThan(2);
    // A slice that ends in a new place may make one more entry.
    expect(compile.mock.calls.length - warm).toBeLessThan(5);
    compile.mockRestore();
  });
});

test.each([...Array(SEEDS).keys()])(
  'a guest that writes at random to the chip ends in good order, seed %i',
  async (seed) => {
    const random = seeded(seed);
    // Odd seeds read wild addresses, which the MMU's test mode would let through.
    const offset = () =>
      [0x20, 0x24, 0xf0, seed % 2 ? 0xf0 : 0xfc, 0x60, 0xc4, 0xcc, 0xdc, 0xc0 + 4 * random(8), 0x24c + 4 * random(5)][
        random(10)
      ];
    const pokes = Array.from({ length: 120 }, () => {
      const size = 'bwd'[random(3)];
      const access = `put ${random(size === 'd' ? 2 ** 32 : 256)},${0xb0000000 + offset() + random(2) * random(4)},${size}`;
      return `${access} @ move.d [${0xb0000000 + offset()}],r1 @ add.d r1,r2 @ add.d [${seed % 2 ? random(2 ** 30) : 0x40010000}],r2`;
    });
    const vectors = Array.from({ length: 16 }, (_, index) => (index === 14 ? '' : `vector ${0x20 + index},quiet`));
    const source = bareMetal(
      `${vectors.join('\n')} @ mmu_on @ 1: ${pokes.join('\nsetf mi\n')} @ move.d ${0x40001800},r13 @ ba 1b @ nop`,
      'quiet: di @ put -1,VECT_CLR @ reti @ nop',
    );
    const ends = [];
    for (const engine of ENGINES) {
      const { machine } = await startGuest(source, engine);
      const stop = { ...machine.run({ until: 30_000 }), from: undefined };
      ends.push({ stop, ...machine.captureState(), ending: undefined });
    }
    expect(ends[0].instructions, JSON.stringify(ends[0].stop)).toBeGreaterThan(100);
    expect(ends[1]).toEqual(ends[0]);
  },
);

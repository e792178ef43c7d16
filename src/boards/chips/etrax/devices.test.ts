import { describe, expect, test } from 'vitest';
import { type Guest, notesOf, runGuest, startGuest } from '../../../../test/support/etrax.ts';
import { bytesOf } from '../../../../test/support/source.ts';
import { cris } from '../../../cpus/cris/cpu.ts';
import { buildBoard } from '../../build.ts';
import { readBoardFile } from '../../file/read.ts';
import { builtInBoard } from '../../registry.ts';

/** Spins for about this many cycles. */
const wait = (cycles: number) => `move.d ${cycles / 3},r0 @ 9: subq 1,r0 @ bne 9b @ nop`;
const noteByte = (address: string) => `movu.b [${address}],r1 @ note r1`;

/** The cycles on which a request is raised, on the last engine to run. */
async function raisings(name: string, code: string, handlers: string, until: number): Promise<number[]> {
  let cycles: number[] = [];
  const prepare = ({ board }: Guest) => {
    cycles = [];
    board.listen((output) => {
      if (output.type === 'interrupt' && output.name === name && output.change === 'raised') cycles.push(output.cycle);
    });
  };
  await runGuest(code, { handlers, prepare, until });
  return cycles;
}

describe('timers', () => {
  test.each([
    ['timer 0 at 6.25 MHz', 0, 0x0064002e, 100 * 16],
    ['a divisor of 0, which is 256', 0, 0x0000002e, 256 * 16],
    ['timer 0 at 9600 Hz', 0, 0x00030025, 31250],
    ['timer 0 on the prescaler', 0, 0x000a002f, 10 * 250 * 4],
    ['timer 1 at 115200 Hz', 1, 0x12002900, 15625],
    ['timer 1 on the prescaler', 1, 0x0500a000, 5 * 250 * 4],
    ['timer 1 after timer 0', 1, 0x070a2f2e, 7 * 10 * 16],
  ])('%s', async (_, timer, control, period) => {
    const code = `vector ${0x22 + timer},tick @ put 250,PRESCALE @ put ${control},TIMER
      put ${1 << timer},MASK0_SET @ put ${4 << timer},VECT_SET @ ei @ ba . @ nop`;
    const handlers = `tick: di @ put ${control + (0x40 << (8 * timer))},TIMER @ reti @ ei`;
    const cycles = await raisings(`timer${timer}`, code, handlers, Math.ceil(4.5 * period));
    expect(cycles.slice(1).map((cycle, index) => cycle - cycles[index])).toEqual([period, period, period]);
  });

  test('count down while they run, hold when frozen, and reload when stopped', async () => {
    const count = noteByte('TIMER+2');
    const code = `put 750,PRESCALE @ put 0x3264000f,TIMER @ ${count} @ ${noteByte('TIMER+3')}
      put 0x2f,TIMER,b @ ${wait(31_500)} @ ${count} @ put 0x1f,TIMER,b @ ${wait(30_000)} @ ${count}
      put 0x2f,TIMER,b @ ${wait(6000)} @ ${count} @ put 0x0f,TIMER,b @ ${count}`;
    expect(await notesOf(code)).toEqual([100, 50, 90, 90, 88, 100]);
  });

  test('the prescaler counts down at 25 MHz', async () => {
    const [first, second] = await notesOf(`put 60000,PRESCALE @ note [PRESCALE] @ ${wait(3996)} @ nop @ nop
      move.d [PRESCALE],r1 @ move.d r1,[r13+]`);
    // The reads are 4 + 2 + 2 + 3996 + 2 cycles apart.
    expect([1001, 1002]).toContain((first & 0xffff) - (second & 0xffff));
  });
});

describe('interrupt masks', () => {
  const BOTH_TIMERS = `put 0x01012e2e,TIMER @ ${wait(99)} @ put 0x01011e1e,TIMER`;
  const SHOW = 'note [MASK0_CLR] @ note [MASK0_SET] @ note [VECT_CLR] @ note [VECT_SET]';

  test('a request passes its own mask and then the vector mask, and lasts until it is acknowledged', async () => {
    const steps = ['nop', 'put 1,MASK0_SET', 'put 12,VECT_SET @ put 2,MASK0_SET', 'put 1,MASK0_CLR', 'put 8,VECT_CLR'];
    const code = `${BOTH_TIMERS} @ ${[...steps, 'put 0x5e,TIMER+1,b'].map((step) => `${step} @ ${SHOW}`).join('\n')}`;
    expect(await notesOf(code)).toEqual(
      [
        [0, 3, 0, 0],
        [1, 3, 0, 4],
        [3, 3, 12, 12],
        [2, 3, 8, 8],
        [2, 3, 0, 8],
        [0, 1, 0, 0],
      ].flat(),
    );
  });

  test('several requests at once use vector 0x2f', async () => {
    const code = `vector 0x2f,several @ vector 0x23,one @ ${BOTH_TIMERS} @ put 3,MASK0_SET @ ei @ nop @ nop @ note 0
      put 12,VECT_SET @ nop`;
    const handlers = 'several: di @ note 0x2f @ put 4,VECT_CLR @ reti @ ei @ one: di @ note 0x23 @ break 15';
    expect(await notesOf(code, { handlers })).toEqual([0, 0x2f, 0x23]);
  });
});

describe('the watchdog', () => {
  const ARM = 'vector 0x21,nmi @ put 1<<30,MASK0_SET @ put 2,VECT_SET @ setf m @ put 0b0111,WATCHDOG';
  // A slow clock makes 0.1 s fewer cycles.
  const options = { handlers: 'nmi: note [MASK0_CLR] @ break 15', clock: 1e6 };

  test.each([
    ['raises NMI after 0.1 s', 'nop', 100],
    ['restarts on the inverted key', 'put 0b1001,WATCHDOG', 130],
    ['ignores any other key', 'put 0b0111,WATCHDOG @ put 0,WATCHDOG', 100],
  ])('%s', async (_, poke, milliseconds) => {
    const { notes, cycles } = await runGuest(`${ARM} @ ${wait(30_000)} @ ${poke} @ ba . @ nop`, options);
    expect(notes).toEqual([1 << 30]);
    expect(Math.floor(cycles / 1000)).toBe(milliseconds);
  });

  test('stops on the inverted key, and resets the chip 3.3 ms after an NMI that is not served', async () => {
    const stopped = await runGuest(`${ARM} @ put 0b1000,WATCHDOG @ ba . @ nop`, { ...options, until: 110_000 });
    expect(stopped.stop.reason).toBe('limit');
    const flash = bytesOf(cris, 'nop\nmove.d [0xb0000240],r0\naddq 7,r0\nmove.d r0,[0xb0001ffc]', 0);
    const prepare = ({ machine }: Guest) => void machine.memory.poke(0, flash);
    const { stop, cycles } = await runGuest(`put 1,WATCHDOG @ mmu_on @ to_user @ ba . @ nop`, { ...options, prepare });
    expect([stop, Math.floor(cycles / 100)]).toEqual([{ reason: 'exit', status: 7 }, 1033]);
  });
});

describe('serial ports', () => {
  const type = (text: string) => (guest: Guest) => guest.board.input({ type: 'serial', bytes: [...Buffer.from(text)] });
  const PUTC = 'putc: move.b [SERIAL0+1],r1 @ btstq 5,r1 @ bpl putc @ nop @ move.b r0,[SERIAL0] @ ret @ nop';

  test('send a byte, or the low byte of the whole register; setting up sends nothing', async () => {
    const code =
      'put 0x99404000,SERIAL0 @ put 0x40,SERIAL0+1,b @ put 97,SERIAL0,b @ put 0x99404062,SERIAL0 @ put 0,SERIAL0,b';
    expect((await runGuest(code)).output).toBe('ab\0');
  });

  test('a character stays available until its data is read', async () => {
    const code = `${noteByte('SERIAL0+1')} @ ${noteByte('SERIAL0')} @ note [SERIAL0] @ ${noteByte('SERIAL0+1')}`;
    expect(await notesOf(code, { prepare: type('xy') })).toEqual([0x31, 120, 0x3100 + 121, 0x30]);
  });

  test('nothing more arrives while the receiver is off', async () => {
    const code = `put 0,SERIAL0+2,b @ test.b [SERIAL0] @ ${noteByte('SERIAL0+1')} @ put 0x40,SERIAL0+2,b @ ${noteByte('SERIAL0')}`;
    expect(await notesOf(code, { prepare: type('xy') })).toEqual([0x30, 121]);
  });

  test('echo by interrupt', async () => {
    const code = `vector 0x28,serve @ put 1<<8,MASK1_SET @ put 1<<8,VECT_SET @ ei @ ${wait(300)}`;
    const handlers = `serve: push dccr @ di @ push r0 @ move.b [SERIAL0],r0 @ jsr putc @ pop r0 @ reti @ pop dccr @ ${PUTC}`;
    expect((await runGuest(code, { handlers, prepare: type('echo') })).output).toBe('echo');
  });

  test('each has its own address and mask bits', async () => {
    const ports: string[] = [];
    const prepare = ({ board }: Guest) => {
      board.input({ type: 'serial', port: 'serial2', bytes: [1] });
      board.listen((output) => output.type === 'serial' && ports.push(output.port));
    };
    const code = 'note [MASK1_SET] @ put 1,SERIAL0+8,b @ put 1,SERIAL0+16,b @ put 1,SERIAL0+24,b';
    expect(await notesOf(code, { prepare })).toEqual([0xaa00 + (1 << 12)]);
    expect(ports.slice(0, 3)).toEqual(['serial1', 'serial2', 'serial3']);
  });

  test('paced, a character takes ten bits at the baud rate', async () => {
    const code = 'put 0x99,SERIAL0+3,b @ moveq 31,r0 @ jsr putc @ jsr putc @ jsr putc';
    const { cycles } = await runGuest(code, { handlers: PUTC, devices: { serial0: { paced: true } } });
    expect(cycles - (2 * 10 * 1e8) / 115200).toSatisfy((rest: number) => rest > 0 && rest < 100);
  });
});

describe('the board', () => {
  test('bit 31 reaches the same memory, and flash ignores writes', async () => {
    const code = `put 1,0x88000000 @ put 2,0x0c000000 @ put 3,0xc0010000 @ put 4,0 @ put 5,0x380020e0
      note [0x08000000] @ note [0x8c000000] @ note [0x40010000] @ note [0x80000000] @ note [0x380000e0]`;
    expect(await notesOf(code)).toEqual([1, 2, 3, 0xffffffff, 5]);
  });

  test('start-up code may set up the bus and wait for a DMA channel to reset', async () => {
    const warnings: string[] = [];
    const prepare = ({ machine }: Guest) => {
      machine.onWarning = (message) => warnings.push(message);
    };
    const code = `put -1,0xb0000004 @ put 7,0xb000002c @ put 4,0xb00001f0,b
      1: move.b [0xb00001f0],r0 @ andq 7,r0 @ cmpq 4,r0 @ beq 1b @ nop @ note [0xb0000004]`;
    expect([await notesOf(code, { prepare }), warnings]).toEqual([[0], []]);
  });

  test('a raw image boots from address 2 of the uncached flash', async () => {
    const image = bytesOf(
      cris,
      '.word 0xffff\nmove.d pc,r0\npush r0\npop r1\nlsrq 24,r1\nadd.d r0,r1\nmove.d r1,[0xb0001ffc]',
      0,
    );
    const { machine } = await startGuest(image, 'jit', await builtInBoard('etrax100lx'));
    expect(machine.run({ until: 100 })).toEqual({ reason: 'exit', status: 0x84 });
  });

  test('a raw image for other memory starts at its first byte', async () => {
    const board = { ...(await builtInBoard('etrax100lx')), origin: 0x380000f0 };
    const { machine } = await startGuest(
      bytesOf(cris, 'move.d [0xb0000004],r0\nmove.d r0,[0xb0001ffc]', 0),
      'jit',
      board,
    );
    expect(machine.run({ until: 100 })).toEqual({ reason: 'exit', status: 2 });
  });

  test('code may run through some zeros, but a wild jump into unused memory ends the run', async () => {
    expect(await notesOf('put 0x050fb67f,0x40110010 @ jsr 0x4010ff00 @ note 1')).toEqual([1]);
    expect((await runGuest('jump 0x4010ff00')).stop).toMatchObject({ reason: 'fault', cause: 'no code at 0x40110000' });
  });

  test('a file of version 1 keeps its own stand-in for the Ethernet', async () => {
    const file = 'version: 1\nextends: etrax100lx\ndevices: [{type: latch, name: mdio, address: 0xb00000a0}]';
    const { devices } = await buildBoard(await readBoardFile('mine', file), { engine: 'reference' });
    expect(['mdio', 'ethernet', 'dma'].map((name) => devices.has(name))).toEqual([true, false, true]);
  });

  test('memory repeats within its chip select', async () => {
    const code = `put 7,0x40410000 @ put 0x11223344,0x0bfefffe
      note [0x40010000] @ note [0xffc10000] @ note [0x8800fffc] @ note [0x08000000] @ note [0x03ff0000]`;
    expect(await notesOf(code)).toEqual([7, 7, 0x33440000, 0x1122, 0xffffffff]);
  });

  test('an access where no chip is selected ends the run', async () => {
    const { stop } = await runGuest('move.d 0x0ffffff0,r0 @ 1: ba 1b @ move.d r0,[r0+]');
    expect(stop).toMatchObject({ reason: 'fault', cause: '4-byte write outside memory, at 0x10000000' });
  });
});

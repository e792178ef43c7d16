import { describe, expect, test } from 'vitest';
import { Chip } from '../../../../test/support/chip.ts';

const h16 = () => Chip.of('h16');
const sent = (chip: Chip) => chip.outputs.flatMap((each) => (each.type === 'serial' ? [[each.cycle, each.byte]] : []));
const pulse = (chip: Chip, pin: string, active = 1) => chip.pin(pin, active).pin(pin, 1 - active);

describe('timers', () => {
  test('an interval timer repeats every CCRA clocks, and reading STR then CNTR clears its flag', async () => {
    const chip = (await h16()).write({ CCRA1: 0x80, CNTR1: 0x8084 }).until(1030);
    chip.read('CNTR1');
    expect([chip.read('STR1'), chip.read('CNTR1'), chip.read('STR1')]).toEqual([8, 0x8084, 0]);
    expect(chip.until(9000).raised('timer1 match')).toEqual([1024, 2048]);
    expect([chip.isQuiet, chip.until(1024e6 + 80).read('UCR1')]).toEqual([true, 10]);
  });

  test.each([
    [
      'PWM',
      0x800c,
      [
        [1024, 1],
        [1536, 0],
        [2560, 1],
        [3072, 0],
      ],
      [],
    ],
    [
      'two phases with TIOB ahead',
      0xc005,
      [
        [1536, 1],
        [3072, 0],
      ],
      [
        [1024, 1],
        [2560, 0],
      ],
    ],
    ['two phases by CCRA alone', 0xc104, [[1536, 1]], [[3072, 1]]],
    [
      'a single edge',
      0x4014,
      [],
      [
        [0, 1],
        [1024, 0],
      ],
    ],
    [
      'a single pulse',
      0x4015,
      [],
      [
        [0, 1],
        [1024, 0],
        [1536, 1],
      ],
    ],
  ])('%s', async (_, CNTR2, a, b) => {
    const chip = (await h16()).write({ CCRB2: 0x80, CCRA2: 0xc0, CNTR2 }).until(3100);
    expect([chip.edges('TIOA2'), chip.edges('TIOB2')]).toEqual([a, b]);
  });

  test('a trigger starts a one-shot again', async () => {
    const chip = (await h16()).write({ CCRB1: 10, CNTR1: 0x4408 });
    for (const cycle of [800, 1600]) pulse(chip.until(cycle), 'TIOA1');
    expect(chip.until(5000).edges('TIOB1')).toEqual([
      [880, 1],
      [1600, 0],
      [1680, 1],
    ]);
  });

  test('it measures a pulse, and reading STR then UCR clears the flag', async () => {
    const chip = (await h16())
      .write({ CNTR1: 0x2420 })
      .until(640)
      .pin('TIOA1', 1)
      .until(7040)
      .pin('TIOA1', 0)
      .until(9000);
    expect([chip.raised('timer1 measured'), chip.read('STR1'), chip.read('UCR1'), chip.read('STR1')]).toEqual([
      [7040],
      2,
      100,
      0,
    ]);
  });

  test('it counts events, and overflows if it starts above CCRA', async () => {
    const chip = (await h16()).write({ CCRA1: 9, CCRB1: 9, UCR1: 0xfffe, CNTR1: 0xb044 });
    for (let count = 0; count < 5; count++) pulse(chip, 'TIOB1');
    expect([chip.read('UCR1'), chip.read('STR1'), chip.write({ CCRA1: 9 }).read('STR1')]).toEqual([3, 4, 0]);
  });

  test('timer 1 counts the periods of timer 2', async () => {
    const chip = (await h16()).write({ CNTR1: 0xb804, CCRB2: 5, CCRA2: 10, CNTR2: 0x800c });
    expect(chip.until(80 * 7).read('UCR1')).toBe(7);
  });
});

describe('serial channels', () => {
  const BAUD_9600 = { MD1_0: 0x40, TMC_0: 65, TXS_0: 0x40, RXS_0: 0x40 };
  const CHARACTER = 65 * 16 * 10;

  test('the transmitter is double-buffered, and a disabled one finishes', async () => {
    const chip = (await h16()).write({ ...BAUD_9600 });
    expect([chip.read('ST0_0'), chip.write({ CMD_0: 2 }).read('ST0_0'), chip.read('ST1_0')]).toEqual([0, 2, 0x40]);
    chip.write({ TRB_0: 1 }).write({ TRB_0: 2 }).write({ TRB_0: 3, CMD_0: 3 });
    expect(sent(chip.until(1e5))).toEqual([
      [CHARACTER, 1],
      [2 * CHARACTER, 2],
    ]);
    expect([chip.warnings, chip.read('ST3_0')]).toEqual([['asci0: a byte written while TXRDY is 0 is lost'], 0]);
  });

  test.each([
    ['7 bits, parity and 2 stop bits', { MD0_1: 2, MD1_1: 0xd2, TMC_1: 0, TXS_1: 0x43 }, 11 * 64 * 256 * 8, 0x7f],
    ['clock synchronous mode', { MD0_1: 0xc0, TMC_1: 130, TXS_1: 0x41 }, 8 * 260, 0xff],
    ['the clock at TXC', { MD1_1: 0x40 }, Math.ceil((10 * 1e7) / 9600), 0xff],
  ])('a character with %s', async (_, settings, cycles, byte) => {
    expect(sent((await h16()).write({ ...settings, CMD_1: 2, TRB_1: 0xff }).until(2e6))).toEqual([[cycles, byte]]);
  });

  test('input waits for the receiver', async () => {
    const chip = (await h16()).write({ ...BAUD_9600, IE0_0: 1 });
    chip.board.input({ type: 'serial', bytes: [0x41, 0xc2] });
    chip.until(100).write({ CMD_0: 0x12 }).until(50_000);
    expect([chip.read('TRB_0'), chip.read('ST0_0'), chip.until(1e5).read('TRB_0'), chip.read('ST2_0')]).toEqual([
      0x41, 0, 0xc2, 0x40,
    ]);
    expect(chip.raised('asci0 RXRDY')).toEqual([100 + CHARACTER, 50_000 + CHARACTER]);
  });

  test('in loopback, errors and breaks reach RXINT', async () => {
    const chip = (await h16())
      .write({ ...BAUD_9600, MD1_0: 0x42, MD2_0: 3, IE2_0: 0x20, CMD_0: 2 })
      .write({ CMD_0: 0x12 });
    chip.write({ TRB_0: 1 }).write({ CMD_0: 8, TRB_0: 7 }).until(1e5);
    expect([sent(chip), chip.read('ST0_0'), chip.read('ST2_0'), chip.read('TRB_0')]).toEqual([[], 0x43, 0x28, 7]);
    expect([
      chip.write({ ST2_0: 0x20 }).read('ST0_0'),
      chip.write({ CTL_0: 8 }).write({ CTL_0: 0 }).read('ST1_0'),
    ]).toEqual([2, 0x43]);
  });

  test('a search for the multiprocessor bit drops characters until one has it', async () => {
    const chip = (await h16()).write({ MD1_0: 1, MD2_0: 3 });
    for (const CMD_0 of [2, 0x12, 0x16]) chip.write({ CMD_0 });
    expect(chip.write({ TRB_0: 1 }).until(1e4).read('ST0_0')).toBe(2);
    expect([chip.write({ CMD_0: 8, TRB_0: 5 }).until(2e4).read('TRB_0'), chip.read('ST2_0')]).toEqual([5, 0x40]);
  });

  test('with AUTO, CTS holds the transmitter back and RTS follows it', async () => {
    const chip = (await h16()).pin('CTS0', 1).write({ ...BAUD_9600, MD0_0: 0x10, IE1_0: 8, CMD_0: 2, TRB_0: 9 });
    expect([chip.read('ST0_0'), chip.read('ST3_0')]).toEqual([0x80, 0x0a]);
    chip.until(500).pin('CTS0', 0).until(1e5);
    expect([sent(chip), chip.edges('RTS0')]).toEqual([
      [[500 + CHARACTER, 9]],
      [
        [500, 0],
        [500 + CHARACTER, 1],
      ],
    ]);
  });
});

describe('interrupt controller', () => {
  test('the highest level wins, then the fixed order; level 0 is masked', async () => {
    const chip = (await h16())
      .write({ CCRA1: 1, CNTR1: 0x8084, CMD_1: 2, IE0_1: 2 })
      .pin('IRQ0', 0)
      .pin('IRQ1', 0)
      .until(100);
    const winner = (settings: Record<string, number>) => chip.write(settings).request?.vector;
    const steps: Record<string, number>[] = [{}, { IPR2: 0x11 }, { IPR0: 1 }, { IPR0: 0x101 }, { IPR2: 0x12 }];
    expect(steps.map(winner)).toEqual([undefined, 30, 66, 88, 29]);
    expect(chip.pin('NMI', 0).request).toMatchObject({ vector: 31, nonMaskable: true });
  });

  test('a level is forgotten when it ends, and an edge is kept', async () => {
    const chip = (await h16()).write({ IPR2: 0x10 });
    expect(pulse(chip, 'IRQ0', 0).request).toBeUndefined();
    expect(pulse(chip.write({ ICR: 8 }), 'IRQ0', 0).request).toEqual({ vector: 30, level: 1 });
  });
});

describe('DMA controller', () => {
  async function withData() {
    const chip = (await h16()).write({ AWCR0: 0x40, MCR: 0 });
    const { memory } = chip.board.machine;
    memory.poke(0x100, Uint8Array.of(1, 2, 3, 4, 5, 6));
    const at = (address: number, length: number) => Array.from({ length }, (_, index) => memory.peek(address + index));
    const channel = (k: number, ETCR: number, CHCRA: number, CHCRB = 0x2000, MADR = 0x100, DADR = 0x200) => {
      for (const [name, value] of Object.entries({ MADR, DADR, ETCR, CHCRA, CHCRB })) chip.write({ [name + k]: value });
      return chip;
    };
    return { chip, at, channel };
  }

  test('a reset ends a request, even while a serial port is asking for transfers', async () => {
    const { chip, channel } = await withData();
    channel(0, 1, 0x5c02).write({ OPCR: 0xc000, CMD_0: 2 }).until(100);
    chip.board.input({ type: 'reset' });
    expect(chip.raised('dmac0 transfer end')).toHaveLength(1);
    expect(chip.board.interruptLines.filter(({ isRaised }) => isRaised)).toEqual([]);
  });

  test('a fault leaves the registers of the cycles that were made updated', async () => {
    const chip = await h16();
    chip.board.machine.reset();
    chip.write({ ARR0: 0xff, ARR1: 0xff, ARR2: 0xff, ARR3: 0xff });
    const tryCopy = (MADR0, DADR0) => {
      chip.write({ MADR0, DADR0, ETCR0: 1, CHCRA0: 0x5c00, CHCRB0: 0x2800, OPCR: 0xc000 });
      chip.until(chip.board.machine.cycles + 100);
      return [chip.read('MADR0'), chip.read('DADR0'), chip.read('ETCR0'), chip.read('CHCRA0') & 1];
    };
    expect(tryCopy(0x1000, 0x20000)).toEqual([0x1002, 0x20002, 0, 0]);
    expect(tryCopy(0x20000, 0x1000)).toEqual([0x20002, 0x1000, 1, 0]);
  });

  test('a burst takes two bus cycles a word, and reading CHCRA then ETCR clears TF', async () => {
    const { chip, at, channel } = await withData();
    channel(0, 3, 0x5c02).write({ OPCR: 0x4000 }).until(0);
    expect(at(0x200, 1)).toEqual([0]);
    chip.write({ OPCR: 0xc000 }).board.machine.clock.ringDue();
    expect([at(0x200, 7), chip.board.machine.cycles]).toEqual([[1, 2, 3, 4, 5, 6, 0], 18]);
    const after = ['MADR0', 'DADR0', 'OPCR', 'ETCR0', 'CHCRA0', 'ETCR0', 'CHCRA0'].map((name) => chip.read(name));
    expect(after).toEqual([0x106, 0x206, 1, 0, 0x5c03, 0, 0x5c02]);
  });

  test.each([
    ['bytes, with memory counting down', 0xdd00, 0x2000, 0x102, 0x200, 0x200, [3, 2, 1, 0, 0]],
    ['an 8-bit port', 0x5e00, 0x2000, 0x100, 0x200, 0x200, [1, 0, 2, 0, 3]],
    ['a fixed device, to memory', 0x5d20, 0xa000, 0x200, 0x103, 0x200, [4, 3, 4, 0, 0]],
    ['words, whose address bit 0 does not count', 0x5c00, 0x6000, 0x101, 0x205, 0x200, [5, 6, 3, 4, 1]],
  ])('%s', async (_, CHCRA, CHCRB, memory, device, result, bytes) => {
    const { at, channel } = await withData();
    channel(2, 3, CHCRA, CHCRB, memory, device).write({ OPCR: 0xc0 }).until(1000);
    expect(at(result, 5)).toEqual(bytes);
  });

  test('an express channel goes first, and normal ones take turns', async () => {
    const { chip, channel } = await withData();
    for (const k of [0, 1, 2]) channel(k, 2, k === 1 ? 0x5c10 : 0x5c00);
    chip.write({ OPCR: 0xccc0 }).until(1000);
    const order = chip.outputs.flatMap((each) =>
      each.type === 'pin' && /DACK/.test(each.name) && each.level === 0 ? each.name[4] : [],
    );
    expect(order.join('')).toBe('112020');
  });

  test('a timer paces its channel', async () => {
    const { chip, at, channel } = await withData();
    channel(1, 5, 0x59c0).write({ OPCR: 0xc00, CCRA1: 100, CNTR1: 0x8104 }).until(2000);
    expect([at(0x200, 3), chip.edges('DACK1').map(([cycle]) => cycle)]).toEqual([
      [1, 2, 0],
      [800, 800, 1600, 1600],
    ]);
  });

  test('a serial receiver fills memory', async () => {
    const { chip, at, channel } = await withData();
    channel(2, 2, 0x5660, 0xa000, 0x200, 0xffff70).write({ OPCR: 0xc0, CMD_1: 0x12 });
    chip.board.input({ type: 'serial', port: 'asci1', bytes: [7, 8, 9] });
    expect([chip.until(1e5).read('TRB_1'), at(0x200, 3)]).toEqual([9, [7, 8, 0]]);
  });

  test('in single address mode a second block follows, and DONE marks the end', async () => {
    const { chip, channel } = await withData();
    channel(0, 2, 0x4688, 0x2000, 0x100, 0x104).write({ NTCR0: 1, OPCR: 0xc000 });
    for (const cycle of [100, 200, 300, 400]) pulse(chip.until(cycle), 'DREQ0', 0);
    const data = chip.until(500).outputs.flatMap((each) => (each.type === 'device' ? each.data : []));
    expect(data).toEqual([1, 2, 5].map((byte) => ({ channel: 0, data: byte })));
    expect([chip.raised('dmac0 block end'), chip.edges('DONE')]).toEqual([
      [200],
      [
        [300, 0],
        [300, 1],
      ],
    ]);
  });

  test('DREQ3 counts only once PCR0 gives it the pin, and DONE cuts a transfer short', async () => {
    const { chip, at, channel } = await withData();
    chip.board.input({ type: 'device', name: 'dmac', data: { channel: 3, data: [0x1234, 0x5678] } });
    channel(3, 9, 0x4020, 0, 0x200).write({ OPCR: 0xc }).pin('DREQ3', 0).pin('DONE', 0).until(100);
    expect(chip.read('ETCR3')).toBe(9);
    expect([chip.write({ PCR0: 0x1000 }).until(200).read('ETCR3'), at(0x200, 3)]).toEqual([8, [0x12, 0x34, 0]]);
  });

  test('a user-level access to a supervisor area stops every channel until DBER is cleared', async () => {
    const { chip, channel } = await withData();
    channel(0, 2, 0x5c00, 0).write({ OPCR: 0xc000 }).until(100);
    expect([chip.request?.vector, chip.read('CHCRB0'), chip.write({ OPCR: 0xc000 }).read('OPCR')]).toEqual([
      19, 0x800, 0x4000,
    ]);
    expect(chip.write({ CHCRB0: 0x2800, OPCR: 0xc000 }).until(200).read('ETCR0')).toBe(0);
  });

  test('NMI suspends a transfer that steals cycles', async () => {
    const { chip, channel } = await withData();
    channel(0, 100, 0x5c40).write({ OPCR: 0xc000 }).until(85).pin('NMI', 0).until(5000);
    expect([chip.read('ETCR0'), chip.read('OPCR')]).toEqual([90, 0x4000]);
  });
});

describe('corners of the manual', () => {
  const receiving = { TMC_0: 1, RXS_0: 0x40, TXS_0: 0x40, CMD_0: 0x12 };
  const offer = (chip: Chip) => chip.board.input({ type: 'serial', port: 'asci0', bytes: [0x41] });

  test('a 7-bit receiver clears the top bit', async () => {
    const chip = (await h16()).write({ MD1_0: 4, MD2_0: 3, ...receiving }).write({ CMD_0: 2, TRB_0: 0xc1 });
    expect(chip.until(100).read('TRB_0')).toBe(0x41);
  });

  test('a pulse on DCD loses the character that is arriving', async () => {
    const chip = (await h16()).write({ MD0_0: 0x10, ...receiving });
    offer(chip);
    expect(pulse(chip.until(5), 'DCD0').until(100).read('ST0_0') & 1).toBe(0);
  });

  test('a clocked master receives only while it sends', async () => {
    const chip = (await h16()).write({ MD0_0: 0xc0, ...receiving });
    offer(chip);
    expect(chip.until(100).read('ST0_0')).toBe(0);
    expect(chip.write({ CMD_0: 2, TRB_0: 0 }).until(108).read('TRB_0')).toBe(0x41);
  });

  test("reading the upper half of a timer's count holds the lower half", async () => {
    const chip = (await h16()).write({ UCR1: 0x00f0, CNTR1: 0x8004 });
    const byte = (offset: number) => chip.board.machine.memory.load(chip.register('UCR1').address + offset, 1);
    const upper = byte(0);
    chip.until(0x20 * 8);
    expect([upper, byte(1), byte(1)]).toEqual([0, 0xf0, 0x10]);
  });
});

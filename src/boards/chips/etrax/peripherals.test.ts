import { crc32 } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { type Guest, notesOf, runGuest, smallBoard, startGuest } from '../../../../test/support/etrax.ts';
import { bytesOf } from '../../../../test/support/source.ts';
import { cris } from '../../../cpus/cris/cpu.ts';
import { buildBoard } from '../../build.ts';
import { ethernetOf } from '../../io/ethernet.ts';

const [EOL, EOP, INTERRUPT] = [1, 2, 8];
const [SERIAL_DMA, MEMORY_DMA] = [0x140000, 0x3c0000];
const RAM = 0x40010000;

/** A board whose registers the test works itself, at a clock of 100 MHz. */
async function rig(devices = {}) {
  const board = await buildBoard(await smallBoard(devices), { engine: 'reference' });
  const { memory, clock, events } = board.machine;
  const [warnings, sent, frames] = [[], [], []] as [string[], number[], [number, Uint8Array][]];
  events.warning.add((message) => warnings.push(message));
  board.listen((output) => output.type === 'serial' && sent.push(output.byte));
  const port = ethernetOf(board);
  port?.listen(({ bytes, isIncoming }, cycle) => isIncoming || frames.push([cycle, bytes]));
  const set = (offset, value, size: 1 | 2 | 4 = 4) => memory.store(0xb0000000 + offset, size, value);
  const get = (offset, size: 1 | 2 | 4 = 4) => memory.load(0xb0000000 + offset, size) >>> 0;
  return {
    ...{ board, memory, warnings, sent, frames, set, get },
    /** Descriptor n lies at RAM + 16 n. */
    descriptor(index, length, control, next, buffer) {
      for (const [at, word] of [length | (control << 16), RAM + 16 * next, buffer, 0].entries())
        memory.store(RAM + 16 * index + 4 * at, 4, word);
    },
    start(channel, index = 0) {
      set(0x1a0 + 4 * channel, RAM + 16 * index);
      set(0x1d0 + 4 * channel, 1, 1);
    },
    wait(cycles) {
      clock.now += cycles;
      clock.ringDue();
    },
    bytesAt: (address, count) => Array.from({ length: count }, (_, at) => memory.peek(address + at)),
    report: (index) => memory.load(RAM + 16 * index + 12, 4),
    receive: (bytes) => port && board.input(port.inputOf(Uint8Array.from(bytes))),
  };
}

const ascii = (text) => [...Buffer.from(text)];
/** Ten bits at 9600 baud. */
const CHARACTER = 104_167;

describe('DMA', () => {
  test('sends a list at the baud rate, interrupts, and goes on when the list grows', async () => {
    const { memory, sent, set, get, descriptor, start, wait } = await rig();
    memory.poke(RAM + 0x100, Buffer.from('abcde'));
    descriptor(0, 2, 0, 1, RAM + 0x100);
    descriptor(1, 1, EOL | INTERRUPT, 2, RAM + 0x102);
    descriptor(2, 2, EOL | EOP, 0, RAM + 0x103);
    set(0x2c, SERIAL_DMA);
    start(6);
    wait(3 * CHARACTER - 1);
    expect([sent, get(0xd4), get(0x1e8, 1)]).toEqual([ascii('ab'), 0, 1]);
    wait(1);
    expect([get(0xd4), get(0x1e8, 1), get(0x1b8)]).toEqual([1 << 12, 0, 0]);
    set(0x1e9, 1, 1);
    memory.store(RAM + 18, 2, 0);
    set(0x1e8, 3, 1);
    wait(9 * CHARACTER);
    expect([sent, get(0xd4)]).toEqual([ascii('abcde'), 1 << 13]);
  });

  test('receives into a ring, and R_SET_EOP closes a buffer that is part full', async () => {
    const { board, set, get, descriptor, start, wait, bytesAt, report } = await rig();
    descriptor(0, 4, INTERRUPT, 1, RAM + 0x100);
    descriptor(1, 4, INTERRUPT, 0, RAM + 0x104);
    set(0x2c, SERIAL_DMA);
    start(7);
    board.input({ type: 'serial', bytes: ascii('hello') });
    wait(5 * CHARACTER);
    expect([get(0xd4), get(0x17c), get(0x61, 1) & 1]).toEqual([1 << 14, RAM + 16, 1]);
    set(0x3c, 4);
    expect([bytesAt(RAM + 0x100, 5), report(0), report(1), get(0xd4)]).toEqual([ascii('hello'), 4, 0x20001, 3 << 14]);
  });

  test('copies memory while the processor polls', async () => {
    const code = `put ${MEMORY_DMA},0xb000002c @ put from,0xb00001b8 @ put to,0xb00001bc
      put 1,0xb00001e8,b @ put 1,0xb00001ec,b @ 1: test.b [0xb00001ec] @ bne 1b @ nop
      note [${RAM}+96] @ note [${RAM}+100] @ note [to+12]`;
    const handlers = `from: .word 100,3 @ .dword 0,data,0 @ to: .word 200,1 @ .dword 0,${RAM},0 @ data: .fill 200,1,7`;
    expect(await notesOf(code, { handlers })).toEqual([0x07070707, 0, 0x20064]);
  });

  test.each([
    ['empty descriptors in a loop', 0, 0, RAM, 'its list goes round empty descriptors, such as 0x40010000'],
    ['a buffer outside memory', 4, 0, 0x10000000, 'its buffer at 0x10000000 is not in memory'],
    ['a descriptor among the registers', 4, 0x6fff000, RAM, 'its descriptor at 0xb0000000 is not in memory'],
  ])('stops at %s', async (_, length, next, buffer, cause) => {
    const { warnings, set, get, descriptor, start, wait } = await rig();
    descriptor(0, length, 0, next, buffer);
    set(0x98, 3);
    start(0);
    wait(1e6);
    expect([warnings, get(0x1d0, 1)]).toEqual([[`DMA channel 0 stops: ${cause}`], 0]);
  });

  test('goes round a loop of full descriptors until it is reset', async () => {
    const { warnings, frames, set, get, descriptor, start, wait } = await rig();
    descriptor(0, 100, 0, 0, RAM);
    set(0x98, 3);
    start(0);
    wait(2e5);
    expect([warnings, frames, get(0x1d0, 1)]).toEqual([[expect.stringContaining('has not ended')], [], 1]);
    set(0x1d0, 4, 1);
    expect(get(0x1d0, 1)).toBe(0);
  });
});

describe('Ethernet', () => {
  const frameTo = (...address) => [...address, ...Array.from({ length: 54 }, (_, at) => at)];
  const BROADCAST = frameTo(255, 255, 255, 255, 255, 255);

  test('pads what it sends, at 100 Mbit/s', async () => {
    const { frames, set, descriptor, start, wait } = await rig();
    descriptor(0, 20, EOP, 0, RAM + 0x100);
    set(0x9c, 2);
    set(0x98, 3);
    start(0);
    wait(2000);
    // The shortest frame takes 84 bytes' time, with its preamble, its checksum and the gap.
    expect([frames[0][1].length, frames[2][0] - frames[1][0]]).toEqual([60, 84 * 8]);
  });

  test('stores a frame and its checksum, over several buffers', async () => {
    const { set, get, descriptor, start, wait, bytesAt, report, receive } = await rig();
    descriptor(0, 40, 0, 1, RAM + 0x100);
    descriptor(1, 40, 0, 2, RAM + 0x128);
    descriptor(2, 40, EOL, 0, RAM + 0x200);
    set(0x94, 8);
    set(0x98, 3);
    start(1);
    receive(BROADCAST);
    wait(1000);
    expect([report(0), report(1), get(0x1a4), get(0xd4)]).toEqual([40, 0x20018, RAM + 32, 8]);
    // The residue of any frame that ends in its own checksum.
    expect(crc32(Uint8Array.from(bytesAt(RAM + 0x100, 64)))).toBe(0x2144df1c);
  });

  test.each([
    ['its own address', [0, 0x40, 0x8c, 1, 2, 3], 1, true],
    ['its second address', [4, 5, 6, 7, 8, 9], 2, true],
    ['another address', [0, 0x40, 0x8c, 1, 2, 4], 3, false],
    ['a broadcast that is not wanted', [255, 255, 255, 255, 255, 255], 3, false],
    // Its six-bit pieces are 1, 0, 32, 23, 0, 0, 16 and 0, which give 38.
    ['a group in the table', [1, 0, 0x5e, 0, 0, 1], 0, true],
    ['another group', [1, 0, 0x5e, 0, 0, 2], 0, false],
  ])('filters %s', async (_, address, config, isTaken) => {
    const { set, descriptor, start, wait, report, receive } = await rig();
    descriptor(0, 99, EOL, 0, RAM + 0x100);
    for (const [at, word] of [0x018c4000, 0x05040302, 0x09080706, 0, 1 << 6, config, 3].entries())
      set(0x80 + 4 * at, word);
    start(1);
    receive(frameTo(...address));
    wait(1000);
    expect(report(0)).toBe(isTaken ? 0x20040 : 0);
  });

  test('loses a flood, and counts it', async () => {
    const { board, set, get, descriptor, start, wait, receive } = await rig();
    descriptor(0, 99, EOL, 0, RAM + 0x100);
    set(0x94, 8);
    set(0x98, 3);
    start(1);
    for (let count = 0; count < 5000; count++) receive(BROADCAST);
    wait(1e7);
    expect([get(0xc4), get(0xa4), get(0xc4)]).toEqual([(1 << 19) | (1 << 23), 0xff000000, 0]);
    expect(board.devices.get('ethernet')?.report?.()?.figures).toMatchObject({ framesReceived: 1, framesLost: 4999 });
  });

  test('manages its PHY', async () => {
    const { board, set, get } = await rig();
    const clock = (bits) => {
      set(0xa0, bits);
      const level = get(0xa0) & 1;
      set(0xa0, bits | 4);
      return level;
    };
    const send = (bits) => [...('1'.repeat(32) + bits.replaceAll(' ', ''))].map((bit) => clock(2 | Number(bit)));
    const read = (addresses) => {
      send(`01 10 ${addresses}`);
      return Number.parseInt(Array.from({ length: 18 }, () => clock(0)).join(''), 2) & 0x1ffff;
    };
    expect([read('00000 00001'), read('00001 00001')]).toEqual([0x782d, 0x1ffff]);
    send('01 01 00000 00100 10 0000000001100001');
    board.input({ type: 'pin', name: 'CABLE', level: 0 });
    expect([read('00000 00100'), read('00000 00001')]).toEqual([0x61, 0x7809]);
  });
});

describe('pins', () => {
  test('the ports drive their outputs and read their inputs', async () => {
    const { board, set, get } = await rig();
    for (const name of ['PA0', 'PA7', 'IG1', 'G8']) board.input({ type: 'pin', name, level: 1 });
    set(0x31, 0xc0, 1);
    set(0x30, 0x42, 1);
    set(0x28, 0x00010004);
    expect([get(0x30), get(0x28), board.pinLevel('OG2')]).toEqual([0x41, 0x102, 1]);
    set(0x2c, 1 << 26);
    expect(get(0x28)).toBe(0x10102);
  });

  test.each([
    ['PA3', 1, 'put 8,MASK1_SET @ put 1<<11,VECT_SET', 0x2b],
    ['IRQ', 0, 'put 16,MASK0_SET @ put 1<<10,VECT_SET', 0x2a],
    ['IRQ', 0, 'put 32,MASK0_SET', 0x90],
  ])('%s interrupts at level %d after "%s"', async (name, level, enable, vector) => {
    const code = `put taken,${RAM}+4*${vector} @ move ${RAM},ibr @ ${enable} @ ei @ ba . @ nop`;
    const prepare = ({ board }: Guest) => board.schedule([{ cycle: 5000, input: { type: 'pin', name, level } }]);
    const devices = { interrupts: { irqVector: 0x90 } };
    const { stop, cycles } = await runGuest(code, { handlers: 'taken: clear.d [EXIT]', prepare, devices });
    expect([stop.reason, Math.floor(cycles / 100)]).toEqual(['exit', 50]);
  });

  test('a DS1302 on port B keeps the time and its RAM', async () => {
    const { set, get, wait } = await rig({ rtc: { time: '2004-02-28 23:59:58' } });
    function transfer(bytes: number[], reads = 0) {
      for (const byte of bytes)
        for (let bit = 0; bit < 8; bit++) for (const clock of [0, 2]) set(0x38, 0x704 | clock | ((byte >> bit) & 1));
      const answer = new Array(reads).fill(0);
      for (let bit = 0; bit < 8 * reads; bit++) {
        set(0x38, 0x604);
        answer[bit >> 3] |= (get(0x38) & 1) << (bit & 7);
        set(0x38, 0x606);
      }
      set(0x38, 0x700);
      return answer;
    }
    wait(3e8);
    // The 29th was a Sunday.
    expect(transfer([0xbf], 7)).toEqual([1, 0, 0, 0x29, 2, 1, 4]);
    for (const bytes of [
      [0xc2, 0x42],
      [0x84, 0xb1],
      [0x8e, 0x80],
      [0xc2, 0],
    ])
      transfer(bytes);
    wait(3600e8);
    expect([0xc3, 0x85, 0x87].flatMap((command) => transfer([command], 1))).toEqual([0x42, 0x92, 1]);
  });
});

test('the boot ROM waits for 784 bytes on the serial port, and runs them', async () => {
  const { board, machine } = await startGuest('nop', undefined, await smallBoard({ boot: { serial: true } }));
  const block = new Uint8Array(785).fill(40);
  block.set(bytesOf(cris, 'move.d [0xb0000004],r0\nadd.b [0xb0000060],r0\nmove.d r0,[0xb0001ffc]', 0));
  board.input({ type: 'serial', bytes: [...block.subarray(0, 783)] });
  expect([machine.run({ until: 1000 }).reason, machine.instructions]).toEqual(['asleep', 0]);
  board.input({ type: 'serial', bytes: [...block.subarray(783)] });
  expect(machine.run({ until: 1000 })).toEqual({ reason: 'exit', status: 42 });
});

describe('the cache and the bus', () => {
  /** The cycles that the loads add, beyond as many that hit. */
  async function costOf(addresses: number[], setUp = '') {
    const cyclesWith = async (list: number[]) => {
      const loads = list.map((address) => `move.d [${address}],r1`).join('\n');
      return (
        await runGuest(`${setUp} @ move.d [${RAM + 0x1000}],r1 @ ${loads}`, { devices: { cache: { timed: true } } })
      ).cycles;
    };
    return (await cyclesWith(addresses)) - (await cyclesWith(addresses.map(() => RAM + 0x1000)));
  }
  const line = RAM + 0x1000;
  /** A latency of 8, and 8 transfers of 2 cycles. */
  const DRAM_LINE = 24;

  test.each([
    ['a dword across a boundary', [line + 2], '', 1],
    ['a miss, and then a hit in its line', [line + 32, line + 60], '', DRAM_LINE],
    ['two lines 8 KiB apart', [line + 0x2000, line], '', 2 * DRAM_LINE],
    ['a miss that writes a line back', [line + 0x2000], `clear.d [${line}]`, 2 * DRAM_LINE],
    ['uncached 16-bit flash with 6 + 2 wait states and 2 to turn off', [0x80001000], 'put 0xa6,0xb0000000', 21],
    ['a line of 32-bit SRAM without any', [0x08001100], 'put 0,0xb0000000 @ put 2,0xb0000004', 16],
  ])('%s', async (_, addresses, setUp, cycles) => expect(await costOf(addresses, setUp)).toBe(cycles));
});

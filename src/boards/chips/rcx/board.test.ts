import { describe, expect, it } from 'vitest';
import { Chip } from '../../../../test/support/chip.ts';
import { flash } from '../../../../test/support/firmware.ts';
import { recordSound } from '../../io/sound.ts';
import { readTimedInput } from '../../io/timed-input.ts';

const MS = 16_000;

const shown = ({ outputs }: Chip, name: string) =>
  outputs.flatMap((each) => {
    if (each.type !== 'device' || each.name !== name) return [];
    const { line, text } = each.data as { line?: string; text?: string };
    return line ?? text;
  });

/** Sends one I2C message from outside, and gives the acknowledgements. */
function send(chip: Chip, ...bytes: number[]): boolean[] {
  chip.pin('P66', 1).pin('P65', 1).pin('P66', 0).pin('P65', 0);
  const answers = bytes.map((byte) => {
    for (let bit = 7; bit >= 0; bit--)
      chip
        .pin('P66', (byte >> bit) & 1)
        .pin('P65', 1)
        .pin('P65', 0);
    const isAnswered = chip.pin('P66', 1).pin('P65', 1).board.pinLevel('P66') === 0;
    chip.pin('P65', 0);
    return isAnswered;
  });
  chip.pin('P66', 0).pin('P65', 1).pin('P66', 1);
  return answers;
}

describe('the RCX', () => {
  it('shows what its controller is sent, and ignores another address', async () => {
    const chip = await Chip.of('rcx');
    // Byte 2 has the two right-hand segments of the last digit.
    expect(send(chip, 0x7c, 0xc8, 0x04, 0xa0)).toEqual([true, true, true, true]);
    expect(send(chip, 0x7e, 0x40)).toEqual([false, false]);
    send(chip.until(100 * MS), 0x7c, 0x40);
    expect(shown(chip.until(200 * MS), 'lcd')).toEqual(['    1', '     ']);
  });

  it('averages the pulses of a motor, also across a snapshot', async () => {
    const chip = await Chip.of('rcx');
    const { machine } = chip.board;
    for (let ms = 0; ms < 256; ms++) {
      chip.until(ms * MS).write({ MOTORS2: ms % 4 === 0 ? 0x43 : 0x03 });
      machine.restoreState(machine.captureState());
    }
    chip
      .until(256 * MS)
      .write({ MOTORS2: 0 })
      .until(1000 * MS);
    expect([shown(chip, 'motorA'), shown(chip, 'motorB'), shown(chip, 'motorC')]).toEqual([
      ['reverse 25%', 'off'],
      [],
      ['brake 100%', 'off'],
    ]);
    expect(chip.isQuiet).toBe(true);
  });

  it.each(['rcx', 'h8-3292'])('%s runs code from the RAM whose writes reach the motors', async (name) => {
    const source = `.word start
      start: mov.w #0xff80,r7\n mov.w #0x5470,r0\n mov.w r0,@0xf000\n mov.b r1l,@0xff80
      jsr @0xf000\n mov.b r0h,@0xf123\n sleep`;
    const board = await flash(name, source);
    expect(board.machine.run().reason).toBe('asleep');
    expect(board.machine.memory.load(0xf000, 2)).toBe(0x5470);
    expect([7, 6, 5, 4, 3, 2, 1, 0].map((bit) => board.pinLevel(`MOTOR${bit}`)).join('')).toBe('01010100');
  });

  it('presses one button after another', async () => {
    const chip = await Chip.of('rcx');
    chip.board.input({ type: 'serial', bytes: [...Buffer.from('r\nP')] });
    chip.until(1000 * MS);
    expect([chip.edges('P42').flat(), chip.edges('P77').flat()]).toEqual([
      [0, 0, 150 * MS, 1],
      [300 * MS, 0, 450 * MS, 1],
    ]);
  });

  it('converts its sensors and its battery', async () => {
    const chip = await Chip.of('rcx');
    chip.board.schedule(readTimedInput('t', '0 sensor1 pressed\n0 sensor2 600\n0 battery 7.05V', chip.board));
    chip.write({ ADCSR: 0x33 }).until(2000);
    expect([...'ABCD'].map((letter) => chip.read(`ADDR${letter}`) >> 6)).toEqual([1023, 600, 49, 250]);
    expect(() => readTimedInput('t', '0 sensor1 1024', chip.board)).toThrow('expected pressed, released or 0 to 1023');
  });

  it('hears itself, as the tower does', async () => {
    const chip = (await Chip.of('rcx')).write({ BRR: 0, SCR: 0x30, TDR: 0x55 }).clear('SSR', 0x80).until(320);
    expect([chip.read('RDR'), chip.read('SSR') & 0x40]).toEqual([0x55, 0x40]);
    chip.clear('SSR', 0x40).board.input({ type: 'serial', port: 'ir', bytes: [7] });
    expect(chip.until(1000).outputs.flatMap((each) => (each.type === 'serial' ? each.byte : []))).toEqual([0x55, 7]);
  });

  it('records the pitch of its speaker', async () => {
    const chip = await Chip.of('rcx');
    const recorded = recordSound(chip.board, 'P64', 8000);
    // 16 MHz / 64 / 125, and two matches in a period.
    chip.write({ T8TCORA0: 124, T8TCSR0: 0x03, T8TCR0: 0x0a }).until(1000 * MS);
    const samples = [...recorded()];
    expect(samples).toHaveLength(8000);
    expect(samples.filter((sample, at) => sample > 0 && samples[at - 1] <= 0)).toHaveLength(1000);
  });
});

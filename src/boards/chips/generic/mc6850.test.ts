import { expect, test } from 'vitest';
import { Chip } from '../../../../test/support/chip.ts';

test('an MC6850 is silent until it is set up, then passes bytes and pulls its pin low', async () => {
  const chip = await Chip.of({
    name: 'bench',
    cpu: 'h16',
    clock: 1e6,
    memory: [{ name: 'ram', kind: 'ram', start: 0, size: 0x1000 }],
    devices: [{ type: 'mc6850', name: 'acia', address: 0x2000, spacing: 2, pin: 'IRQ' }],
  });
  const { board } = chip;
  board.input({ type: 'serial', bytes: [0x41] });
  expect(chip.write({ ACIA_DATA: 1 }).read('ACIA_STATUS')).toBe(0);
  expect([chip.write({ ACIA_STATUS: 0x14 }).read('ACIA_STATUS'), board.pinLevel('IRQ')]).toEqual([0x03, 1]);
  expect([chip.write({ ACIA_STATUS: 0x94 }).read('ACIA_STATUS'), board.pinLevel('IRQ')]).toEqual([0x83, 0]);
  expect([board.machine.memory.load(0x2002, 1), chip.read('ACIA_STATUS'), board.pinLevel('IRQ')]).toEqual([0x41, 2, 1]);
  expect(chip.write({ ACIA_STATUS: 0x34, ACIA_DATA: 2 }).read('ACIA_STATUS')).toBe(0x82);
  expect(chip.outputs.flatMap((output) => (output.type === 'serial' ? output.byte : []))).toEqual([2]);
});

import { expect, test } from 'vitest';
import { Chip } from '../../../../test/support/chip.ts';
import { SIR, SOR, TRANSFERS_ENDED } from '../../../cpus/hsp/registers.ts';
import { readTimedInput } from '../../io/timed-input.ts';

const [SIF, SOF] = [2, 4];

async function port() {
  const chip = await Chip.of('hsp');
  return { chip, core: chip.board.machine.core };
}

test('a word of 4 bits ends in the high bits of SIR, and sets SIF alone on the sixteenth clock', async () => {
  const { chip, core } = await port();
  const clock = (bit: number) => chip.pin('SI', bit).pin('SICK', 1).pin('SICK', 0);
  chip.pin('SIEN', 1);
  for (const bit of [1, 0, 1, 1]) clock(bit);
  chip.pin('SIEN', 0);
  for (let count = 4; count < 15; count++) clock(0);
  expect(core.get(TRANSFERS_ENDED)).toBe(0);
  for (const bit of [0, 1]) clock(bit);
  expect([core.get(SIR), core.get(TRANSFERS_ENDED)]).toEqual([0xb000, SIF]);
});

test('SO sends the high bit first and then zeros, and the fall of SOEN sets SOF alone', async () => {
  const { chip, core } = await port();
  core.set(SOR, 0xa003);
  chip.pin('SOEN', 1);
  const bits = Array.from({ length: 18 }, () => chip.pin('SOCK', 1).pin('SOCK', 0).board.pinLevel('SO'));
  chip.pin('SOEN', 0);
  expect([bits.join(''), core.get(TRANSFERS_ENDED)]).toEqual(['101000000000001100', SOF]);
});

test('timed input moves whole words', async () => {
  const { chip, core } = await port();
  core.set(SOR, 0x1234);
  for (const { input } of readTimedInput('in', '0 serial write -2 12\n0 serial read 8', chip.board))
    chip.board.input(input);
  expect([core.get(SIR), chip.outputs.at(-1)]).toMatchObject([0xffe0, { data: { line: '0x12' } }]);
  expect(() => readTimedInput('in', '0 serial write 256 8', chip.board)).toThrow('does not fit');
  expect(() => readTimedInput('in', '0 serial write', chip.board)).toThrow('expected "write WORD"');
});

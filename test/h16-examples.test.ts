import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { buildBoard } from '../src/boards/build.ts';
import { spec } from '../src/boards/chips/h16/board.ts';
import { boot, loadImage } from '../src/boards/core/load-image.ts';
import { h16 } from '../src/cpus/h16/cpu.ts';
import type { Engine } from '../src/engine/machine.ts';
import { assembleText } from '../src/linker/assemble.ts';
import { coresmith, scratch } from './support/cli.ts';

function moves(discs: number, from: string, to: string, spare: string): string[] {
  if (discs < 10) return [];
  return [
    ...moves(discs - 1, from, spare, to),
    `disc ${discs} from ${from} to ${to}`,
    ...moves(discs - 1, spare, to, from),
  ];
}

test.each(['jit', 'interpreter'])('the towers of Hanoi overflow the ring of banks (%s)', (engine) => {
  const { status, stdout } = coresmith(['run', 'examples/h16/hanoi.s', '--engine', engine]);
  // Thirteen levels and the caller make 14 banks, so 6 are spilled, with 5 registers each.
  const lines = [...moves(12, 'A', 'C', 'B'), `${2 ** 12 - 1} moves`, `${6 * 5 * 4} bytes spilled at the deepest`, ''];
  expect({ status, stdout }).toEqual({ status: 0, stdout: lines.join('\n') });
});

test('the DMA copy arrives at the serial port', () => {
  expect(coresmith(['run', 'examples/h16/dma-copy.s'])).toMatchObject({
    status: 0,
    stdout: 'Copied by channel 0 and sent by channel 1, while the processor slept.\n',
  });
});

test('an illegal opcode is reported with its place and cause', () => {
  const cwd = scratch({ 'bad.s': "\t.DATA.L H'8000,start\n\t.ORG H'400\nstart:\tNOP\nwrong:\t.DATA.B H'F6\n" });
  const { status, stderr } = coresmith(['run', 'bad.s', '--cpu', 'h16'], { cwd });
  expect(status).toBe(125);
  expect(stderr).toMatch(/illegal instruction \(bytes f6\).*0x000401 <wrong>/s);
});

test.each(['start', 'user'])('the benchmark firmware leaves the same board on both engines, from %s', async (entry) => {
  const image = assembleText(h16, readFileSync('bench/h16-firmware.s', 'utf8'));
  async function after(engine: Engine) {
    const board = await buildBoard(spec, { engine });
    loadImage(board, 'firmware', image);
    boot(board, image, [image], image.symbols.find(({ name }) => name === entry)?.value);
    board.machine.run({ until: 1_005_000 });
    return { state: board.machine.captureState(), data: [...board.machine.memory.ram.subarray(0x2000, 0x4100)] };
  }
  const expected = await after('interpreter');
  expect(await after('jit')).toEqual(expected);
  // A hundred ticks of a millisecond.
  expect([expected.data[1], expected.state.registers.S]).toEqual([100, entry === 'user' ? 0 : 1]);
});

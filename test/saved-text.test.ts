// Board files, timed input and table files as people type and paste them.
import { expect, test } from 'vitest';
import { buildBoard } from '../src/boards/build.ts';
import { readBoardFile } from '../src/boards/file/read.ts';
import { readTableFile } from '../src/boards/file/table.ts';
import { readTimedInput } from '../src/boards/io/timed-input.ts';
import { builtInBoard } from '../src/boards/registry.ts';

const boardFile = (start, size) =>
  `version: "1"\ncpu: h8-300\nclock: 16\u00a0mhz\nmemory:\n\u00a0\u00a0- { name: ram, kind: ram, start: ${start}, size: ${size} }\n`;

test.each([
  ['0X8000', '8KB'],
  ['$8000', '8 kB'],
  ["H'8000", '$2000'],
  ['8000h', '"8192"'],
])('a board file takes the start %s and the size %s', async (start, size) => {
  expect(await readBoardFile('a.yaml', boardFile(start, size))).toMatchObject({
    clock: 16e6,
    memory: [{ start: 0x8000, size: 8192 }],
  });
});

test('a board file says how to write bare hex digits', async () => {
  await expect(readBoardFile('a.yaml', boardFile('FD80', 16))).rejects.toThrow('for hex, write 0xFD80');
});

test('a table file takes a quoted version', async () => {
  expect((await readTableFile('t.yaml', 'version: "1"\ncpu:\u00a0hsp\nvalues: {}')).name).toBe('hsp');
});

test('a time may stand apart from its unit', async () => {
  const board = await buildBoard(await builtInBoard('h8-3292'));
  const [[pin], [analogue], [port]] = [board.pinNames, board.analogueNames, board.serialPorts];
  const script = `0 ${analogue} 1250 mV\n1 ms ${pin} 0\n+1000\u00a0\u03bcs\u00a0${port} "\u00a0"`;
  const perMillisecond = board.spec.clock / 1000;
  expect(readTimedInput('in.txt', script, board)).toMatchObject([
    { cycle: 0, input: { volts: 1.25 } },
    { cycle: perMillisecond, input: { name: pin, level: 0 } },
    { cycle: 2 * perMillisecond, input: { bytes: [0xc2, 0xa0] } },
  ]);
});

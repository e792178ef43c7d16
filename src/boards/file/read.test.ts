import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../errors.ts';
import { boardNames, builtInBoard } from '../registry.ts';
import { readBoardFile } from './read.ts';
import { boardJsonSchema } from './schema.ts';
import { writeBoardFile } from './write.ts';

const GOOD = `version: 1
cpu: h8-300
clock: 3.6864 MHz
memory:
  - name: rom
    kind: rom
    start: 0
    size: 16K
  - name: ram
    kind: ram
    start: 0x8000
    size: 0x100
    timing: { width: 8, states: 3 }
devices:
  - type: h8-sci
    name: sci
    address: 0xffd8
    vector: 27
`;

describe('a board file', () => {
  it('takes units, and its name from the file', async () => {
    expect(await readBoardFile('boards/mine.yaml', GOOD)).toMatchObject({
      name: 'mine',
      clock: 3_686_400,
      memory: [{ size: 16384 }, { start: 32768, timing: { waits: 0 } }],
    });
  });

  it('reads the same however it was saved', async () => {
    const windows = `\ufeff${GOOD.replaceAll('\n', '\r\n')}\x1a`;
    for (const bytes of [Buffer.from(windows), Buffer.from(windows, 'utf16le')])
      expect(await readBoardFile('b', bytes)).toEqual(await readBoardFile('b', GOOD));
  });

  it.each(boardNames())('holds all of %s', async (name) => {
    const spec = await builtInBoard(name);
    expect(await readBoardFile('b', writeBoardFile(spec))).toEqual(spec);
  });

  it('extends a built-in board', async () => {
    const text =
      'version: 1\nextends: h8-3292\nremove: [motors]\nmemory: [{name: rom, kind: ram, start: 0, size: 32K}]';
    const { memory, devices, clock } = await readBoardFile('b', text);
    expect([memory.length, memory[0].kind, clock]).toEqual([4, 'ram', 16e6]);
    expect(devices?.map(({ name }) => name).slice(-2)).toEqual(['p6', 'p7']);
  });

  it.each([
    ['version: 1', 'version: 3\nnew: 1', 'b:1: version: this release reads version 1'],
    ['version: 1\n', '', 'b:1: version: this key is missing'],
    ['cpu: h8-300', 'cpu: z80', 'b:2: cpu: unknown CPU "z80"'],
    ['cpu: h8-300', 'extends: none', 'b:2: extends: unknown board "none"'],
    ['cpu: h8-300\n', '', 'b:1: cpu: this key is missing'],
    ['3.6864 MHz', '0 MHz', 'b:3: clock: expected a frequency'],
    ['kind: rom', 'kind: flash', 'b:6: memory[0].kind: expected one of ram, rom, io'],
    ['    start: 0\n', '', 'b:5: memory[0].start: this key is missing'],
    ['size: 16K', 'sise: 16K', 'b:8: memory[0].sise: unknown key'],
    ['size: 16K', 'size: 16K\n    size: 8K', 'b:9: memory[0].size: this key is given twice'],
    ['name: ram', 'name: rom', 'b:9: memory[1].name: rom is used twice'],
    ['0x8000', '0x3fff', 'b:11: memory[1].start: ram (0x3fff-0x40fe) overlaps rom (0x0-0x3fff)'],
    ['0x8000', '0xff80', 'b:12: memory[1].size: ram (0xff80-0x1007f) runs past 0xffff'],
    ['0x8000', '0x8000\n    mirrorOf: ram', 'b:12: memory[1].mirrorOf: a mirror'],
    ['states: 3', 'states: 0', 'b:13: memory[1].timing.states: expected at least 1'],
    ['states: 3 }', 'states: 3', 'not valid YAML'],
    ['h8-sci', 'uart', 'b:15: devices[0].type: expected one of latch, console'],
    ['vector: 27', 'vector: many', 'b:18: devices[0].vector: expected a number'],
    ['0xffd8', '0xfffd', 'b:15: devices[0]: TDR of sci lies outside the address space, at 0x10000'],
    [
      '27\n',
      '27\n  - {type: latch, name: led, address: 0xffd9}',
      'b:19: devices[1]: LED of led overlaps BRR of sci at 0xffd9',
    ],
    ['27\n', '27\nconsole: tty', 'b:19: console: no serial port is called tty'],
    [GOOD, 'version: 1\nextends: h8-3069f\ncpu: cris', 'intc needs a processor of the H8/300 family'],
    [GOOD, '', 'b:1: expected keys with values'],
  ])('names the key and line of mistake %#', async (good, bad, message) => {
    await expect(readBoardFile('b', GOOD.replace(good, bad))).rejects.toThrow(message);
  });

  it('is either read or refused with a line, however it is damaged', async () => {
    const edit = fc.tuple(
      fc.nat(GOOD.length),
      fc.nat(6),
      fc.constantFrom('', '\n', ': ', '-', '[', '*a', '&a ', '9', '~', '"'),
    );
    const property = fc.asyncProperty(edit, async ([at, length, text]) => {
      const outcome = await readBoardFile('b', GOOD.slice(0, at) + text + GOOD.slice(at + length)).catch(
        (error) => error,
      );
      return outcome instanceof Error ? outcome instanceof InputError && /^b:\d+: /.test(outcome.message) : true;
    });
    await fc.assert(property, { seed: 4, numRuns: 100 });
  });

  it('has the schema that docs/ publishes (renew it with "coresmith board --schema")', async () => {
    expect(JSON.parse(readFileSync('docs/board.schema.json', 'utf8'))).toEqual(await boardJsonSchema());
  });
});

describe.each([
  ['0100', 100],
  ['1e00', 1],
  ['"0100"', 100],
])('the address %s, which may have been copied from a listing', (text, value) => {
  const board = (version: number) => `version: ${version}\nextends: h8-3292\norigin: ${text}\n`;
  const digits = text.replaceAll('"', '');
  const message = `b.yaml:3: origin: ${digits} is ${value} in decimal; for hex, write 0x${digits}`;

  it('is refused', () => expect(readBoardFile('b.yaml', board(2))).rejects.toThrow(message));

  it('stays decimal in version 1, with a warning', async () => {
    const warnings: string[] = [];
    const spec = await readBoardFile('b.yaml', board(1), { onWarning: (warning) => warnings.push(warning) });
    expect([spec.origin, warnings]).toEqual([value, [message]]);
  });
});

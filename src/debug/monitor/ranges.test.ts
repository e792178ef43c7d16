import { expect, test } from 'vitest';
import { startInMemory } from '../in-memory.ts';
import { Session } from '../session.ts';
import { Monitor } from './monitor.ts';

test('finds bytes and text in memory, and writes a range to a file', async () => {
  const source = '.text\n_start: bra _start\ntext: .ascii "abcabd"\n';
  const { target } = await startInMemory(source, { name: 'a.s', cpu: 'h8-300h', engine: 'interpreter' });
  const [lines, written] = [[], {}];
  const files = {
    read: () => new Uint8Array(),
    write: (path, data) => Object.assign(written, { [path]: Buffer.from(data).toString() }),
  };
  const monitor = new Monitor(new Session(target), {
    print: (line) => lines.push(line),
    readSource: () => undefined,
    files,
  });
  for (const line of ['find text, 6, 61 ?? 64', 'find text, 6, "ab"', 'dump text + 1, 3, out.bin'])
    [...monitor.execute(line)];
  expect([lines[0], lines[1], lines[4], written]).toEqual([
    expect.stringContaining('text+'),
    '1 found',
    '2 found',
    { 'out.bin': 'bca' },
  ]);
});

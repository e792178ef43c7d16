import { expect, test } from 'vitest';
import { assembled, errorsOf } from '../../../test/support/assembly.ts';
import { loadCpu } from '../../cpus/registry.ts';
import { decode, unitReader } from '../../isa/decoder.ts';
import { assembleText } from '../../linker/assemble.ts';

const cris = await loadCpu('cris');

test.each([
  [254, 'fe30'],
  [256, 'ff3d0001'],
  [32766, 'ff3dfe7f'],
  [32768, '08e00f053f0d0c800000f930'],
])('a branch over %i bytes is %s', async (gap, bytes) => {
  expect((await assembled('cris', `beq x | .space ${gap} | x:`)).slice(0, -2 * gap)).toBe(bytes);
});

test('an offset takes the shortest prefix for a distance that is known only later', async () => {
  expect((await assembled('cris', 'a: move.d [r9+b-a],r10 | .space 122 | b:')).slice(0, 8)).toBe('7e916aaa');
  expect((await assembled('cris', 'a: move.d [r9+b-a],r10 | .space 124 | b:')).slice(0, 12)).toBe('5f9d82006aaa');
});

test('a switch table reaches a far case through a stub', async () => {
  const bytes = await assembled('cris', 't: .word near-t,far-t | near: .space 40000 | far:');
  // The entries; a branch over the stub, padded; a jump to 16 + 40000.
  expect(bytes.slice(0, 32)).toBe('1000 0a00 0ae0 0f05 0f05 3f0d 509c0000'.replaceAll(' ', ''));
});

test('a size that feeds itself is an error', async () => {
  expect(await errorsOf('cris', 'a: .space b-a+1 | b:')).toEqual([
    expect.stringContaining('1:4: addresses do not settle'),
  ]);
});

/** Assembles branches, each followed by some room, and checks that each leads to its label. */
function checkBranches(rows: { target: number; after: string }[]): void {
  const source = rows.map(({ target, after }, index) => `l${index}: bne l${target}\n nop\n ${after}\n`).join('');
  const { sections, symbols } = assembleText(cris, source);
  const bytes = sections[0].bytes as Uint8Array;
  const addresses = new Map(symbols.map(({ name, value }) => [name, value]));
  const reached = rows.map((_, index) => {
    const address = addresses.get(`l${index}`) as number;
    const isFar = bytes[address + 1] === 0xe0;
    return isFar
      ? new DataView(bytes.buffer).getUint32(address + 6, true)
      : decode(cris, unitReader(cris.encoding, bytes, address), address)?.values[1];
  });
  expect(reached).toEqual(rows.map(({ target }) => addresses.get(`l${target}`)));
}

test('random branches among alignments all arrive', () => {
  let seed = 1;
  const random = (count: number) => {
    seed = (seed * 48271) % 0x7fffffff;
    return seed % count;
  };
  for (let round = 0; round < 40; round++) {
    const room = () =>
      [`.space ${2 * random(70)}`, `.align ${random(6)}`, `.space ${2 * random(round * 100 + 1)}`][random(3)];
    checkBranches(Array.from({ length: 60 }, () => ({ target: random(60), after: room() })));
  }
});

test('a chain in which each branch lengthens the one before still settles', () => {
  const rows = Array.from({ length: 400 }, (_, index) => ({ target: index + 2, after: '.space 124' }));
  checkBranches([...rows, { target: 0, after: '.space 300' }, { target: 0, after: '' }]);
});

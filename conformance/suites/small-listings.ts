// The sample listings of the HD63L05's and the HSP's manuals, read from the manuals and corrected for their misprints.
import { deepStrictEqual, strictEqual } from 'node:assert';
import { readFileSync } from 'node:fs';
import { hsp } from '../../src/cpus/hsp/cpu.ts';
import { hd63l05 } from '../../src/cpus/m6805/hd63l05.ts';
import type { Engine } from '../../src/engine/machine.ts';
import { assembleBytes } from '../../src/linker/assemble.ts';
import { filter } from '../../test/support/firmware.ts';
import { ENGINES, Rig } from '../../test/support/rig.ts';
import { sharedFile } from '../shared.ts';
import type { Case } from '../suite.ts';

const linesOf = (path: string, first: number, last: number) =>
  readFileSync(sharedFile(path), 'utf8')
    .split('\n')
    .slice(first - 1, last);
const hexNumbers = (text: string) => text.split(' ').map((digits) => Number.parseInt(digits, 16));

function decimalAdjust(engine: Engine): void {
  const rows = linesOf('specs/hd63l05.txt', 3759, 3776).map((row) =>
    row
      .replace(/[*\\]/g, '')
      .split('|')
      .map((cell) => cell.trim()),
  );
  const listing = rows.map(([, , , label, name, operand]) => `${label} ${name.replace('BHS', 'BHCS')} ${operand}`);
  const code = assembleBytes(hd63l05, ['ATEMP EQU $44', 'XTEMP EQU $45', ...listing].join('\n'), { origin: 0x99 });
  deepStrictEqual(
    [...code],
    rows.flatMap((row) => hexNumbers(row[2])),
  );

  const rig = new Rig(hd63l05, assembleBytes(hd63l05, ' ADD $20\n JSR $99'), { engine }).poke(0x99, code);
  const bcd = (number: number) => Number.parseInt(`${number % 100}`, 16);
  function add(a: number, b: number) {
    const cycles = rig
      .set({ pc: 0x100, sp: 0x7f, a: bcd(a) })
      .poke(0x20, [bcd(b)])
      .runTo(0x104);
    return { a: rig.get('a'), carry: rig.get('cc') & 1, cycles: cycles - 3 - 4 };
  }
  deepStrictEqual([add(12, 34), add(19, 28), add(15, 27), add(55, 55), add(90, 90)].map(Object.values), [
    [0x46, 0, 36],
    [0x47, 0, 34],
    [0x42, 0, 39],
    [0x10, 1, 40],
    [0x80, 0, 34],
  ]);
  let [wrongCarries, longest] = [0, 0];
  for (let pair = 0; pair < 10_000; pair++) {
    const [a, b] = [Math.floor(pair / 100), pair % 100];
    const result = add(a, b);
    strictEqual(result.a, bcd(a + b));
    if (result.carry !== Number(a + b > 99)) wrongCarries++;
    longest = Math.max(longest, result.cycles);
  }
  // The manual claims otherwise, but its routine drops the carry of the ADD before it.
  deepStrictEqual([wrongCarries, longest], [624, 40]);
}

/** The words were worked out from the reconstructed opcode table, without the assembler. */
const FILTERS = {
  biquad: {
    lines: [1775, 1797],
    data: ['n EQU 1', ...['$4000', '$E000', '$4000', '$2000'].map((word, page) => ` DATA ${4 + page}\n DW ${word}`)],
    input: [0x2000, 0, 0, 0],
    output: [0x2000, 0x2000, 0x1000, 0],
    cycles: 11,
    words: '220000 240000 364000 250400 3C4500 004548 0045C8 004D80 005DCE 2B0005 320000',
  },
  transversal: {
    lines: [1818, 1830],
    data: [' DATA 0\n DCB.L 50,8', ' DATA 4\n DW $4000,$400F,$800D\n DCB.L 29,8', ' DATA 6\n DW 0'],
    input: [0x4000, 0x2000, 0, 0, 0],
    output: [0x2000, 0x2000, 0, -0x400, 0],
    cycles: 42,
    words: '240000 220000 257C00 364000 1E8180 3D0800 3C8100 001D06 000000 048180 320000',
  },
};

async function signalFilter(name: keyof typeof FILTERS, engine: Engine): Promise<void> {
  const { lines, data, input, output, cycles, words } = FILTERS[name];
  const listing = linesOf('specs/hsp-hd61810.txt', lines[0], lines[1])
    .filter((line) => /^[A-Z][^;]*;/.test(line))
    .map((line) => line.replace('PA+', 'RA+'));
  const source = [...listing, ...data].join('\n');
  const image = new DataView(assembleBytes(hsp, source, { origin: 1 }).buffer);
  deepStrictEqual(
    listing.map((_, index) => image.getUint32(4 * index)),
    hexNumbers(words),
  );
  const result = await filter([...listing, ' JMP 1', ...data].join('\n'), input, 8000, engine);
  deepStrictEqual([result.output, result.report?.figures.worstCycles], [output, cycles + 1]);
}

export const cases = (): Case[] =>
  ENGINES.flatMap((engine) => [
    { name: `decimal adjust, ${engine}`, run: () => decimalAdjust(engine) },
    { name: `biquad, ${engine}`, run: () => signalFilter('biquad', engine) },
    { name: `transversal filter, ${engine}`, run: () => signalFilter('transversal', engine) },
  ]);

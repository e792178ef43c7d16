import { deepStrictEqual, doesNotMatch } from 'node:assert';
import { readFileSync } from 'node:fs';
import { analyse } from '../../src/analysis/analyse.ts';
import { hd63l05 } from '../../src/cpus/m6805/hd63l05.ts';
import { sourceOf } from '../../src/disassembler/source.ts';
import { assembleBytes, assembleText } from '../../src/linker/assemble.ts';
import { sharedFile } from '../shared.ts';
import type { Case } from '../suite.ts';

function check(row: string): void {
  const [hex, text] = row.split('\t');
  const expected = Uint8Array.from(hex.split(' '), (byte) => Number.parseInt(byte, 16));
  // At the first and last of these, branches wrap around the address space.
  for (const origin of [0, 0x80, 0x801, 0xffc]) {
    deepStrictEqual(assembleBytes(hd63l05, `\t${text}`, { origin }), expected, `at ${origin}`);
    const analysis = analyse(hd63l05, assembleText(hd63l05, `\t${text}`, { origin }), { linear: true });
    for (const syntax of ['vendor', 'gnu'] as const) {
      const source = sourceOf(analysis, syntax);
      deepStrictEqual(assembleBytes(hd63l05, source), expected, source);
      if (origin !== 0xffc) doesNotMatch(source, /\s(fcb|fdb|\.byte|\.word)\s/i);
    }
  }
}

export function cases(): Case[] {
  const rows = readFileSync(sharedFile('corpus/6805-encodings.tsv'), 'utf8').split('\n');
  return rows.filter((row) => /^[^#]/.test(row)).map((row) => ({ name: row.split('\t')[1], run: () => check(row) }));
}

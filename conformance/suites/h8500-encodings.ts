import { deepStrictEqual } from 'node:assert';
import { readFileSync } from 'node:fs';
import { loadCpu } from '../../src/cpus/registry.ts';
import { decode, unitReader } from '../../src/isa/decoder.ts';
import { print } from '../../src/isa/printer.ts';
import { assembleBytes } from '../../src/linker/assemble.ts';
import { sharedFile } from '../shared.ts';
import type { Case } from '../suite.ts';

/** Where GNU as is wrong, and so the table has no row. */
const EXTRA_ROWS = [
  '0a\trte',
  '1c 01 2c\trtd #300:16',
  '11 e1 04\tjmp @(4:8,r1)',
  '11 e9 04\tjsr @(4:8,r1)',
  '11 f1 01 2c\tjmp @(300:16,r1)',
  '11 f9 01 2c\tjsr @(300:16,r1)',
  '04 7f 72\tcmp:g.b #0x7f:8,r2',
  '0c 12 34 75\tcmp:g.w #0x1234:16,r5',
  'db 06 12\tmov:g.w #18:8,@r3',
];
const NEEDS_PAGES = /^p(jmp|jsr|rts|rtd)/;

async function check(row: string): Promise<void> {
  const [hex, text] = row.split('\t');
  const expected = Uint8Array.from(hex.split(' '), (byte) => Number.parseInt(byte, 16));
  for (const name of NEEDS_PAGES.test(text) ? ['h8-500-max'] : ['h8-500', 'h8-500-max']) {
    const cpu = await loadCpu(name);
    for (const origin of [0, 0x8001]) {
      const instruction = decode(cpu, unitReader(cpu.encoding, expected), origin);
      if (!instruction) throw new Error(`${name}: it does not decode`);
      for (const source of [text, print(instruction), print(instruction).toUpperCase()]) {
        deepStrictEqual(assembleBytes(cpu, `\t${source}`, { origin }), expected, `${name}: ${source}`);
      }
    }
  }
}

export function cases(): Case[] {
  const rows = readFileSync(sharedFile('corpus/h8500-encodings.tsv'), 'utf8').split('\n');
  const all = [...rows.filter((row) => row !== '' && !row.startsWith('#')), ...EXTRA_ROWS];
  return all.map((row) => ({ name: row.split('\t')[1], run: () => check(row) }));
}

import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { h16 } from '../../src/cpus/h16/cpu.ts';
import { decode, unitReader } from '../../src/isa/decoder.ts';
import { print } from '../../src/isa/printer.ts';
import { assembleBytes } from '../../src/linker/assemble.ts';
import { sharedFile } from '../shared.ts';
import type { Case } from '../suite.ts';

const ORIGIN = 0x400000;

function assembled(source: string): string {
  return Buffer.from(assembleBytes(h16, `\t${source}\n`, { origin: ORIGIN })).toString('hex');
}

export function* cases(): Iterable<Case> {
  const rows = readFileSync(sharedFile('corpus/h16-encodings.tsv'), 'utf8').split('\n');
  for (const row of rows.filter((line) => /^[\dA-F]{2}/.test(line))) {
    const [spaced, source] = row.split('\t');
    const expected = spaced.replaceAll(' ', '').toLowerCase();
    yield {
      name: source,
      run() {
        assert.equal(assembled(source), expected);
        const instruction = decode(h16, unitReader(h16.encoding, Buffer.from(expected, 'hex')), ORIGIN);
        assert.ok(instruction, 'it does not decode');
        assert.equal(assembled(print(instruction)), expected, print(instruction));
      },
    };
  }
}

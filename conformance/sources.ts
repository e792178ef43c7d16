// Compiler output, assembled by us and by GNU as.
import { deepStrictEqual } from 'node:assert';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Image } from '../src/image/image.ts';
import { readImage } from '../src/image/read.ts';
import { writeImage } from '../src/image/write.ts';
import { assembleFor } from '../src/program/source.ts';
import { unpacked } from './shared.ts';
import type { Case } from './suite.ts';

/** What a linker sees of an object file: its sections' bytes and relocations, and the symbols that it shares. */
export function summaryOf({ sections, symbols }: Image): unknown {
  const nameOf = (section: Image['symbols'][number]['section']) =>
    typeof section === 'number' ? sections[section].name : section;
  const rows = sections
    .filter(({ allocated, size }) => allocated && size > 0)
    .map(({ name, size, bytes, alignment, executable, writable, relocations = [] }) => {
      // GNU as also lists some constants that it has stored already.
      const targets = relocations
        .filter(({ symbol }) => symbols[symbol].section !== 'absolute')
        .toSorted((a, b) => a.offset - b.offset)
        .map(({ offset, type, symbol, addend }) => {
          const target = symbols[symbol];
          const isLocal = target.binding === 'local';
          return `${offset} ${type} ${isLocal ? nameOf(target.section) : target.name} ${(addend + (isLocal ? target.value : 0)) | 0}`;
        });
      return [
        name,
        {
          size,
          alignment,
          executable,
          writable,
          bytes:
            bytes &&
            Buffer.from(bytes)
              .toString('hex')
              .match(/.{1,32}/g),
          targets,
        },
      ];
    });
  const shared = symbols
    .filter(({ binding }) => binding !== 'local')
    .map(({ name, value, size, kind, binding, section }) => [
      name,
      `${binding} ${kind} ${nameOf(section)} ${value} ${size}`,
    ]);
  return { sections: Object.fromEntries(rows), symbols: Object.fromEntries(shared) };
}

export async function objectOf(cpu: string, name: string, source: Uint8Array | string): Promise<Uint8Array> {
  return writeImage((await assembleFor(cpu, [{ name, source }], { relocatable: true })).image, 'elf');
}

export function sourceCases(archive: string, cpu: string): Case[] {
  const folder = unpacked(`corpus/${archive}.tar.xz`);
  return readdirSync(folder)
    .filter((name) => name.endsWith('.s'))
    .map((name) => ({
      name,
      async run() {
        const ours = await objectOf(cpu, name, readFileSync(join(folder, name)));
        const theirs = readFileSync(join(folder, name.replace(/s$/, 'o')));
        deepStrictEqual(summaryOf(readImage(ours, name)), summaryOf(readImage(theirs, name)));
      },
    }));
}

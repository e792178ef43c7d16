// A megabyte of compiled code, disassembled by us and by GNU objdump.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { corpusPrograms, gnuTool } from '../../conformance/shared.ts';
import { readImage } from '../../src/image/read.ts';
import { coresmith, type Figure, measure, SCRATCH } from '../measure.ts';

const MEGABYTE = 1 << 20;
const RUNS = { runs: 3 };
const PEERS = [
  { cpu: 'cris', objdump: 'cris-elf-objdump', machine: 'cris' },
  { cpu: 'h8-300h', objdump: 'h8300-elf-objdump', machine: 'h8300h' },
];

/** The workloads' code, repeated up to `size`. */
function codeImage(cpu: string, size: number): string {
  const code = corpusPrograms('workloads')
    .filter(({ file }) => file.startsWith(`${cpu}/`) && file.includes('-small'))
    .flatMap(({ path }) => readImage(readFileSync(path), path).sections.filter(({ name }) => name === '.text'))
    .map(({ bytes = new Uint8Array() }) => bytes.subarray(0, bytes.length & ~1));
  const path = join(SCRATCH, `${cpu}-${size}.bin`);
  writeFileSync(path, Buffer.alloc(size, Buffer.concat(code)));
  return path;
}

export function* figures(): Generator<Figure> {
  for (const { cpu, objdump, machine } of PEERS) {
    const ours = (path: string, ...flags: string[]) => coresmith('disasm', path, '--cpu', cpu, ...flags);
    const image = codeImage(cpu, MEGABYTE);
    const peer = measure([gnuTool(objdump), '-D', '-b', 'binary', '-m', machine, image], RUNS).seconds;
    const linear = measure(ours(image, '--linear'), RUNS).seconds;
    yield { name: `${cpu}: 1 MB with --linear, against objdump's time`, value: linear / peer, unit: 'x', atMost: 5 };
    const tenfold = measure(ours(codeImage(cpu, 10 * MEGABYTE), '--linear', '-o', '/dev/null')).seconds;
    yield { name: `${cpu}: 10 MB against 1 MB`, value: tenfold / linear, unit: 'x', atMost: 12 };
    yield {
      name: `${cpu}: 1 MB followed, against objdump's time`,
      value: measure(ours(image)).seconds / peer,
      unit: 'x',
    };
  }
}

// A megabyte of compiled code, disassembled by us and by GNU objdump.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gnuTool, unpacked } from '../../conformance/shared.ts';
import { readImage } from '../../src/image/read.ts';
import { coresmith, type Figure, measure, SCRATCH } from '../measure.ts';

const MEGABYTE = 1 << 20;
const RUNS = { runs: 3 };
const PEERS = [
  { cpu: 'cris', objdump: 'cris-elf-objdump', machine: 'cris' },
  { cpu: 'h8-300h', objdump: 'h8300-elf-objdump', machine: 'h8300h' },
];

/** Lua's code, over and over. */
function codeImage(cpu: string, size: number): string {
  const program = join(unpacked('corpus/workloads.tar.xz'), cpu, 'lua-small.elf');
  const text = readImage(readFileSync(program), program).sections.find(({ name }) => name === '.text');
  const path = join(SCRATCH, `${cpu}-${size}.bin`);
  writeFileSync(path, Buffer.alloc(size, text?.bytes?.subarray(0, 150_000)));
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

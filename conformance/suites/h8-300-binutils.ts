// Every form of the H8/300 family, as we print it, must mean the same bytes to GNU as and to our assembler.
import { deepStrictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadCpu } from '../../src/cpus/registry.ts';
import { decode, preferredSpelling, unitReader } from '../../src/isa/decoder.ts';
import { print } from '../../src/isa/printer.ts';
import type { Cpu } from '../../src/isa/public.ts';
import { assembleBytes } from '../../src/linker/assemble.ts';
import { gnuTool } from '../shared.ts';
import type { Case } from '../suite.ts';

const MODELS = [
  { name: 'h8-300', directive: '', emulation: 'h8300elf' },
  { name: 'h8-300h', directive: '.h8300h', emulation: 'h8300helf' },
  { name: 'h8-300h-normal', directive: '.h8300hn', emulation: 'h8300hnelf' },
];
const PREFIXES = ' 0100 0140 01c0 01d0 01f0 7830 7c30 7d30 7e85 7f85 01007830 010078b0 01407830'.split(' ');
const TAILS = ['001234560000', 'fffe80000000', '598f00000000'];
const SAMPLES_PER_VARIANT = 12;

/** Some instructions of every variant. Branches are written relative to themselves. */
function samples(cpu: Cpu): string[] {
  const byVariant = new Map<unknown, string[]>();
  const origin = 0x8000;
  for (const prefix of PREFIXES) {
    for (const tail of TAILS) {
      const bytes = Buffer.from(`${prefix}0000${tail}`, 'hex');
      const read = unitReader(cpu.encoding, bytes);
      for (let word = 0; word <= 0xffff; word++) {
        bytes.writeUInt16BE(word, prefix.length / 2);
        const instruction = decode(cpu, read, origin);
        if (!instruction || instruction.variant.length <= prefix.length / 2) continue;
        const text = print(preferredSpelling(cpu, read, instruction), {
          number: (value, { relativeTo }) => (relativeTo ? `(.+${(value - origin) & -2})` : `${value}`),
        });
        if (!byVariant.has(instruction.variant)) byVariant.set(instruction.variant, []);
        byVariant.get(instruction.variant)?.push(text);
      }
    }
  }
  const spread = (texts: string[]) =>
    Array.from({ length: SAMPLES_PER_VARIANT }, (_, index) => texts[(index * 7919) % texts.length]);
  return [...new Set([...byVariant.values()].flatMap(spread))];
}

async function check({ name, directive, emulation }: (typeof MODELS)[number]): Promise<void> {
  const cpu = await loadCpu(name);
  const lines = samples(cpu);
  const source = `${directive}\n${lines.map((line) => `${line}\n.balign 16,0\n`).join('')}`;
  const folder = mkdtempSync(join(tmpdir(), 'coresmith-'));
  try {
    const run = (tool: string, args: string, input?: string) =>
      execFileSync(gnuTool(`h8300-elf-${tool}`), args.split(' '), { cwd: folder, input, stdio: 'pipe' });
    run('as', '-o all.o', source);
    run('ld', `-m ${emulation} -Ttext=0x100 -e 0 all.o -o all.elf`);
    run('objcopy', '-O binary -j .text all.elf all.bin');
    const theirs = readFileSync(join(folder, 'all.bin'));
    const ours = Buffer.from(assembleBytes(cpu, source, { origin: 0x100, syntax: 'gnu' }));
    // GNU as puts a constant's sign in the byte that the H8/300's JMP and JSR do not use.
    const hexAt = (bytes: Buffer, index: number) =>
      bytes.toString('hex', 16 * index, 16 * index + 10).replace(name === 'h8-300' ? /(?<=^5[ae])ff/ : /$^/, '00');
    const differences = lines.flatMap((line, index) =>
      hexAt(ours, index) === hexAt(theirs, index) ? [] : `${line}: ${hexAt(ours, index)}, not ${hexAt(theirs, index)}`,
    );
    deepStrictEqual(differences, []);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export const cases = (): Case[] => MODELS.map((model) => ({ name: model.name, run: () => check(model) }));

import { describe, expect, test } from 'vitest';
import { h16 } from '../../src/cpus/h16/cpu.ts';
import { assembleBytes } from '../../src/linker/assemble.ts';
import { ENGINES, Rig } from './rig.ts';

export const ORIGIN = 0x1000;
const FLAGS = 'CVZNX';
const MEMORY = { start: 0x2000, size: 0x6000 };
/** Vector n leads to H'A000 + H'10 * n. */
const VECTORS = Array.from({ length: 48 }, (_, n) => [0, 0, 0xa0 + (n >> 4), (n << 4) & 0xff]).flat();

/** Lines are separated by ` / `. */
export const code = (source: string, origin = ORIGIN) =>
  assembleBytes(h16, `\t${source.replaceAll(' / ', '\n\t')}\n`, { origin, syntax: 'vendor' });

/** Applies `name=hex`, `ccr=XNZVC` and `@address=bytes`, in order. */
function apply(rig: Rig, settings: string): Rig {
  for (const [name, text] of settings.split(' ').flatMap((each) => (each ? [each.split('=')] : []))) {
    if (name.startsWith('@')) rig.poke(Number.parseInt(name.slice(1), 16), Buffer.from(text, 'hex'));
    else if (name !== 'ccr') rig.set({ [name]: Number.parseInt(text, 16) });
    else rig.set({ sr: [...text].reduce((sr, flag) => sr | (1 << FLAGS.indexOf(flag)), rig.get('sr') & ~0x1f) });
  }
  return rig;
}

export function rigFor(source: string, settings = '', engine = ENGINES[0]): Rig {
  const bytes = code(source);
  const areas = [{ name: 'ram', kind: 'ram', start: 0, size: 0x10000 } as const];
  const rig = new Rig(h16, bytes, { engine, origin: ORIGIN, areas }).poke(0, VECTORS);
  return apply(rig, `sr=2700 r15=8000 bmr=a4 ${settings}`);
}

function summary(rig: Rig) {
  const { ram } = rig.machine.memory;
  const memory: string[] = [];
  for (let at = MEMORY.start; at < MEMORY.start + MEMORY.size; at++)
    if (ram[at] !== 0) memory.push(`${at.toString(16)}: ${ram[at].toString(16)}`);
  return { memory, ...Object.fromEntries(h16.registers.map(({ name }) => [name, rig.get(name).toString(16)])) };
}

/**
 * Each line is `source | before | after | cycles`, and runs on both engines in supervisor mode with SP at H'8000.
 * Whatever `after` does not name must be unchanged.
 */
export function cases(title: string, table: string): void {
  const rows = table
    .trim()
    .split('\n')
    .map((line) => line.split('|').map((cell) => cell.trim()));
  describe(title, () => {
    test.each(rows)('%s, from %s', (source, before, after, cycles) => {
      const end = (ORIGIN + code(source).length).toString(16);
      const expected = rigFor(source, `${before} pc=${end} ${after}`);
      for (const engine of ENGINES) {
        const rig = rigFor(source, before, engine);
        const taken = rig.runTo(expected.get('pc'));
        expect(summary(rig), engine).toEqual(summary(expected));
        if (cycles) expect(taken, engine).toBe(cycles.split('+').reduce((sum, term) => sum + Number(term), 0));
      }
    });
  });
}

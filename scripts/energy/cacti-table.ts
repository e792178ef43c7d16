import { readFileSync } from 'node:fs';
import type { Quantity } from '../../src/lab/energy/formulas.ts';
import type { FullShape } from '../../src/lab/energy/shape.ts';

export interface CactiRow {
  nodeNm: number;
  shape: FullShape;
  costs: Record<Quantity, number>;
}

/** Reads a table of CACTI 7 results, one row to a shape and node. */
export function readCactiTable(path: string): CactiRow[] {
  const [header, ...lines] = readFileSync(path, 'utf8').trim().split(/\r?\n/);
  const names = header.split(',');
  return lines.map((line) => {
    const cells = line.split(',');
    const text = (name: string) => cells[names.indexOf(name)];
    const number = (name: string) => Number(text(name));
    // CACTI's `lop` off-current at 90 nm is ten times too high, from an apparent misprint in its table.
    const misprint = text('cell') === 'lop' && number('node_nm') === 90 ? 10 : 1;
    return {
      nodeNm: number('node_nm'),
      shape: {
        kind: text('kind').replace('tlb_sa', 'tlb') as FullShape['kind'],
        entries: number('entries'),
        ways: number('ways'),
        tagBits: number('tag_bits'),
        dataBits: number('data_bits'),
        outBits: number('out_bits'),
        ports: number('ports'),
        cell: text('cell') as FullShape['cell'],
        access: text('access_mode') === 'sequential' ? 'sequential' : 'parallel',
      },
      costs: {
        tagPj: number('tag_pj'),
        dataPj: number('data_pj'),
        writePj: number('write_pj'),
        leakageMw: number('leak_mw') / misprint + number('gate_leak_mw'),
        areaMm2: number('area_mm2'),
        accessNs: number('access_ns'),
      },
    };
  });
}

/** For a 32 KB 8-way cache that delivers a whole line, CACTI picks a layout with a 6 ns cycle that nobody would build. */
export function isPlausible({ shape }: CactiRow): boolean {
  return !(shape.kind === 'cache' && shape.entries === 512 && shape.ways === 8 && shape.outBits === 512);
}

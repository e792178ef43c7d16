// A function's control-flow graph, in Graphviz's DOT language.

import type { Analysis } from '../analysis/analyse.ts';
import type { Area } from '../analysis/areas.ts';
import { blocksOf } from '../analysis/blocks.ts';
import { InputError } from '../errors.ts';
import { notationOf, type Syntax } from './notation.ts';
import { aligned, Statements } from './statements.ts';

/** Draws the function at the byte address `entry`. */
export function flowGraph(analysis: Analysis, entry: number, syntax: Syntax = 'gnu'): string {
  const { areas, labels, nodes } = analysis;
  const statements = new Statements(analysis, notationOf(areas.cpu, syntax));
  if (!nodes.has(entry)) {
    throw new InputError(
      `no code was found at 0x${statements.place(entry)}; if there is some, give it an "entry" hint`,
    );
  }
  const id = (address: number) => `"${statements.place(address)}"`;
  const nameOf = (address: number) => labels.get(address) ?? statements.place(address);
  const textOf = (address: number) =>
    `${statements.place(address)}  ${aligned(statements.code(statements.instruction({ area: areas.at(address) as Area, address })))}`;
  const blocks = blocksOf(analysis, entry);
  const starts = new Set(blocks.map(({ start }) => start));
  const outside = new Set(
    blocks.flatMap(({ successors }) => successors.map(({ to }) => to)).filter((to) => !starts.has(to)),
  );
  const lines = [`digraph "${nameOf(entry)}" {`, '  node [shape=box, fontname="monospace", fontsize=10];'];
  for (const { start, instructions, cycles, successors } of blocks) {
    const count = cycles.min === cycles.max ? `${cycles.min}` : `${cycles.min} to ${cycles.max}`;
    const rows = [`${nameOf(start)}: ${count} ${count === '1' ? 'cycle' : 'cycles'}`, ...instructions.map(textOf)];
    lines.push(`  ${id(start)} [label="${rows.map((row) => `${row.replace(/["\\]/g, '\\$&')}\\l`).join('')}"];`);
    for (const { to, isJump } of successors)
      lines.push(`  ${id(start)} -> ${id(to)}${isJump ? '' : ' [style=dashed]'};`);
  }
  for (const address of outside) lines.push(`  ${id(address)} [label="${nameOf(address)}", shape=oval];`);
  return `${[...lines, '}'].join('\n')}\n`;
}

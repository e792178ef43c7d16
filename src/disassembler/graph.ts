// A function's control-flow graph, in Graphviz's DOT language.
import { InputError } from '../errors.ts';
import { behaviourOf, cycleRange, plainSurroundings, usualValues } from '../isa/behaviour.ts';
import type { Analysis } from './analyse.ts';
import type { Area } from './areas.ts';
import type { FlowNode } from './flow/follower.ts';
import { notationOf, type Syntax } from './notation.ts';
import { aligned, Statements } from './statements.ts';

export interface Block {
  readonly start: number;
  /** The byte addresses of its instructions, delay slots included. */
  readonly instructions: number[];
  /** Without the time spent in the functions that it calls. */
  readonly cycles: { min: number; max: number };
  readonly successors: { to: number; isJump: boolean }[];
}

/** The basic blocks that `entry` reaches without a call, its own first. A jump to another function ends the search. */
export function blocksOf({ nodes, findings, areas }: Analysis, entry: number): Block[] {
  const members = new Set([nodes.get(entry) as FlowNode]);
  const arrivals = new Map<number, number>([[entry, 2]]);
  for (const node of members) {
    const branches = !node.isCall && node.transfers.length > 0;
    for (const to of node.successors) {
      arrivals.set(to, (arrivals.get(to) ?? 0) + (branches ? 2 : 1));
      if (!branches || !findings.entries.has(to)) members.add(nodes.get(to) as FlowNode);
    }
  }
  const { cpu } = areas;
  const [surroundings, usual] = [plainSurroundings(cpu), usualValues(cpu)];
  const startsBlock = (address: number) => (arrivals.get(address) as number) > 1;
  const leaders = [...members].filter(({ address }) => startsBlock(address));
  return leaders.map((leader) => {
    const block: Block = { start: leader.address, instructions: [], cycles: { min: 0, max: 0 }, successors: [] };
    for (let node = leader; ; ) {
      for (const instruction of node.slot ? [node.instruction, node.slot] : [node.instruction]) {
        const { min, max } = cycleRange(behaviourOf(cpu, instruction, surroundings, usual));
        block.instructions.push(areas.ofCode(instruction.address));
        block.cycles.min += min;
        block.cycles.max += max;
      }
      const [next] = node.successors;
      if (next !== undefined && !startsBlock(next)) {
        node = nodes.get(next) as FlowNode;
        continue;
      }
      const jumps = new Set(node.transfers.flatMap(({ kind, to }) => (kind === 'jump' ? [to] : [])));
      for (const to of new Set([...node.successors, ...jumps])) block.successors.push({ to, isJump: jumps.has(to) });
      return block;
    }
  });
}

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

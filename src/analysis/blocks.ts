// Basic blocks: runs of instructions that are entered at the top and left at the bottom.
import { behaviourOf, cycleRange, plainSurroundings, usualValues } from '../isa/behaviour.ts';
import type { Analysis } from './analyse.ts';
import type { FlowNode } from './flow/follower.ts';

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

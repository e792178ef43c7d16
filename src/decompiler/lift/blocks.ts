// Divides a function into basic blocks.
import type { FlowNode } from '../../analysis/flow/follower.ts';
import { reversePostorder } from '../graph.ts';
import { Block, type Routine, Unsupported } from './routine.ts';

const MOST_INSTRUCTIONS = 30_000;

/** Sets the routine's blocks, and gives their instructions. A block with none goes on into another function. */
export function buildBlocks(routine: Routine, neverReturns: (call: FlowNode) => boolean): Map<Block, FlowNode[]> {
  const { nodes, address: entry } = routine.found;
  if (nodes.size > MOST_INSTRUCTIONS) throw new Unsupported(`it has more than ${MOST_INSTRUCTIONS} instructions`);
  const onward = (node: FlowNode) => (node.isCall && neverReturns(node) ? [] : [...node.successors]);
  const blocks = new Map<number, Block>();
  const blockAt = (address: number) =>
    blocks.get(address) ?? (blocks.set(address, new Block(address)).get(address) as Block);
  const first = new Block(entry);
  const contents = new Map<Block, FlowNode[]>();
  [first.successors, first.exit] = [[blockAt(entry)], { kind: 'goto' }];
  for (const block of blocks.values()) {
    const own: FlowNode[] = [];
    contents.set(block, own);
    for (let node = nodes.get(block.address); node; ) {
      own.push(node);
      block.last = node.address;
      const next = onward(node);
      const isStraight = next.length === 1 && (node.isCall || (node.transfers.length === 0 && !node.table));
      const following = isStraight && next[0] !== entry ? nodes.get(next[0]) : undefined;
      node = following?.predecessors.length === 1 ? following : undefined;
      if (!node) block.successors = next.sort((a, b) => b - a).map(blockAt);
    }
  }
  routine.blocks = reversePostorder(first);
  for (const block of routine.blocks) for (const next of block.successors) next.predecessors.push(block);
  return contents;
}

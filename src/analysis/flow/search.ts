// Finds the cases of a switch that looks its key up in a list. The loop is run with its real counter, and both ways are
// taken wherever the key decides.
import type { FlowNode } from './follower.ts';
import type { Access, Known, Stepper } from './step.ts';
import type { TableEntry } from './tables.ts';

const LONGEST_LOOP = 8;
/** The most instructions that set the loop up, and that lead from it to the jump. */
const LONGEST_APPROACH = 6;
const MOST_STEPS = 8192;

export interface Search {
  entries: TableEntry[];
  keys: Access[];
}

/** `trail` is a path that ends with the jump. */
export function searchedTable(stepper: Stepper, trail: readonly FlowNode[]): Search | undefined {
  for (let at = trail.length - 2; at > 0 && at >= trail.length - LONGEST_LOOP - LONGEST_APPROACH; at--) {
    const loop = loopAt(trail[at]);
    if (!loop) continue;
    let first = at - 1;
    while (first > 0 && at - first < LONGEST_APPROACH && trail[first - 1].transfers.length === 0) first--;
    return run(stepper, trail.slice(first), loop, trail[at]);
  }
  return undefined;
}

function loopAt(head: FlowNode): FlowNode[] | undefined {
  for (const last of head.predecessors.slice(1)) {
    const loop: FlowNode[] = [];
    for (let node: FlowNode | undefined = last; node && loop.length < LONGEST_LOOP; node = node.predecessors[0]) {
      if (node === head) return loop;
      if (node.isCall) break;
      loop.push(node);
    }
  }
  return undefined;
}

function run(stepper: Stepper, path: readonly FlowNode[], loop: FlowNode[], head: FlowNode): Search | undefined {
  const region = new Map([...path.slice(1), ...loop].map((node) => [node.address, node]));
  const [cases, keys] = [new Map<number, TableEntry>(), new Map<number, Access>()];
  const turns = new Set<string>();
  const ways: { node: FlowNode; known: Known; cell?: Access }[] = [{ node: path[0], known: path[0].known }];
  for (const { node, known, cell: earlier } of ways) {
    if (ways.length > MOST_STEPS) return undefined;
    if (node === head) {
      // A loop that no known counter ends comes back to the same state.
      const turn = [...known].map(([{ index }, number]) => `${index}=${number}`).join();
      if (turns.has(turn)) return undefined;
      turns.add(turn);
    }
    const { after: beforeSlot, accesses, transfer } = stepper.step(node.instruction, known, true);
    const read = accesses.find(({ kind }) => kind === 'read');
    const isInLoop = node === head || loop.includes(node);
    if (read && isInLoop) keys.set(read.address, read);
    const cell = isInLoop ? undefined : (read ?? earlier);
    if (node === path.at(-1)) {
      if (transfer?.target === undefined) return undefined;
      cases.set(cell?.address ?? transfer.target, { target: transfer.target, cell });
      continue;
    }
    const after = node.slot ? stepper.step(node.slot, beforeSlot, true).after : beforeSlot;
    for (const to of node.successors) {
      const next = region.get(to);
      const isTaken = transfer ? transfer.isTaken : false;
      const isOpen = isTaken === undefined || isTaken === node.transfers.some((jump) => jump.to === to);
      if (next && isOpen) ways.push({ node: next, known: after, cell });
    }
  }
  const entries = [...cases].sort(([a], [b]) => a - b).map(([, entry]) => entry);
  return entries.length > 1 ? { entries, keys: [...keys.values()] } : undefined;
}

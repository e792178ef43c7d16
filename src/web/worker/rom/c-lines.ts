// Which line of a function's C each of its instructions belongs to.
import type { Analysis } from '../../../analysis/analyse.ts';
import { type Block, blocksOf } from '../../../analysis/blocks.ts';
import type { DecompiledLine } from '../../../decompiler/decompile.ts';

const NO_STATEMENT = /^\s*(\/\*.*|\}|\} else \{|do \{|(case .*|\w+):;?)?$/;
const CONDITION = /^[\s}]*(else )?(if|while|for|switch) \(/;

/**
 * Indexes of lines, by address. An instruction with no line of its own prepares the next statement that runs, except
 * that a branch with none was joined to the condition before it.
 */
export function linesOfInstructions(
  analysis: Analysis,
  entry: number,
  lines: readonly DecompiledLine[],
): Map<number, number> {
  if (!analysis.nodes.has(entry)) return new Map();
  const own = new Map<number | undefined, number>();
  for (const [index, { text, address }] of lines.entries())
    if (!own.has(address) && !NO_STATEMENT.test(text)) own.set(address, index);
  const blocks = new Map(blocksOf(analysis, entry).map((block) => [block.start, block]));
  const before = new Map(
    [...blocks.values()].reverse().flatMap((block) => block.successors.map(({ to }) => [to, block])),
  );
  const linesIn = ({ instructions }: Block) => instructions.flatMap((address) => own.get(address) ?? []);

  function conditionBefore(block: Block): number | undefined {
    const way = new Set([block]);
    for (const each of way) {
      const last = linesIn(each).at(-1);
      if (last !== undefined) return CONDITION.test(lines[last].text) ? last : undefined;
      way.add(before.get(each.start) ?? each);
    }
    return undefined;
  }
  function statementAfter(block: Block): number | undefined {
    const way = new Set([block]);
    for (const each of way) {
      const next = each.successors.flatMap(({ to }) => blocks.get(to) ?? []);
      const [first] = next.flatMap(linesIn);
      if (first !== undefined) return first;
      for (const successor of next) way.add(successor);
    }
    return undefined;
  }

  const found = new Map<number, number>();
  for (const block of blocks.values()) {
    const joined = block.successors.length > 1 ? conditionBefore(block) : undefined;
    let line = joined ?? statementAfter(block) ?? lines.length - 1;
    for (const address of block.instructions.toReversed()) {
      line = own.get(address) ?? line;
      found.set(address, line);
    }
  }
  return new Map([...found].sort(([a], [b]) => a - b));
}

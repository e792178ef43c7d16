// A jump through a table, as a switch.
import type { Table } from '../../analysis/flow/tables.ts';
import type { Value } from '../../isa/value.ts';
import { partsOf, Variable } from '../values.ts';
import type { Block, Exit } from './routine.ts';

/** It is on the index where the jump comes from one load of a table, and otherwise on the address. */
export function switchOf({ entries }: Table, destination: Value, block: Block, addressMask: number): Exit {
  const [load, ...others] = [...partsOf([destination])].flatMap((part) =>
    part instanceof Variable && part.origin.kind === 'load' ? part.origin.load : [],
  );
  const [{ cell }] = entries;
  const isIndexed =
    cell &&
    load &&
    others.length === 0 &&
    entries.every((each, index) => each.cell?.address === cell.address + index * cell.size);
  const subject = isIndexed
    ? load.address.sub(cell.address).and(addressMask).shr(Math.log2(cell.size))
    : destination.and(addressMask);
  const cases = new Map(block.successors.map(({ address }) => [address, new Set<number>()]));
  for (const [index, { target }] of entries.entries()) cases.get(target)?.add(isIndexed ? index : target);
  return { kind: 'switch', value: subject, cases: [...cases.values()].map((numbers) => [...numbers]) };
}

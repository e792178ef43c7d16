// Sorts what is not code into numbers, strings and pointers.
import { Mark } from './areas.ts';
import type { Findings } from './findings.ts';
import type { FlowNode } from './flow/follower.ts';
import { addressesIn, LOWEST_LIKELY_ADDRESS } from './operands.ts';
import { markStrings } from './strings.ts';

/** Records what the instructions refer to, and marks the data that they read by its size. */
export function collectReferences({ areas, references }: Findings, nodes: Iterable<FlowNode>): void {
  for (const { transfers, accesses, instruction, slot } of nodes) {
    references.push(...transfers);
    for (const { kind, from, address, size } of accesses) {
      references.push({ kind, from, to: address - (address % areas.cpu.encoding.bytesPerAddress) });
      if (size > 1 && areas.cpu.encoding.bytesPerAddress === 1) areas.claim(address, size, Mark.Number);
    }
    const used = new Set([...transfers.map(({ to }) => to), ...accesses.map(({ address }) => address)]);
    for (const part of slot ? [instruction, slot] : [instruction]) {
      for (const to of addressesIn(areas, part))
        if (!used.has(to)) references.push({ kind: 'address', from: areas.ofCode(part.address), to });
    }
  }
}

/** `named` holds the addresses that have symbols. */
export function markData(findings: Findings, named: ReadonlySet<number>): void {
  const { areas, references, pointers, entries } = findings;
  markStrings(areas, new Set([...named, ...references.map(({ to }) => to)]));
  const size = areas.pointerSize;
  const isPointer = (address: number) => {
    const target =
      areas.isFree(address, size) && !areas.isDumpedRam(address) ? (areas.peek(address, size) as number) : 0;
    return (
      target >= LOWEST_LIKELY_ADDRESS &&
      (entries.has(target) || named.has(target) || areas.markAt(target) === Mark.Text)
    );
  };
  for (const area of areas.cpu.encoding.bytesPerAddress === 1 ? areas.all : []) {
    for (let address = area.start; address < area.end; address++) {
      if (area.marks[address - area.start] !== Mark.Unknown || !isPointer(address)) continue;
      // One short number that matches a label may well be chance.
      if (size === 2 && !pointers.has(address - size) && !isPointer(address + size)) continue;
      pointers.set(address, { target: areas.peek(address, size) as number });
      areas.claim(address, size, Mark.Pointer);
    }
  }
  for (const [from, { target }] of pointers) references.push({ kind: 'address', from, to: target });
}

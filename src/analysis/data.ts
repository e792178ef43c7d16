// Sorts what is not code into numbers, strings and pointers.
import { Mark } from './areas.ts';
import type { Findings } from './findings.ts';
import type { FlowNode } from './flow/follower.ts';
import { addressesIn, LOWEST_LIKELY_ADDRESS } from './operands.ts';
import { markStrings } from './strings.ts';

/** So many addresses of functions in a row are no text. */
const EVIDENT_TABLE = 3;

/** Records what the instructions refer to, and marks the data that they read by its size. */
export function collectReferences({ areas, references, meanings }: Findings, nodes: Iterable<FlowNode>): void {
  for (const { transfers, accesses, instruction, slot } of nodes) {
    for (const transfer of transfers) references.push(transfer);
    for (const { kind, from, address, size } of accesses) {
      references.push({ kind, from, to: address - (address % areas.cpu.encoding.bytesPerAddress) });
      if (size > 1 && areas.cpu.encoding.bytesPerAddress === 1) areas.claim(address, size, Mark.Number);
    }
    const isUsed = (at: number) =>
      transfers.some(({ to }) => to === at) || accesses.some(({ address }) => address === at);
    for (const part of slot ? [instruction, slot] : [instruction]) {
      const from = areas.ofCode(part.address);
      const meant = meanings.get(from);
      for (const to of addressesIn(areas, part))
        if (!isUsed(to) && !meant?.some(({ value }) => value === to)) references.push({ kind: 'address', from, to });
      for (const { target: to, part: held } of meant ?? [])
        if (to !== undefined && held !== 'page' && !isUsed(to)) references.push({ kind: 'address', from, to });
    }
  }
}

/** `named` holds the addresses that have symbols. */
export function markData(findings: Findings, named: ReadonlySet<number>): void {
  const { areas, references, pointers, entries } = findings;
  const referenced = new Set(named);
  for (const { kind, to } of references) if (kind !== 'jump') referenced.add(to);
  // Addresses are often printable, so a table of handlers has the first claim.
  if (entries.size > 0)
    markPointers(
      findings,
      (target) => entries.has(target),
      (_, count) => count >= EVIDENT_TABLE,
    );
  markStrings(areas, referenced);
  markPointers(
    findings,
    (target) => entries.has(target) || named.has(target) || areas.markAt(target) === Mark.Text,
    // One short number that matches a label may well be chance.
    (start, count) => areas.pointerSize === 4 || count > 1 || pointers.has(start - 2),
  );
  for (const [from, { target }] of pointers) references.push({ kind: 'address', from, to: target });
}

function markPointers(
  { areas, pointers }: Findings,
  isTarget: (address: number) => boolean,
  isEnough: (start: number, count: number) => boolean,
): void {
  const { pointerSize: size, cpu } = areas;
  // Short pointers lie where the processor's own words do.
  const step = size === 2 ? cpu.encoding.unitBytes : 1;
  for (const area of cpu.encoding.bytesPerAddress === 1 ? areas.all : []) {
    for (let start = Math.ceil(area.start / step) * step; start < area.end; start += step) {
      if (area.marks[start - area.start] !== Mark.Unknown) continue;
      const targets: number[] = [];
      for (let at = start; areas.isFree(at, size, area); at += size) {
        const target = areas.numberIn(area, at, size);
        if (target < LOWEST_LIKELY_ADDRESS || !isTarget(target) || areas.isDumpedRam(at)) break;
        targets.push(target);
      }
      if (targets.length === 0) continue;
      // One short number, repeated, is a fill or a flat stretch of a curve.
      const isFlat = size === 2 && targets.length > 2 && !pointers.has(start - size) && new Set(targets).size === 1;
      if (isFlat) start += (targets.length - 1) * size;
      if (isFlat || !isEnough(start, targets.length)) continue;
      for (const [index, target] of targets.entries()) {
        pointers.set(start + index * size, { target });
        areas.claim(start + index * size, size, Mark.Pointer, area);
      }
    }
  }
}

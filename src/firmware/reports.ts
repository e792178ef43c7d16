// An analysis as plain data, for the commands and the library. Addresses and sizes are in the processor's own units.
import type { Analysis } from '../analysis/analyse.ts';
import { blocksOf } from '../analysis/blocks.ts';
import { compareFunctions, type FunctionMatch } from '../analysis/compare.ts';
import { frameSizeOf } from '../analysis/frames.ts';
import { calleesOf, functionsOf } from '../analysis/functions.ts';
import { InputError } from '../errors.ts';
import { hex } from '../text/hex.ts';

export interface FunctionInfo {
  name: string;
  address: number;
  size: number;
  /** How many it is seen to take. */
  parameters: number;
  /** The most bytes of stack that it takes, without its return address and its callees. Null if that is not constant. */
  frameSize: number | null;
  /** The addresses that it calls or ends by jumping to, and those of the functions that do so to it. */
  callees: number[];
  callers: number[];
}

export interface BlockInfo {
  address: number;
  instructions: number[];
  /** Per the manual, on the processor's default bus, without callees. */
  cycles: { min: number; max: number };
  successors: number[];
}

export interface ReferenceInfo {
  from: number;
  kind: 'call' | 'jump' | 'read' | 'write' | 'address';
  /** The function that `from` lies in. */
  function?: string;
}

const scaleOf = ({ areas }: Analysis) => areas.cpu.encoding.bytesPerAddress;
const ascending = (a: number, b: number) => a - b;

/** `summaries` are the decompiler's, which knows the parameters. */
export function functionReport(
  analysis: Analysis,
  summaries: readonly { address: number; parameters: number }[],
): FunctionInfo[] {
  const scale = scaleOf(analysis);
  const counts = new Map(summaries.map(({ address, parameters }) => [address, parameters]));
  const rows = functionsOf(analysis).map(
    (found): FunctionInfo => ({
      name: found.name,
      address: found.address / scale,
      size: found.size / scale,
      parameters: counts.get(found.address) ?? 0,
      frameSize: frameSizeOf(analysis, found) ?? null,
      callees: [...new Set(calleesOf(found))].map((address) => address / scale).sort(ascending),
      callers: [],
    }),
  );
  const byAddress = new Map(rows.map((row) => [row.address, row]));
  for (const { address, callees } of rows) for (const callee of callees) byAddress.get(callee)?.callers.push(address);
  return rows;
}

/** `entry` counts bytes. */
export function blockReport(analysis: Analysis, entry: number): BlockInfo[] {
  const scale = scaleOf(analysis);
  if (!analysis.nodes.has(entry)) throw new InputError(`no code was found at ${hex(entry / scale)}`);
  return blocksOf(analysis, entry).map(({ start, instructions, cycles, successors }) => ({
    address: start / scale,
    instructions: instructions.map((address) => address / scale),
    cycles,
    successors: successors.map(({ to }) => to / scale),
  }));
}

/** `address` counts bytes. */
export function referenceReport(analysis: Analysis, address: number): ReferenceInfo[] {
  const functions = functionsOf(analysis);
  const found = analysis.findings.references.filter(({ to }) => to === address).sort((a, b) => a.from - b.from);
  return [...new Map(found.map((each) => [`${each.from} ${each.kind}`, each])).values()].map(({ from, kind }) => ({
    from: from / scaleOf(analysis),
    kind,
    function: functions.find((each) => from >= each.address && from < each.address + each.size)?.name,
  }));
}

export function comparisonReport(first: Analysis, second: Analysis): FunctionMatch[] {
  const matches = compareFunctions(first, second);
  for (const side of matches.flatMap(({ a, b }) => [a, b])) {
    if (!side) continue;
    side.address /= scaleOf(first);
    side.size /= scaleOf(first);
  }
  return matches;
}

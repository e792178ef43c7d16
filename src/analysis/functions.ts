// The functions of an analysis, and the places that a user names.
import { InputError } from '../errors.ts';
import { SymbolTable } from '../image/symbols.ts';
import { parseAddress } from '../text/numbers.ts';
import type { Analysis } from './analyse.ts';
import { C_WORDS } from './c/types.ts';
import type { FlowNode } from './flow/follower.ts';

export interface FoundFunction {
  name: string;
  address: number;
  /** From its symbol, or else up to the end of its last instruction before the next function. */
  size: number;
  /** The instructions that it reaches without entering another function. */
  nodes: ReadonlyMap<number, FlowNode>;
}

export function functionsOf({ findings, nodes, labels, areas, image }: Analysis): FoundFunction[] {
  const sizes = new Map(
    image.symbols.filter(({ kind, size }) => kind !== 'object' && size > 0).map(({ value, size }) => [value, size]),
  );
  // A number that happened to point into a function of known size is no function of its own.
  let covered = 0;
  const entries = [...findings.entries]
    .sort((a, b) => a - b)
    .filter((address) => {
      const isInside = address < covered && !sizes.has(address) && findings.guesses.has(address);
      covered = Math.max(covered, address + (sizes.get(address) ?? 0));
      return !isInside;
    });
  const starts = new Set(entries);
  return entries.map((address, index) => {
    const own = new Map([[address, nodes.get(address) as FlowNode]]);
    let end = address;
    for (const node of own.values()) {
      const size = areas.sizeOf(node.instruction) + (node.slot ? areas.sizeOf(node.slot) : 0);
      if (node.address < (entries[index + 1] ?? Infinity)) end = Math.max(end, node.address + size);
      for (const next of node.successors) if (!starts.has(next)) own.set(next, nodes.get(next) as FlowNode);
    }
    return { name: labels.get(address) ?? '', address, size: sizes.get(address) || end - address, nodes: own };
  });
}

/** Where its calls go, and its jumps to other functions, in the order of the instructions. */
export function calleesOf({ nodes }: FoundFunction): number[] {
  return [...nodes.values()]
    .sort((a, b) => a.address - b.address)
    .flatMap(({ transfers }) => transfers.flatMap(({ kind, to }) => (kind === 'call' || !nodes.has(to) ? [to] : [])));
}

/** What C calls each label: without the compiler's prefix, and unlike any keyword or local name. */
export function cNamesOf({ labels, areas }: Analysis): Map<number, string> {
  const prefix = areas.cpu.callingConvention?.symbolPrefix ?? '';
  const all = [...labels.all()].sort(([, a], [, b]) => Number(b.startsWith(prefix)) - Number(a.startsWith(prefix)));
  const taken = new Set(C_WORDS);
  return new Map(
    all.map(([address, label]) => {
      let name =
        label.startsWith(prefix) && /^\D/.test(label.slice(prefix.length)) ? label.slice(prefix.length) : label;
      while (taken.has(name) || /^(arg|out|v)\d+$/.test(name)) name += '_';
      taken.add(name);
      return [address, name];
    }),
  );
}

/** The byte address of a number, a label, a symbol or a C name, with an optional `+offset`. */
export function placeOf(analysis: Analysis, text: string): number {
  const { labels, image, areas } = analysis;
  const number = parseAddress(text);
  if (number !== undefined) return areas.ofCode(number);
  const [, name, offset] = /^(.+)\+(\w+)$/.exec(text) ?? [];
  const distance = name === undefined ? undefined : parseAddress(offset);
  if (distance !== undefined) return placeOf(analysis, name) + areas.ofCode(distance);
  const among = (names: ReadonlyMap<number, string>) => [...names].find(([, label]) => label === text)?.[0];
  const found = among(labels.all()) ?? new SymbolTable(image).addressOf(text) ?? among(cNamesOf(analysis));
  if (found === undefined)
    throw new InputError(`nothing is called ${text}; give a label of the listing, or an address`);
  return found;
}

// Matches the functions of two images, wherever they lie.
import { InputError } from '../errors.ts';
import type { Variant } from '../isa/variant.ts';
import type { Analysis } from './analyse.ts';
import { calleesOf, type FoundFunction, functionsOf } from './functions.ts';
import { asAddress } from './operands.ts';

export interface FunctionMatch {
  /** `same` and `moved` functions differ only in the addresses of what has moved. */
  status: 'same' | 'moved' | 'changed' | 'removed' | 'added';
  /** In the first image, and in the second. */
  a?: { name: string; address: number; size: number };
  b?: { name: string; address: number; size: number };
  /** From 0 to 1: the share of pairs of instructions that both have. */
  similarity: number;
}

const LEAST_SIMILARITY = 0.6;
/** For functions that the calls of matched ones put in the same place. */
const LEAST_SIMILARITY_IN_PLACE = 0.3;
/** Shorter functions resemble each other by chance. */
const LEAST_INSTRUCTIONS = 6;
/** Each is held against this many others, the nearest in length. */
const MOST_CANDIDATES = 200;

interface Shape {
  found: FoundFunction;
  /** Its instructions, without addresses in the image; and without any addresses. */
  exact: string;
  loose: string;
  /** With its addresses. Symbols and hints may show a number to be an address in one image alone. */
  literal: string;
  length: number;
  pairs: Map<string, number>;
  callees: number[];
  /** A symbol's, a hint's or a vector's. */
  givenName?: string;
  partner?: Shape;
}

function shapesOf(analysis: Analysis, variants: Map<Variant, number>): Map<number, Shape> {
  const { areas, referencesFrom, findings } = analysis;
  const shapeOf = (found: FoundFunction): Shape => {
    const nodes = [...found.nodes.values()].sort((a, b) => a.address - b.address);
    const positions = new Map(nodes.map(({ address }, index) => [address, index]));
    const [exact, loose, literal, kinds]: string[][] = [[], [], [], []];
    for (const { variant, values, address } of nodes.flatMap(({ instruction, slot }) =>
      slot ? [instruction, slot] : [instruction],
    )) {
      const from = areas.ofCode(address);
      const labelled = (referencesFrom.get(from) ?? []).map(({ to }) => to);
      const parts = (findings.meanings.get(from) ?? []).flatMap(({ value, part }) => (part ? [value] : []));
      if (!variants.has(variant)) variants.set(variant, variants.size);
      const text = (isExact: boolean) =>
        values.map((value, index) => {
          const { type } = variant.fields[index];
          if (type.kind !== 'number') return value;
          if (type.role === 'target') return `>${positions.get(areas.ofCode(value)) ?? ''}`;
          const place = asAddress(areas, value);
          const isNamed = labelled.includes(place) || parts.includes(value);
          const isAddress = type.role === 'address' || isNamed || place !== value;
          return (isExact ? isNamed && !areas.isDumpedRam(place) && !analysis.ioNames.has(place) : isAddress)
            ? '@'
            : value;
        });
      const kind = variants.get(variant);
      exact.push(`${kind} ${text(true)}`);
      loose.push(`${kind} ${text(false)}`);
      literal.push(`${kind} ${values}`);
      kinds.push((loose.at(-1) as string).replace(/>\d+/g, '>'));
    }
    const pairs = new Map<string, number>();
    for (const pair of kinds.map((kind, index) => `${kinds[index - 1]};${kind}`))
      pairs.set(pair, (pairs.get(pair) ?? 0) + 1);
    const givenName = /^sub_[\da-f]+$/.test(found.name) ? undefined : found.name;
    const { length } = kinds;
    return {
      found,
      exact: exact.join(';'),
      loose: loose.join(';'),
      literal: literal.join(';'),
      length,
      pairs,
      callees: calleesOf(found),
      givenName,
    };
  };
  return new Map(functionsOf(analysis).map((found) => [found.address, shapeOf(found)]));
}

function similarityOf(a: Shape, b: Shape): number {
  let shared = 0;
  for (const [pair, count] of a.pairs) shared += Math.min(count, b.pairs.get(pair) ?? 0);
  return (2 * shared) / (a.length + b.length);
}

function hasSameInstructions(a: Shape, b: Shape): boolean {
  const [exact, literal, otherExact, otherLiteral] = [a.exact, a.literal, b.exact, b.literal].map((all) =>
    all.split(';'),
  );
  return (
    a.length === b.length &&
    exact.every((own, index) => own === otherExact[index] || literal[index] === otherLiteral[index])
  );
}

/** In the order of the first image, and then what the second adds. Addresses and sizes count bytes. */
export function compareFunctions(first: Analysis, second: Analysis): FunctionMatch[] {
  const [cpu, other] = [first.areas.cpu, second.areas.cpu];
  if (cpu.name !== other.name)
    throw new InputError(`one is for the ${cpu.name} and the other for the ${other.name}, so they cannot be compared`);
  const variants = new Map<Variant, number>();
  const [left, right] = [shapesOf(first, variants), shapesOf(second, variants)];
  const unmatched = (shapes: Map<number, Shape>) => [...shapes.values()].filter(({ partner }) => !partner);
  const joined: Shape[] = [];
  function join(a: Shape | undefined, b: Shape | undefined): void {
    if (!a || !b || a.partner || b.partner) return;
    [a.partner, b.partner] = [b, a];
    joined.push(a);
  }
  function joinBy(key: 'givenName' | 'exact' | 'literal' | 'loose', mustBeUnique: boolean): void {
    const groups = new Map<string | undefined, [Shape[], Shape[]]>();
    for (const [side, shapes] of [left, right].entries())
      for (const shape of unmatched(shapes)) {
        if (!groups.has(shape[key])) groups.set(shape[key], [[], []]);
        groups.get(shape[key])?.[side].push(shape);
      }
    groups.delete(undefined);
    for (const [as, bs] of groups.values())
      if (!mustBeUnique || (as.length === 1 && bs.length === 1))
        for (const [index, a] of as.entries()) join(a, bs[index]);
  }
  function joinCallees(): void {
    for (let a = joined.pop(); a; a = joined.pop()) {
      const theirs = a.partner?.callees ?? [];
      for (const [index, address] of theirs.length === a.callees.length ? a.callees.entries() : []) {
        const [x, y] = [left.get(address), right.get(theirs[index])];
        const isEvident = a.loose === a.partner?.loose && a.length >= LEAST_INSTRUCTIONS;
        if (x && y && (isEvident || similarityOf(x, y) >= LEAST_SIMILARITY_IN_PLACE)) join(x, y);
      }
    }
  }
  function joinSimilar(): void {
    const longEnough = (shapes: Map<number, Shape>) =>
      unmatched(shapes).filter(({ length }) => length >= LEAST_INSTRUCTIONS);
    const candidates = longEnough(right).sort((a, b) => a.length - b.length);
    const scored = longEnough(left).flatMap((a) => {
      const start = Math.max(candidates.findLastIndex(({ length }) => length <= a.length) - MOST_CANDIDATES / 2, 0);
      return candidates
        .slice(start, start + MOST_CANDIDATES)
        .map((b) => ({ a, b, score: similarityOf(a, b) }))
        .filter(({ score }) => score >= LEAST_SIMILARITY);
    });
    for (const { a, b } of scored.sort((x, y) => y.score - x.score)) join(a, b);
  }

  joinBy('givenName', true);
  for (const mustBeUnique of [true, false])
    for (const key of ['exact', 'literal', 'loose'] as const) {
      joinBy(key, mustBeUnique);
      joinCallees();
    }
  joinSimilar();
  joinCallees();

  const side = ({ found: { name, address, size } }: Shape) => ({ name, address, size });
  function matchOf(a: Shape): FunctionMatch {
    const b = a.partner;
    if (!b) return { status: 'removed', a: side(a), similarity: 0 };
    const callsSame = a.callees.every((to, index) => (left.get(to)?.partner?.found.address ?? to) === b.callees[index]);
    const status =
      !hasSameInstructions(a, b) || !callsSame ? 'changed' : a.found.address === b.found.address ? 'same' : 'moved';
    return { status, a: side(a), b: side(b), similarity: Math.round(similarityOf(a, b) * 100) / 100 };
  }
  const added = unmatched(right).map((b): FunctionMatch => ({ status: 'added', b: side(b), similarity: 0 }));
  return [...[...left.values()].map(matchOf), ...added];
}

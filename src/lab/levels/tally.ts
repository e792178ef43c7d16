/** Arithmetic on what levels have counted: copies are added, a warm-up is taken off, and the levels make one design. */
import type { Ledger } from '../ledger.ts';
import type { ByKind, DesignCounts, Family, LevelCounts, StructureCounts, Traffic } from '../result.ts';
import type { Link } from './chain.ts';

export type Tally = ReturnType<Ledger['counts']> & { lookups: ByKind; awaited: number };

/** One level of a design, with all its copies. */
export interface LevelTally {
  link: Link;
  tally: Tally;
  /** The cycles that a lookup adds to those of the level before. */
  cycles?: number;
  more: Partial<LevelCounts>;
}

type Numbers<Key extends string> = Partial<Record<Key, number>>;

function added<Item extends Numbers<Key>, Key extends string>(
  a: Item,
  b: Numbers<Key>,
  keys: Key[],
  sign: number,
): Item {
  const present = keys.filter((key) => (a[key] ?? b[key]) !== undefined);
  return { ...a, ...Object.fromEntries(present.map((key) => [key, (a[key] ?? 0) + sign * (b[key] ?? 0)])) };
}

function allAdded<Item extends object>(a: Item, b: Item, sign: number): Item {
  return added(a as Numbers<string>, b as Numbers<string>, Object.keys({ ...a, ...b }), sign) as Item;
}

/** Lists of things that are there only once they have been counted. */
function matched<Item>(a: Item[], b: Item[], keyOf: (item: Item) => unknown, add: (a: Item, b: Item) => Item): Item[] {
  const items = new Map(a.map((item) => [keyOf(item), item]));
  for (const item of b) {
    const known = items.get(keyOf(item));
    items.set(keyOf(item), known ? add(known, item) : item);
  }
  return [...items.values()];
}

function paired<Item>(a: Item[], b: Item[], add: (a: Item, b: Item) => Item): Item[] {
  return a.map((item, at) => (at < b.length ? add(item, b[at]) : item));
}

function structuresAdded(a: StructureCounts, b: StructureCounts, sign: number): StructureCounts {
  const sum = added(a, b, ['lookups', 'misses', 'writes', 'tagProbes', ...(sign > 0 ? ['copies' as const] : [])], sign);
  if (!a.narrowLookups || !b.narrowLookups) return sum;
  const narrow = matched(
    a.narrowLookups,
    b.narrowLookups,
    ({ tagBits }) => tagBits,
    (x, y) => added(x, y, ['lookups'], sign),
  );
  return { ...sum, narrowLookups: narrow.filter(({ lookups }) => lookups > 0).sort((x, y) => x.tagBits - y.tagBits) };
}

/** With `sign` 1, `b` is another copy; with -1, it is what `a` was earlier. Of a gauge, the highest is kept. */
export function combined(a: Tally, b: Tally, sign: 1 | -1, gauges: ReadonlySet<string>): Tally {
  const details = allAdded(a.details, b.details, sign);
  for (const name of gauges) if (name in details) details[name] = Math.max(a.details[name] ?? 0, b.details[name] ?? 0);
  const violations = matched(
    a.violations,
    b.violations,
    ({ kind, structure }) => kind + structure,
    (x, y) => added(x, y, ['count'], sign),
  );
  return {
    ...a,
    lookups: allAdded(a.lookups, b.lookups, sign),
    awaited: a.awaited + sign * b.awaited,
    misses: allAdded(a.misses, b.misses, sign),
    traffic: allAdded(a.traffic, b.traffic, sign),
    structures: paired(a.structures, b.structures, (x, y) => structuresAdded(x, y, sign)),
    logic: paired(a.logic, b.logic, (x, y) => added(x, y, ['operations'], sign)),
    stalls: paired(a.stalls, b.stalls, (x, y) => added(x, y, ['cycles'], sign)),
    violations: violations.filter(({ count }) => count > 0),
    details,
    notes: [...new Set([...a.notes, ...b.notes])],
  };
}

/** Only what the last TLB and the last cache ask for leaves the design. */
function trafficOf(levels: LevelTally[]): Traffic {
  const last = (role: Link['role']) => levels.findLast(({ link }) => link.role === role)?.tally.traffic;
  const [tlb, walker, cache, memory] = [last('tlb'), last('walker'), last('cache'), last('memory')];
  const none = { walks: 0, backgroundWalks: 0, lineFills: 0, writeBacks: 0 };
  const traffic = allAdded(tlb ?? none, memory ?? cache ?? none, 1);
  traffic.backgroundWalks = levels.reduce((sum, { tally }) => sum + tally.traffic.backgroundWalks, 0);
  return walker ? { ...traffic, walkReads: walker.walkReads ?? 0 } : traffic;
}

function familyOf(links: Link[]): Family {
  const families = new Set(links.map(({ design }) => design.family));
  return families.size > 1 ? 'system' : links[0].design.family;
}

/** What goes before the names of each level's arrays: `l2-` for a second TLB or a second cache. */
function prefixesOf(levels: LevelTally[]): string[] {
  const taken = new Set<string>();
  return levels.map(({ link, tally }, at) => {
    let depth = levels.slice(0, at + 1).filter((each) => each.link.role === link.role).length;
    const prefix = () => (depth > 1 ? `l${depth}-` : '');
    while (tally.structures.some(({ name }) => taken.has(prefix() + name))) depth++;
    for (const { name } of tally.structures) taken.add(prefix() + name);
    return prefix();
  });
}

export function designCounts(spec: string, levels: LevelTally[]): DesignCounts {
  const prefixes = prefixesOf(levels);
  const all = <Item>(itemsOf: (level: LevelTally, prefix: string) => Item[]) =>
    levels.flatMap((level, at) => itemsOf(level, prefixes[at]));
  const named = levels.filter(({ link }) => !link.isImplied);
  const lasts = (['tlb', 'cache'] as const).flatMap((role) => levels.findLast(({ link }) => link.role === role) ?? []);
  const hotSpots = levels.find(({ tally }) => tally.hotSpots)?.tally.hotSpots;
  const parameters = named.flatMap(({ link }, at) =>
    Object.entries(link.values).map(([key, value]) => [at === 0 ? key : `${at + 1}.${key}`, value]),
  );
  return {
    design: spec,
    name: named.map(({ link }) => link.design.name).join('+'),
    family: familyOf(levels.map(({ link }) => link)),
    parameters: Object.fromEntries(parameters),
    lookups: levels[0].tally.lookups,
    misses: lasts.map(({ tally }) => tally.misses).reduce((a, b) => allAdded(a, b, 1)),
    levels: named.map(({ link, tally: { lookups, misses, traffic }, more }) => {
      return {
        design: link.spec,
        lookups,
        misses,
        ...(link.role === 'cache' && { writeBacks: traffic.writeBacks }),
        ...more,
      };
    }),
    traffic: trafficOf(levels),
    structures: all(({ tally, cycles }, prefix) =>
      tally.structures
        .filter(({ copies }) => copies > 0)
        .map((each) => ({ ...each, name: prefix + each.name, ...(cycles && { cycles }) })),
    ),
    logic: all(({ tally }, prefix) => tally.logic.map((each) => ({ ...each, name: prefix + each.name }))),
    stalls: all(({ link, tally, cycles }, prefix) => [
      ...(cycles ? [{ cause: prefix + link.design.name, side: 'both' as const, cycles: tally.awaited * cycles }] : []),
      ...tally.stalls.map((each) => ({ ...each, cause: prefix + each.cause })),
    ]),
    violations: all(({ tally }, prefix) =>
      tally.violations.map((each) => ({ ...each, structure: prefix + each.structure })),
    ),
    details: Object.fromEntries(
      all(({ tally }, prefix) => Object.entries(tally.details).map(([key, value]) => [prefix + key, value])),
    ),
    notes: [...new Set(all(({ tally }) => tally.notes))],
    ...(hotSpots && { hotSpots }),
  };
}

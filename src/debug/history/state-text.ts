// JSON for the plain data of a machine's state. What JSON lacks is written as { $: kind, value }.

const ARRAYS = [Int8Array, Uint8Array, Int16Array, Uint16Array, Int32Array, Uint32Array, Float32Array, Float64Array];

interface Tagged {
  $: string;
  value: unknown;
}

const REVIVERS = new Map<string, (value: never) => unknown>([
  ['number', Number],
  ['bigint', BigInt],
  ['Map', (entries: [unknown, unknown][]) => new Map(entries)],
  ['Set', (members: unknown[]) => new Set(members)],
  ['undefined', () => undefined],
  ...ARRAYS.map((kind) => [kind.name, (numbers: number[]) => new kind(numbers)] as const),
]);

function tagged(value: unknown): unknown {
  if (value === undefined) return { $: 'undefined' };
  if (typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value)))
    return { $: typeof value, value: String(value) };
  const kind = [Map, Set, ...ARRAYS].find((candidate) => value instanceof candidate);
  return kind ? { $: kind.name, value: [...(value as Iterable<unknown>)] } : value;
}

/** Not a reviver of `JSON.parse`, which would drop the members that are undefined. */
function revived(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(revived);
  const revive = REVIVERS.get((value as Tagged).$);
  if (revive) return revive(revived((value as Tagged).value) as never);
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, revived(member)]));
}

export function stateText(state: unknown): string {
  return JSON.stringify(state, (_key, value) => tagged(value));
}

export function parseState(text: string): unknown {
  return revived(JSON.parse(text));
}

export const grouped = (count: number) => count.toLocaleString('en-US');

/** A class list from the names whose condition holds. */
export function classes(names: Record<string, unknown>): string {
  return Object.keys(names)
    .filter((name) => names[name])
    .join(' ');
}

export function duration(seconds: number): string {
  const [scale, unit] = seconds >= 1 ? [1, 's'] : seconds >= 1e-3 ? [1e3, 'ms'] : [1e6, 'µs'];
  return `${Number((seconds * scale).toPrecision(seconds >= 1000 ? 6 : 3))} ${unit}`;
}

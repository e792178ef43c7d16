import { parseAddress } from '../text/numbers.ts';

export const grouped = (count: number) => count.toLocaleString('en-US');

/** A class list from the names whose condition holds. */
export function classes(names: Record<string, unknown>): string {
  return Object.keys(names)
    .filter((name) => names[name])
    .join(' ');
}

export function duration(seconds: number, digits = 3): string {
  const [scale, unit] = seconds >= 1 ? [1, 's'] : seconds >= 1e-3 ? [1e3, 'ms'] : [1e6, 'µs'];
  return `${Number((seconds * scale).toPrecision(seconds >= 1000 ? 6 : digits))} ${unit}`;
}

/** Bare digits are hexadecimal, as the page shows addresses. */
export const bareAsHex = (text: string) => text.trim().replace(/^[\da-f]+$/i, '0x$&');

export const typedAddress = (text: string) => parseAddress(bareAsHex(text));

/** Messages that name an option of the command line get the page's way to do the same. */
export function forPage(message: string): string {
  return message
    .replace(/add --cpu with .*/, 'choose one at the top of the page')
    .replace(/name its board with --board, .*/, 'it needs a CPU: choose one at the top of the page')
    .replace('name its folder with -I', 'drop it on the page')
    .replace(/^1 error in assembly\s+/, '')
    .replace('--origin is ignored', 'the load address is ignored')
    .replace('--force allows that', 'tick the box to allow that');
}

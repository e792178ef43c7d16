// Reads what GDB prints of a value, and flattens ours, so that the two can be compared number by number.
import { type CValue, elementOf, isAllMissing, memberOf, pointeeOf, scalarOf } from '../src/debug/c/values.ts';
import { InputError } from '../src/errors.ts';
import type { Target } from '../src/program/start.ts';

/** Undefined where there is no value. */
export type Leaf = bigint | number | string | undefined;

const STRING = String.raw`"(?:[^"\\]|\\.)*"`;
const TOKEN = new RegExp(
  [
    String.raw`(0x[\da-f]+)(?: <[^>]*>(?= |,|}|$))?(?: ${STRING}(?:\.\.\.)?| <error[^>]*>)*`,
    `(${STRING})`,
    String.raw`(-?nan\S*?\)|-?inf|-?\d[\d.]*(?:e[-+]\d+)?)(?: '(?:[^'\\]|\\.[0-7]*)')?`,
    '(<[^>]*>)',
    String.raw`\w+ = `,
    String.raw`(\([^)]*\)|[A-Za-z_]\w*)`,
  ].join('|'),
  'g',
);
const ESCAPES: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };

function withoutLastZeros(bytes: number[]): string {
  return bytes.slice(0, bytes.findLastIndex((byte) => byte !== 0) + 1).join();
}

export function leavesOfText(text: string): Leaf[] {
  return [...text.matchAll(TOKEN)].flatMap(([, pointer, string, number, remark, word]): Leaf[] => {
    if (pointer) return [BigInt(pointer)];
    if (number)
      return [/^-?\d+$/.test(number) && number !== '-0' ? BigInt(number) : Number(number.replace('inf', 'Infinity'))];
    if (remark || word) return [word];
    if (!string) return [];
    const characters = [...string.slice(1, -1).matchAll(/\\([0-7]{1,3})|\\(.)|./gs)];
    const bytes = characters.map(([all, octal, letter]) =>
      octal ? Number.parseInt(octal, 8) : (ESCAPES[letter] ?? (letter ?? all).charCodeAt(0)),
    );
    return [withoutLastZeros(bytes)];
  });
}

export function leavesOfValue(target: Target, value: CValue): Leaf[] {
  const { type } = value;
  if (isAllMissing(value)) return [undefined];
  if (type.kind === 'record') return type.members.flatMap((member) => leavesOfValue(target, memberOf(value, member)));
  if (type.kind === 'array') {
    const leaves = Array.from({ length: type.count }, (_, index) =>
      leavesOfValue(target, elementOf(value, type.element, index)),
    ).flat();
    const isText =
      type.element.kind === 'integer' && type.element.shownAs === 'character' && !leaves.includes(undefined);
    return isText ? [withoutLastZeros(leaves.map((leaf) => Number(leaf) & 0xff))] : leaves;
  }
  try {
    if (pointeeOf(value)) return [undefined];
    const number = scalarOf(target, value);
    if (type.kind === 'enum') return [[...type.values].find(([, each]) => each === number)?.[0] ?? number];
    return [type.kind === 'integer' && type.shownAs === 'boolean' && number <= 1 ? `${number === 1n}` : number];
  } catch (error) {
    if (error instanceof InputError) return [undefined];
    throw error;
  }
}

/** Where GDB has no value, ours may be anything. */
export function agrees(theirs: Leaf, ours: Leaf): boolean {
  if (theirs === undefined || theirs === ours || (typeof theirs === 'string' && theirs.startsWith('('))) return true;
  if (typeof ours !== 'number') return false;
  const number = Number(theirs);
  return number === ours || Math.fround(number) === ours || (Number.isNaN(number) && Number.isNaN(ours));
}

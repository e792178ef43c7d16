// Where the flags of `open` are. GCC passes them in register 1, unless the caller saw `_open` declared with "...": then
// they are pushed. Libraries have been built both ways, so the caller's own code has to tell.
import { decode, unitReader } from '../isa/decoder.ts';
import { hexDigits } from '../text/hex.ts';
import type { HostedProcess } from './process.ts';

/** Instructions that bear on the stack, by their bytes. */
const PUSH = /^(?:0100)?6df([0-6])$/;
const POP = /^(?:0100)?6d7[0-6]$/;
const MOVES_SP = /^(?:[01]b[089]7$|7[9a][013]7|[01][9adf].7$)/;
const CALL_OR_RETURN = /^5[4-7c-f]/;
const FIRST_SAVED_REGISTER = 4;
const SEARCHED_BYTES = 96;
const LONGEST_INSTRUCTION_BYTES = 10;

const bearsOnStack = (bytes: string) => [PUSH, POP, MOVES_SP, CALL_OR_RETURN].some((pattern) => pattern.test(bytes));

/** Undefined if the last of them does not end at `end`. */
function instructionsBetween(
  process: HostedProcess,
  start: number,
  end: number,
  mustFit: boolean,
): string[] | undefined {
  const { cpu } = process.machine;
  const found: string[] = [];
  let at = start;
  while (at < end) {
    const bytes = process.bytes(at, LONGEST_INSTRUCTION_BYTES);
    const length = bytes && decode(cpu, unitReader(cpu.encoding, bytes), at)?.variant.length;
    if (!length) break;
    found.push(Array.from(bytes.subarray(0, length), (byte) => hexDigits(byte, 2)).join(''));
    at += length;
  }
  return at === end || !mustFit ? found : undefined;
}

/** Whether the call that returns to `next` had an argument pushed for it; undefined if the code does not show. */
export function hasPushedArgument(process: HostedProcess, next: number): boolean | undefined {
  let before: string[] | undefined;
  for (let start = Math.max(next - SEARCHED_BYTES, 0); !before && start < next; start += 2)
    before = instructionsBetween(process, start, next, true);
  if (!before) return undefined;
  const [, pushed] = PUSH.exec(before.slice(0, -1).findLast(bearsOnStack) ?? '') ?? [];
  if (pushed === undefined) return false;
  if (Number(pushed) < FIRST_SAVED_REGISTER) return true;
  // A register that was only saved is popped again, and an argument is dropped.
  const after = instructionsBetween(process, next, next + SEARCHED_BYTES, false);
  const undoing = after?.find((bytes) => POP.test(bytes) || MOVES_SP.test(bytes));
  return undoing === undefined ? undefined : !POP.test(undoing);
}

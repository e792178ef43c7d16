// What a file is, where its content is in no image format, and what to tell its owner.
import { cpuEntries } from '../cpus/registry.ts';
import { InputError } from '../errors.ts';
import { detectImageFormat } from '../image/read.ts';
import { decodeText, looksLikeText } from '../text/decode.ts';
import { describeBytes, resemblanceError, resemblanceOf } from '../text/resemblance.ts';

/** A file that is neither source nor in any known format. Whoever also reads other kinds of file can say more. */
export class UnrecognisedError extends InputError {
  constructor(
    message: string,
    /** Such as "raw bytes". */
    readonly content: string,
  ) {
    super(message);
  }
}

const SAMPLED_BYTES = 65536;
/** A comment, a label, a directive, an equate, an indented mnemonic, or a mnemonic with an operand that no word is. */
const STATEMENT =
  /^\s*(?:[;*!|]|\/[/*]|#\s|\.[a-z])|^[a-z_.$][\w.$]*(?::|\s+(?:=|\.?equ\b))|^\s+[a-z][\w.:/]{1,9}(?:\s|$)|^(?:\w+\s+)?[a-z][\w.:/]{1,9}\s+(?:[#@$[]|\S+,\S)/i;

/** Text that is in no image format. A short ROM may happen to be all text, so a name that says raw bytes is believed. */
export function isSource(name: string, bytes: Uint8Array): boolean {
  return bytes.length > 0 && !/\.(bin|rom|raw|img)$/i.test(name) && !detectImageFormat(bytes) && looksLikeText(bytes);
}

export function readsAsAssembly(name: string, bytes: Uint8Array): boolean {
  if (/\.(s|asm|src|mar|inc)$/i.test(name)) return true;
  const lines = decodeText(bytes.subarray(0, SAMPLED_BYTES))
    .split('\n')
    .filter((line) => line.trim() !== '');
  return 2 * lines.filter((line) => STATEMENT.test(line.slice(0, 200))).length >= lines.length;
}

/** Refuses text that is evidently something other than assembly source. */
export function refuseOtherText(name: string, bytes: Uint8Array): void {
  const resemblance = resemblanceOf(bytes);
  if (resemblance && (resemblance.isCertain || !/\.(s|asm|src|mar)$/i.test(name)))
    throw resemblanceError(name, resemblance);
}

/** The error for a file that names no processor. Given its bytes, it first checks that the file may be a program. */
export function unknownCpu(name: string, bytes?: Uint8Array): InputError {
  const names = cpuEntries().map((entry) => entry.name);
  const question = `${name} does not say which CPU it is for`;
  const isText = bytes !== undefined && isSource(name, bytes);
  if (!bytes || detectImageFormat(bytes) || (isText && readsAsAssembly(name, bytes)))
    return new InputError(`${question}; add --cpu with one of ${names.join(', ')}`);
  const resemblance = resemblanceOf(bytes);
  if (resemblance) return resemblanceError(name, resemblance);
  const content = describeBytes(bytes);
  const message = isText
    ? `${name} is ${content}, but reads as neither assembly source nor a hex file; check that this is the file you meant`
    : `${question}: it is ${content} in no known format. If it is a ROM dump, name its board with --board, or its processor with --cpu (${names.join(', ')})`;
  return new UnrecognisedError(message, content);
}

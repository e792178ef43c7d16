// Source that assembles to the image's own bytes. The assembler is the judge: first of each instruction, and then of
// the whole, since a long branch may be needed only because it is long.
import { assembleText } from '../assembler/assemble.ts';
import { AssemblyError } from '../assembler/source/diagnostics.ts';
import { InputError } from '../errors.ts';
import type { Image } from '../image/image.ts';
import { type Run, storedRuns } from '../image/sections.ts';
import { hex } from '../text/hex.ts';
import type { Analysis } from './analyse.ts';
import { areSameBytes, Draft } from './draft.ts';
import type { Syntax } from './notation.ts';

/** After this many tries, every instruction that names an address is written as numbers. */
const CAREFUL_ROUNDS = 6;

export function sourceOf(analysis: Analysis, syntax: Syntax = 'gnu'): string {
  const { cpu } = analysis.areas;
  const wanted = storedRuns(analysis.image);
  const limit = (cpu.source.addressCount ?? 2 ** cpu.addressBits) * cpu.encoding.bytesPerAddress;
  const beyond = wanted.find(({ address, bytes }) => address + bytes.length > limit);
  if (beyond) {
    const last = beyond.address + beyond.bytes.length - 1;
    throw new InputError(`the image reaches byte ${hex(last)}, but the ${cpu.name}'s memory ends at ${hex(limit - 1)}`);
  }
  const draft = new Draft(analysis, syntax);
  for (let round = 0; ; round++) {
    const source = `${draft.lines.join('\n')}\n`;
    const result = attempt(() => assembleText(cpu, source));
    if (!(result instanceof AssemblyError) && areEqual(storedRuns(result), wanted)) return source;
    let faulty = round < CAREFUL_ROUNDS ? faultyLines(draft, result) : [];
    if (faulty.length === 0)
      faulty = [...draft.statements].flatMap(([line, { namesAddress }]) => (namesAddress ? [line] : []));
    if (faulty.length === 0) {
      const cause = result instanceof AssemblyError ? result.diagnostics[0].message : 'other bytes come out';
      throw new InputError(`cannot write source that gives this image back: ${cause}`);
    }
    for (const line of faulty) draft.writeAsNumbers(line);
  }
}

function attempt(assemble: () => Image): Image | AssemblyError {
  try {
    return assemble();
  } catch (error) {
    if (error instanceof AssemblyError) return error;
    throw error;
  }
}

/** The indexes of the lines that were refused, or came out at another size. */
function faultyLines({ statements }: Draft, result: Image | AssemblyError): number[] {
  const suspects =
    result instanceof AssemblyError
      ? result.diagnostics.filter(({ severity }) => severity === 'error')
      : (result.lines ?? []).filter(({ line, size }) => statements.get(line - 1)?.item.size !== size);
  return suspects.map(({ line = 0 }) => line - 1).filter((index) => statements.has(index));
}

function areEqual(a: readonly Run[], b: readonly Run[]): boolean {
  const isSame = (run: Run, index: number) =>
    run.address === b[index].address && areSameBytes(run.bytes, b[index].bytes);
  return a.length === b.length && a.every(isSame);
}

// Source that assembles to the image's own bytes. The assembler is the judge: first of each instruction, and then of
// the whole, since a long branch may be needed only because it is long.

import type { Analysis } from '../analysis/analyse.ts';
import { AssemblyError } from '../assembler/source/diagnostics.ts';
import { InputError } from '../errors.ts';
import type { Image } from '../image/image.ts';
import { type Run, storedRuns } from '../image/sections.ts';
import { assembleText } from '../linker/assemble.ts';
import { areSameBytes, Draft } from './draft.ts';
import type { Syntax } from './notation.ts';

/** After this many tries, every instruction that names an address is written as numbers. */
const CAREFUL_ROUNDS = 6;

export function sourceOf(analysis: Analysis, syntax: Syntax = 'gnu'): string {
  const { cpu } = analysis.areas;
  const wanted = storedRuns(analysis.image);
  let draft = new Draft(analysis, syntax, false);
  for (let round = 0; ; round++) {
    const source = `${draft.lines.join('\n')}\n`;
    const result = attempt(() => assembleText(cpu, source));
    if (!(result instanceof AssemblyError) && areEqual(storedRuns(result), wanted)) return source;
    if (result instanceof AssemblyError && round === 0 && mayNotFit(analysis)) {
      draft = new Draft(analysis, syntax, true);
      continue;
    }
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

/** Whether the assembler may refuse the image for lying outside the chip's memories. */
function mayNotFit({ areas: { cpu }, image }: Analysis): boolean {
  const limit = (cpu.source.addressCount ?? 2 ** cpu.addressBits) * cpu.encoding.bytesPerAddress;
  return (
    cpu.source.misplaced !== undefined || image.sections.some(({ loadAddress, size }) => loadAddress + size > limit)
  );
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

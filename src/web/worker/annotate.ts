import type { Session } from '../../debug/session.ts';
import { InputError } from '../../errors.ts';
import { filesInMemory } from '../../program/files.ts';
import type { Project } from '../project.ts';

/** Gives a running program the names of the project's hints. The result is their warnings, or nothing if they have an error. */
export async function takeNames({ target }: Session, { files, hints }: Project): Promise<string[] | undefined> {
  const { withSymbolFiles } = await import('../../program/symbol-files.ts');
  const warnings: string[] = [];
  try {
    const request = { files: filesInMemory(files), hints };
    // The image stays the same, so the machine and its history hold.
    Object.assign(target, { program: await withSymbolFiles(target.program, request, (text) => warnings.push(text)) });
    return warnings;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

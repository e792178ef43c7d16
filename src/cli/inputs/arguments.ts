// What follows `--` is a program's arguments, as for `run`. But it may also be more inputs, as for any command.
import { statSync } from 'node:fs';
import type { Command } from 'commander';
import { InputError } from '../../errors.ts';
import { recogniseTrace } from '../../trace/open.ts';
import { printMessage } from '../terminal/messages.ts';
import { headOf, threadFilesIn } from './trace-files.ts';

const PROGRAM_NAME = /\.(s|asm|src|mar|bin|rom|raw|img)$/i;

/** A pipe cannot be looked into and still be read afterwards. */
async function contentOf(path: string): Promise<'trace' | 'program' | 'pipe' | 'other'> {
  if (path === '-') return 'pipe';
  try {
    const stats = statSync(path);
    if (!stats.isFile() && !stats.isDirectory()) return stats.isFIFO() ? 'pipe' : 'other';
    if (stats.isDirectory()) return threadFilesIn(path, path).length > 0 ? 'trace' : 'other';
    const head = await headOf(path);
    if (recogniseTrace(head)) return 'trace';
    const { detectImageFormat } = await import('../../image/read.ts');
    return detectImageFormat(head) || PROGRAM_NAME.test(path) ? 'program' : 'other';
  } catch (error) {
    if (error instanceof InputError || (error as NodeJS.ErrnoException).syscall) return 'other';
    throw error;
  }
}

/** Moves the words after `--` from a command's inputs to its `--arg` option, unless they are inputs. */
export async function separateArguments(command: Command): Promise<void> {
  const words = process.argv.slice(2);
  const inputs: string[] = command.processedArgs[0];
  const after = words.includes('--') ? words.slice(words.indexOf('--') + 1) : [];
  const before = inputs.slice(0, Math.max(inputs.length - after.length, 0));
  const { arg = [], board, inputFormat } = command.opts();
  if (after.length === 0 || before.length === 0 || board !== undefined || inputFormat !== undefined) return;
  const contents = (paths: string[]) => Promise.all(paths.map(contentOf));
  if ((await contents(before)).every((content) => content === 'trace' || content === 'pipe')) return;
  if (!(await contents(after)).includes('other')) {
    printMessage('what follows -- is read as more inputs; to pass such a file to the program, use --arg');
    return;
  }
  command.processedArgs[0] = before;
  command.setOptionValue('arg', [...arg, ...after]);
}

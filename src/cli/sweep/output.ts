// What a sweep or a search says and writes when it ends.
import { join } from 'node:path';
import { studyCsv } from '../../report/csv.ts';
import { count, counted } from '../../report/quantities.ts';
import { sweepHtml } from '../../report/sweep.ts';
import { printable } from '../../report/table.ts';
import type { SweepResult } from '../../sweep/results.ts';
import { OutputFile } from '../host/files.ts';
import { EXIT } from '../terminal/exit.ts';
import { printMessage, printWarning } from '../terminal/messages.ts';
import { checkFolder, makeFolder } from './store.ts';

export function checkOutput(folder: string): void {
  checkFolder(folder, 'results.csv');
}

export function printProblems({ failures, warnings }: SweepResult): void {
  for (const warning of warnings) printWarning(printable(warning));
  for (const { input, designs, error } of failures)
    printMessage(
      `${counted(designs.length, 'row')} of ${printable(input)} failed: ${error.split('\n').map(printable).join('\n')}`,
    );
  if (failures.length > 0) process.exitCode = EXIT.badInput;
}

export function rowSources({ results }: SweepResult, reused: number): string {
  return `${count(results.length - reused)} new, ${count(reused)} from the store`;
}

export async function writeResults(result: SweepResult, folder: string): Promise<void> {
  const contents = {
    'results.csv': [studyCsv(result)],
    'results.json': jsonOf(result),
    'report.html': [await sweepHtml(result)],
  };
  makeFolder(folder);
  const files = Object.entries(contents).map(([name, pieces]) => {
    const file = new OutputFile(join(folder, name));
    for (const piece of pieces) file.write(piece);
    return file;
  });
  for (const file of files) file.commit();
}

/** A row at a time, since the whole may be more than a string can hold. */
export function* jsonOf({ results, ...rest }: SweepResult): Generator<string> {
  yield `${JSON.stringify(rest, null, 2).slice(0, -2)},\n  "results": [`;
  for (const [index, row] of results.entries()) yield `${index > 0 ? ',' : ''}\n    ${JSON.stringify(row)}`;
  yield '\n  ]\n}\n';
}

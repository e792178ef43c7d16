// Which processor a source is for, when an editor has no flag to go by.
import { builtInBoard } from '../boards/registry.ts';
import { cpuEntries, loadCpu } from '../cpus/registry.ts';
import { tryAssemble } from '../linker/assemble.ts';
import { isBuiltInBoard } from './choose-board.ts';
import { declaredCpu } from './source.ts';
import { suggestedOptions } from './suggested.ts';

const SAMPLED_LINES = 150;

/** What the source itself says, in a directive or in a command that it shows. */
export async function statedCpu(name: string, bytes: Uint8Array): Promise<string | undefined> {
  const { cpu, board = '' } = suggestedOptions(name, bytes);
  if (cpuEntries().some((entry) => entry.name === cpu)) return cpu;
  return isBuiltInBoard(board) ? (await builtInBoard(board)).cpu : declaredCpu(bytes);
}

/** The one that finds the fewest faults in its instructions. It is sure if they are many, and most assemble. */
export async function guessCpu(text: string): Promise<{ cpu: string; isSure: boolean }> {
  const lines = text.split('\n').filter((line) => /^(\S+:)?\s+[a-z]/i.test(line) && !/include/i.test(line));
  const sample = lines.slice(0, SAMPLED_LINES);
  const scores = [];
  for (const { name } of cpuEntries()) {
    const { diagnostics } = tryAssemble(await loadCpu(name), [{ name, source: sample.join('\n') }], {
      relocatable: true,
    });
    scores.push({ name, faults: diagnostics.filter(({ message }) => !message.includes('is not defined')).length });
  }
  scores.sort((a, b) => a.faults - b.faults);
  return { cpu: scores[0].name, isSure: sample.length >= 20 && scores[0].faults < sample.length / 2 };
}

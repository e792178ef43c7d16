// A project's program, read as `disasm` reads it, and written in any format.
import { cpuEntry } from '../../../cpus/registry.ts';
import type { Image } from '../../../image/image.ts';
import { type OutputFormat, withElfNumbers, writeImage } from '../../../image/write.ts';
import { impliedBoard } from '../../../program/choose-board.ts';
import { filesInMemory } from '../../../program/files.ts';
import { readProgram, resultOf } from '../../../program/open.ts';
import type { Program } from '../../../program/program.ts';
import type { Project } from '../../project.ts';

/** A processor that needs a board gets the one on which the debugger runs it, so both show the same addresses. */
export async function readProject(
  { main, files, cpu, board, origin }: Project,
  warn: (message: string) => void = () => {},
): Promise<Program> {
  const request = { path: main, files: filesInMemory(files), cpu, board, origin };
  let opened = await readProgram(request);
  const known = opened.result?.cpu.name ?? cpu;
  const implied = board === undefined && known !== undefined ? await impliedBoard(known) : undefined;
  if (implied) opened = await readProgram({ ...request, cpu: known, board: implied });
  return resultOf(opened, ({ message }) => warn(message));
}

/** An image whose file did not name its processor is given one, for the formats that need it. */
export function imageFile({ cpu, name }: Program, original: Image, format: OutputFormat): Uint8Array {
  if (format !== 'elf' && format !== 'aout') return writeImage(original, format);
  const image = withElfNumbers(original, name);
  if (image.machine?.format === 'elf') return writeImage(image, format);
  const { id = 0, flags = 0 } = cpuEntry(cpu.name).objectIds.find((each) => each.format === 'elf') ?? {};
  const machine = { format: 'elf', id, flags, bigEndian: cpu.encoding.bigEndian } as const;
  return writeImage({ ...image, cpu: cpu.name, machine }, format);
}

import type { Diagnostic } from '../../assembler/source/diagnostics.ts';
import { readBoardFile } from '../../boards/file/index.ts';
import { type SampleStream, streamDevice } from '../../boards/io/stream.ts';
import { readTimedInput } from '../../boards/io/timed-input.ts';
import { MemorySystem } from '../../hosted/memory-system.ts';
import { boardFor } from '../../program/choose-board.ts';
import { loadProgram } from '../../program/load.ts';
import { startProgram, type Target } from '../../program/start.ts';
import { readSamples } from '../../samples/read.ts';
import { bytesOf, fileOf, type Project } from '../project.ts';

const USUAL_RATE = 8000;
const SWEEP = { samples: 1024, amplitude: 12_000 };

export interface Opened {
  target: Target;
  /** What is played into the board, if it takes samples. */
  stream?: SampleStream;
}

/** The project's samples, or else a tone that rises through the whole band. */
function streamOf(project: Project): SampleStream {
  const file = fileOf(project, project.samples);
  if (file !== undefined) {
    const { samples, rate = USUAL_RATE } = readSamples(project.samples ?? '', bytesOf(file));
    return { samples, rate };
  }
  const { samples: length, amplitude } = SWEEP;
  const samples = Int16Array.from({ length }, (_, at) => amplitude * Math.sin((Math.PI * at * at) / (2 * length)));
  return { samples, rate: USUAL_RATE };
}

/** A machine that is ready to run the project. */
export async function openProject(
  project: Project,
  options: { onWarning?(warning: Diagnostic): void; stream?: SampleStream } = {},
): Promise<Opened> {
  const { main, cpu, origin, stdin } = project;
  const readFile = (path: string) => fileOf(project, path);
  const boardFile = fileOf(project, project.board);
  const spec = await (boardFile === undefined
    ? boardFor(cpu, project.board)
    : readBoardFile(project.board ?? '', boardFile));
  const { onWarning } = options;
  const program = await loadProgram(main, bytesOf(readFile(main) ?? ''), {
    cpu,
    origin,
    board: spec,
    readFile,
    onWarning,
  });
  const system = new MemorySystem({ stdin, files: project.files, onOutput() {} });
  const target = await startProgram(program, { board: spec, system });
  const { board } = target;
  const input = fileOf(project, project.input);
  if (board && input !== undefined) board.schedule(readTimedInput(project.input ?? '', input, board));
  const player = board && streamDevice(board);
  if (!player) return { target };
  const stream = options.stream ?? streamOf(project);
  board.input({ type: 'device', name: player, data: stream });
  return { target, stream };
}

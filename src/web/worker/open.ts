// A project of the page, as a request to open its program.
import { type SampleStream, streamDevice } from '../../boards/io/stream.ts';
import { MemorySystem } from '../../hosted/memory-system.ts';
import { bytesOf, filesInMemory } from '../../program/files.ts';
import { type Opened, openProgram, resultOf } from '../../program/open.ts';
import type { Target } from '../../program/start.ts';
import { readSamples } from '../../samples/read.ts';
import { fileOf, type Project } from '../project.ts';

const USUAL_RATE = 8000;
const SWEEP = { samples: 1024, amplitude: 12_000 };

/** The project's samples, or else a tone that rises through the whole band. */
function streamOf(project: Project): SampleStream & { notes?: string[] } {
  const file = fileOf(project, project.samples);
  if (file !== undefined) {
    const { samples, rate = USUAL_RATE, notes } = readSamples(project.samples ?? '', bytesOf(file));
    return { samples, rate, notes };
  }
  const { samples: length, amplitude } = SWEEP;
  const samples = Int16Array.from({ length }, (_, at) => amplitude * Math.sin((Math.PI * at * at) / (2 * length)));
  return { samples, rate: USUAL_RATE };
}

export function openProjectProgram({
  main,
  files,
  cpu,
  board,
  origin,
  input,
  hints,
  stdin,
}: Project): Promise<Opened<Target>> {
  const system = new MemorySystem({ stdin, files, onOutput() {} });
  return openProgram({ path: main, files: filesInMemory(files), cpu, board, origin, input, hints, system });
}

/** Plays samples into a board that takes them, and gives what it plays. */
export function playProjectSamples(
  { board }: Target,
  project: Project,
  given?: SampleStream,
): SampleStream | undefined {
  const player = board && streamDevice(board);
  if (!player) return undefined;
  const stream = given ?? streamOf(project);
  board.input({ type: 'device', name: player, data: stream });
  return stream;
}

/** A machine that is ready to run the project. It throws the project's errors. */
export async function openProject(project: Project, stream?: SampleStream): Promise<{ target: Target }> {
  const target = resultOf(await openProjectProgram(project));
  playProjectSamples(target, project, stream);
  return { target };
}

import type { Stop } from '../../engine/stop.ts';
import { InputError } from '../../errors.ts';
import type { Image } from '../../image/image.ts';
import { describeFault } from '../../program/describe.ts';
import type { Target } from '../../program/start.ts';
import type { ReferenceSink, ReferenceSource, Region } from '../../trace/references.ts';
import { RunLoop } from '../run-loop.ts';
import { drive } from '../task.ts';

/** Short enough for a sink's back-pressure and a progress bar, long enough to cost nothing. */
const SLICE_CYCLES = 500_000;

/** A program under study that faulted. */
export class GuestFaultError extends InputError {}

/** Which of an operating system's references are wanted. */
export interface SystemOptions {
  /** Only those that are made in this mode. */
  mode?: 'user' | 'kernel';
  /** Also those that bypass the TLB through a linear segment. */
  linear?: boolean;
  /** The program that the system runs, for its regions. */
  userImage?: Image;
}

function sectionsOf({ sections }: Image): Region[] {
  return sections
    .filter(({ allocated, size }) => allocated && size > 0)
    .map(({ address, size, executable }) => ({
      kind: executable ? 'code' : 'global',
      start: address,
      end: address + size,
    }));
}

/** A kernel's image says nothing of its tasks, whose regions are better inferred. */
function regionsOf({ program, process, machine }: Target, userImage?: Image): Region[] {
  if (userImage) return sectionsOf(userImage);
  return machine.memory.spaces?.knowsTables ? [] : [...sectionsOf(program.image), ...(process?.regions ?? [])];
}

/** Counts the references of each mode, and passes on those of `mode`. A batch never spans a change of mode. */
function byMode({ machine }: Target, sink: ReferenceSink, mode: SystemOptions['mode']) {
  const { spaces } = machine.memory;
  const counts = { user: 0, kernel: 0 };
  if (!spaces) return { counts, sink };
  const filter: ReferenceSink = {
    event: (event) => sink.event(event),
    references(batch) {
      const now = spaces.isUser ? 'user' : 'kernel';
      counts[now] += batch.length;
      if ((mode ?? now) === now) sink.references(batch);
    },
  };
  return { counts, sink: filter };
}

function leftOutLine(
  { machine, program }: Target,
  counts: { user: number; kernel: number },
  { mode, linear }: SystemOptions,
): string | undefined {
  const { delivered = 0, untranslated = 0 } = machine.recorder ?? {};
  const cause = linear ? 'its MMU was off' : 'its MMU was off, or its segments linear';
  if (delivered === 0 && machine.memory.hasOptionalMmu)
    return `${program.name} made no reference through the TLB: ${cause}`;
  const other = mode === 'user' ? 'kernel' : 'user';
  const leftOut = untranslated + (mode ? counts[other] : 0);
  if (leftOut === 0) return undefined;
  const text = (count: number) => count.toLocaleString('en-US');
  const why = mode
    ? `${text(counts[other])} were made in ${other} mode, and for the others, ${cause}`
    : `for those, ${cause}. Of the rest, ${text(counts.user)} were made in user mode and ${text(counts.kernel)} in kernel mode`;
  return `${text(leftOut)} of the ${text(untranslated + delivered)} references of ${program.name} are left out: ${why}`;
}

/** A program's run as a stream of memory references. It ends when the program does, or after `maxCycles`. */
export function programReferences(
  target: Target,
  maxCycles = Infinity,
  onWarning?: (message: string) => void,
  system: SystemOptions = {},
): ReferenceSource {
  const { machine, program } = target;
  const { spaces } = machine.memory;
  if (spaces) spaces.recordsLinear = system.linear ?? false;
  else if (system.mode || system.linear || system.userImage)
    throw new InputError(
      `--mode, --linear and --user-program need a board with a TLB, and ${program.name} runs on none`,
    );
  return {
    name: program.name,
    async play(sink, onProgress) {
      const modes = byMode(target, sink, system.mode);
      machine.record(modes.sink);
      machine.recorder?.event({ type: 'regions', regions: regionsOf(target, system.userImage), origin: 'image' });
      const loop = new RunLoop(machine, { slice: { cycles: SLICE_CYCLES } });
      const passes = () =>
        void machine.recorder?.event({ type: 'clock', instructions: machine.instructions, cycles: machine.cycles });
      const betweenSlices = async () => {
        onProgress?.(maxCycles === Infinity ? undefined : machine.cycles / maxCycles);
        await sink.ready?.();
      };
      let stop: Stop = { reason: 'limit' };
      for (const untilInstruction of [...(sink.clockAt ?? []), Infinity]) {
        stop = await drive(loop.run({ until: maxCycles, untilInstruction, passes }), betweenSlices, 0);
        if (stop.reason !== 'limit' || machine.cycles >= maxCycles) break;
        await betweenSlices();
      }
      if (stop.reason === 'fault') throw new GuestFaultError(`${program.name}: ${describeFault(target, stop)}`);
      if (stop.reason === 'exit' && stop.status !== 0) onWarning?.(`${program.name} ended with status ${stop.status}`);
      const leftOut = leftOutLine(target, modes.counts, system);
      if (leftOut) onWarning?.(leftOut);
    },
  };
}

import type { Stop } from '../../engine/stop.ts';
import { InputError } from '../../errors.ts';
import { describeFault } from '../../program/describe.ts';
import type { Target } from '../../program/start.ts';
import type { ReferenceSource, Region } from '../../trace/references.ts';
import { RunLoop } from '../run-loop.ts';
import { drive } from '../task.ts';

/** Short enough for a sink's back-pressure and a progress bar, long enough to cost nothing. */
const SLICE_CYCLES = 500_000;

/** A program under study that faulted. */
export class GuestFaultError extends InputError {}

function regionsOf({ program, process }: Target): Region[] {
  const sections = program.image.sections.filter(({ allocated, size }) => allocated && size > 0);
  const fromImage = sections.map(
    ({ address, size, executable }): Region => ({
      kind: executable ? 'code' : 'global',
      start: address,
      end: address + size,
    }),
  );
  return [...fromImage, ...(process?.regions ?? [])];
}

/** A program's run as a stream of memory references. It ends when the program does, or after `maxCycles`. */
export function programReferences(
  target: Target,
  maxCycles = Infinity,
  onWarning?: (message: string) => void,
): ReferenceSource {
  const { machine, program } = target;
  return {
    name: program.name,
    async play(sink, onProgress) {
      machine.record(sink);
      machine.recorder?.event({ type: 'regions', regions: regionsOf(target), origin: 'image' });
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
      const { delivered = 0, untranslated = 0 } = machine.recorder ?? {};
      const cause = 'its MMU was off, or its segments linear';
      if (delivered === 0 && machine.memory.hasOptionalMmu)
        onWarning?.(`${program.name} made no reference through the TLB: ${cause}`);
      else if (untranslated > 0) {
        const [leftOut, all] = [untranslated, untranslated + delivered].map((count) => count.toLocaleString('en-US'));
        onWarning?.(`${leftOut} of the ${all} references of ${program.name} are left out: for those, ${cause}`);
      }
    },
  };
}

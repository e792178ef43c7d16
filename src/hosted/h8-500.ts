// newlib's h8500hms: TRAPA #15 is a call to the host, with the function in R3.

import { VECTOR, vectorName } from '../cpus/h8-500/exceptions.ts';
import { MODELS, type ModelName } from '../cpus/h8-500/model.ts';
import { R, SP } from '../cpus/h8-500/registers.ts';
import { HOST_TRAP } from '../cpus/h8-500/system.ts';
import type { HostedAbi, HostedProcess } from './process.ts';

const FUNCTION = { putCharacter: 6, exit: 33, abort: 34 };
const STANDARD_OUTPUT = 1;
/** As a shell reports a process that SIGABRT ended. */
const ABORTED = 128 + 6;
/** The page registers start as 0, so the stack lies in the first page. */
const PAGE_END = 0x10000;

function serve(process: HostedProcess): void {
  const { core } = process.machine;
  const wanted = core.get(R[3]) & 0xff;
  if (wanted === FUNCTION.putCharacter) process.system.write(STANDARD_OUTPUT, Uint8Array.of(core.get(R[0])));
  else if (wanted === FUNCTION.exit) process.exit(0);
  else if (wanted === FUNCTION.abort) process.exit(ABORTED);
  else core.fault(`R3 asks for host call ${wanted}; there are 6 (write R0), 33 (exit) and 34 (abort)`);
}

/** The processor has just taken a vector. It is none if it is empty, or if the program starts where it lies. */
function checkHandler({ machine: { core } }: HostedProcess, vector: number, isOverwritten: boolean): void {
  if (core.pc !== 0 && !isOverwritten) return;
  core.fault(`${vectorName(vector)?.replace('_', ' ')} exception, and the program has no vector ${vector}`);
}

export function abiOf(name: ModelName): HostedAbi {
  return {
    memory: () => ({ start: 0, size: 2 ** MODELS[name].addressBits }),
    start(process) {
      const { core } = process.machine;
      const vectorsBeforeEntry = Math.floor(core.pc / (MODELS[name].hasPages ? 4 : 2));
      core.set(SP, PAGE_END - 2);
      const stack = { kind: 'stack', start: process.imageEnd, end: PAGE_END } as const;
      return {
        regions: stack.start < stack.end ? [stack] : [],
        call: (vector) =>
          vector === VECTOR.trap + HOST_TRAP
            ? serve(process)
            : checkHandler(process, vector, vector >= vectorsBeforeEntry),
      };
    },
  };
}

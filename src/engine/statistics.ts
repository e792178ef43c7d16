/** Why WebAssembly unwound its stack and returned to JavaScript. */
export type Exit =
  /** An event or a limit was due, or the slice was over. */
  | 'budget'
  /** An access changed something that the loop looks at: it raised an interrupt, changed a mapping or stopped the run. */
  | 'device'
  | 'helper'
  | 'fault'
  /** Code was translated, or translated code was overwritten. */
  | 'code'
  /** The next instruction has a breakpoint, or only the reference interpreter can run it. */
  | 'reference'
  /** Guest calls went deeper than the host's stack is allowed to. */
  | 'depth'
  | 'polling';

/** Where the time of a machine went. It counts all that was run, replays included, and is no part of a snapshot. */
export interface Statistics {
  /** `skipped` are the turns of polling loops that were counted but not run. */
  instructions: { reference: number; firstTier: number; translated: number; skipped: number };
  /** The first tier's templates, and the functions that they share. */
  templates: { made: number; handlers: number };
  /**
   * `evicted` made room for others; `invalidated` were overwritten, regrown, or dropped for a debugger's sake.
   * `instructions` were translated for all that were made.
   */
  regions: { made: number; evicted: number; invalidated: number; modules: number; instructions: number };
  /** How often a region handed an instruction to the first tier. */
  sideExits: number;
  exits: Record<Exit, number>;
}

export function noStatistics(): Statistics {
  return {
    instructions: { reference: 0, firstTier: 0, translated: 0, skipped: 0 },
    templates: { made: 0, handlers: 0 },
    regions: { made: 0, evicted: 0, invalidated: 0, modules: 0, instructions: 0 },
    sideExits: 0,
    exits: { budget: 0, device: 0, helper: 0, fault: 0, code: 0, reference: 0, depth: 0, polling: 0 },
  };
}

/** The common causes are spelled out, since a property whose name varies is slow to reach. */
export function countExit({ exits }: Statistics, exit: Exit): void {
  if (exit === 'helper') exits.helper++;
  else if (exit === 'device') exits.device++;
  else if (exit === 'fault') exits.fault++;
  else if (exit === 'budget') exits.budget++;
  else exits[exit]++;
}

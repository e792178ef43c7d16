// Frames as the source has them: an inlined call is a frame too.

import type { DebugInfo } from '../../image/dwarf/debug-info.ts';
import type { Entry } from '../../image/dwarf/entry.ts';
import { TAG } from '../../image/dwarf/format.ts';
import type { Target } from '../../program/start.ts';
import { placeOf } from '../describe.ts';
import { peekByte } from '../inspect.ts';
import type { SourcePlace } from '../traps.ts';
import { MachineFrame } from './unwind.ts';

/** What names mean at an address. */
export interface Scope {
  info?: DebugInfo;
  /** The function or inlined call, and then the blocks within it. Empty without debugging information. */
  entries: readonly Entry[];
}

export interface SourceFrame extends Scope {
  machineFrame: MachineFrame;
  place?: SourcePlace;
  isInlined: boolean;
}

export const MOST_FRAMES = 10_000;

/** Innermost first. */
function scopesAt({ program }: Target, address: number): Scope[] {
  const info = program.debugInfoAt(address);
  const scopes: { info?: DebugInfo; entries: Entry[] }[] = [];
  for (const entry of info?.scopesAt(address) ?? []) {
    if (entry.tag === TAG.block) scopes[0].entries.push(entry);
    else scopes.unshift({ info, entries: [entry] });
  }
  return scopes.length > 0 ? scopes : [{ entries: [] }];
}

export function scopeAt(target: Target, address: number): Scope {
  return scopesAt(target, address)[0];
}

export function sourceFramesOf(machineFrame: MachineFrame): SourceFrame[] {
  const { target, address } = machineFrame;
  const scopes = scopesAt(target, address);
  return scopes.map((scope, index) => ({
    ...scope,
    machineFrame,
    place: index === 0 ? placeOf(target, address) : scope.info?.callPlaceOf(scopes[index - 1].entries[0]),
    isInlined: index < scopes.length - 1,
  }));
}

/** From the innermost out, as far as `main`, or as the stack makes sense. */
export function* sourceFrames(target: Target): Generator<SourceFrame, void> {
  let frame: MachineFrame | undefined = MachineFrame.innermost(target);
  for (let count = 0; frame && count < MOST_FRAMES; count++) {
    const frames = sourceFramesOf(frame);
    yield* frames;
    const caller: MachineFrame | undefined = frame.caller;
    if (!caller || peekByte(target.machine, caller.pc) === undefined) return;
    if (frames.at(-1)?.entries[0]?.name === 'main' && !target.program.debugInfoAt(caller.address)) return;
    if (caller.state === 'called' && frame.state === 'called' && (caller.top ?? Infinity) <= (frame.top ?? 0)) return;
    frame = caller;
  }
}

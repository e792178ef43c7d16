import type { AreaSpec } from '../../../engine/address-map.ts';
import type { BusTiming } from '../../../isa/datapath.ts';
import type { MemoryMap } from '../../core/services.ts';

/** Gives each area that is off the chip the timing that a bus controller's registers ask for. */
export function retime(memory: MemoryMap, timingOf: (wired: BusTiming, area: AreaSpec) => BusTiming): void {
  for (const area of memory.map.areas) {
    if (!area.timing || area.timing.onChip) continue;
    const [wanted, now] = [timingOf(area.timing, area), memory.timings[memory.busClassAt(area.start)]];
    const differs = wanted.width !== now.width || wanted.states !== now.states || wanted.waits !== now.waits;
    if (differs) memory.setTiming(area.start, area.size, wanted);
  }
}

/** By the low four bits of WSCR or WCR. Nothing holds the WAIT pin low, so only programmed waits count. */
export function programmedWaits(control: number): number {
  const mode = (control >> 2) & 3;
  return mode === 0 || mode === 2 ? control & 3 : 0;
}

export function applyWaitControl(memory: MemoryMap, control: number): void {
  const waits = programmedWaits(control);
  retime(memory, (wired) => ({ ...wired, waits: wired.waits + waits }));
}

/** Status flags as every H8 module has them: one clears when 0 is written to it after it was read as 1. */
export interface Flags {
  flags: number;
  seen: number;
}

export function noteRead(state: Flags, visible = -1): void {
  state.seen |= state.flags & visible;
}

/** `zeros` has a 1 for each flag that 0 is written to. Gives the flags that clear. */
export function clearSeen(state: Flags, zeros: number): number {
  const cleared = state.seen & zeros;
  forceClear(state, cleared);
  return cleared;
}

export function forceClear(state: Flags, flags: number): void {
  state.flags &= ~flags;
  state.seen &= ~flags;
}

/** Moves bit n of `mask` to bit `positions[n]`. */
export function spread(mask: number, positions: readonly number[]): number {
  let value = 0;
  for (let bit = 0; bit < positions.length; bit++) value |= ((mask >> bit) & 1) << positions[bit];
  return value;
}

/** The reverse of `spread`. */
export function gather(value: number, positions: readonly number[]): number {
  let mask = 0;
  for (let bit = 0; bit < positions.length; bit++) mask |= ((value >> positions[bit]) & 1) << bit;
  return mask;
}

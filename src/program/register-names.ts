import type { BoardSpec } from '../boards/core/spec.ts';

/** The names of a board's I/O registers, by address. */
export async function registerNames(spec: BoardSpec): Promise<Map<number, string>> {
  const { buildBoard } = await import('../boards/build.ts');
  const { registers } = await buildBoard(spec);
  return new Map(registers.toReversed().map(({ address, name }) => [address, name]));
}

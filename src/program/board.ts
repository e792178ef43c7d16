import { buildBoard } from '../boards/build.ts';
import type { Board } from '../boards/core/board.ts';
import { boot, loadImage } from '../boards/core/load-image.ts';
import type { BoardSpec } from '../boards/core/spec.ts';
import type { Engine } from '../engine/machine.ts';
import { InputError } from '../errors.ts';
import type { Image } from '../image/image.ts';
import type { Program } from './program.ts';

export interface BoardOptions {
  engine?: Engine;
  /** By default, the program's own. */
  board?: BoardSpec;
  /** Loaded before the program, such as a boot ROM. */
  otherImages?: readonly { name: string; image: Image }[];
  /** A byte address or a symbol to start at, in place of the reset vector. */
  entry?: number | string;
}

export async function startOnBoard(
  { name, cpu, image }: Program,
  spec: BoardSpec,
  options: BoardOptions,
): Promise<Board> {
  const { engine, entry, otherImages = [] } = options;
  const board = await buildBoard(spec, { cpu, engine });
  const files = [...otherImages, { name, image }];
  for (const file of files) loadImage(board, file.name, file.image);
  boot(
    board,
    image,
    files.map((file) => file.image),
    typeof entry === 'string' ? addressOf(entry, files) : entry,
  );
  return board;
}

function addressOf(name: string, files: readonly { image: Image }[]): number {
  const symbols = files.flatMap(({ image }) => image.symbols).filter(({ section }) => section !== 'undefined');
  const symbol = symbols.findLast((each) => each.name === name) ?? symbols.findLast((each) => each.name === `_${name}`);
  if (!symbol) throw new InputError(`cannot start at ${name}: there is no such symbol`);
  return symbol.value;
}

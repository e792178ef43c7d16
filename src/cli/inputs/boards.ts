import { existsSync } from 'node:fs';
import type { BoardSpec } from '../../boards/core/spec.ts';
import { readBoardFile } from '../../boards/file/index.ts';
import { boardNames, builtInBoard } from '../../boards/registry.ts';
import { cpuEntry } from '../../cpus/registry.ts';
import { InputError } from '../../errors.ts';
import { readImage } from '../../image/read.ts';
import type { BoardOptions } from '../../program/board.ts';
import { boardFor } from '../../program/choose-board.ts';
import { displayName, readInput } from '../host/files.ts';
import type { TargetFlags } from '../options/target-options.ts';

/** What `--board` names: a built-in board, or else a board file. */
export async function openBoard(name: string): Promise<BoardSpec> {
  const isFile = !boardNames().includes(name.toLowerCase()) && (/[./\\]/.test(name) || existsSync(name));
  if (!isFile) return builtInBoard(name);
  return readBoardFile(displayName(name), readInput(name));
}

/** The board that the flags name or imply, and the images of `--load`. */
export async function boardOptions(flags: TargetFlags): Promise<BoardOptions> {
  const cpu = flags.cpu?.toLowerCase();
  const board = await (flags.board === undefined ? boardFor(cpu, undefined) : openBoard(flags.board));
  if (board && cpu !== undefined && ![board.cpu, ...(board.otherCpus ?? [])].includes(cpuEntry(cpu).name))
    throw new InputError(`the board ${board.name} has the ${board.cpu}, not the ${cpu}`);
  const otherImages = flags.load?.map((request) => {
    const { path, origin = board?.origin } = splitLoadRequest(request);
    return { name: displayName(path), image: readImage(readInput(path), displayName(path), { origin }) };
  });
  const entry = /^(0x[\da-f]{1,8}|\d{1,9})$/i.test(flags.entry ?? '') ? Number(flags.entry) : flags.entry;
  return { board, otherImages, entry };
}

/** Takes `file@address` apart. */
export function splitLoadRequest(request: string): { path: string; origin?: number } {
  const [, path, address] = /^(.+)@(0x[\da-f]{1,8}|\d{1,9})$/i.exec(request) ?? [];
  return path ? { path, origin: Number(address) } : { path: request };
}

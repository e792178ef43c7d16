// `--flash`: keeps a board's flash in a file from one run to the next.
import fs from 'node:fs';
import { type Flash, flashesOf } from '../../boards/io/flash.ts';
import type { Memory } from '../../engine/memory.ts';
import { InputError } from '../../errors.ts';
import { storedRuns } from '../../image/sections.ts';
import type { Target } from '../../program/start.ts';
import { OutputFile, readInput } from '../host/files.ts';
import { printWarning } from '../terminal/messages.ts';

const ERASED = 0xff;

/** Takes `[NAME=]FILE` apart. */
export function splitFlashRequest(request: string): { name?: string; path: string } {
  const [, name, path] = /^(?:([\w-]+)=)?(.*)$/s.exec(request) as string[];
  return { name, path };
}

const cellsOf = ({ ram }: Memory, { storage, size }: Flash) => ram.subarray(storage, storage + size);

/** The file goes beneath what was loaded, as if the program had been flashed over it. */
function loadBeneath({ machine: { memory }, program }: Target, flash: Flash, path: string, saved: Uint8Array): void {
  const cells = cellsOf(memory, flash);
  const merged = Uint8Array.from(saved);
  for (let at = 0; at < cells.length; at++) if (cells[at] !== ERASED) merged[at] = cells[at];
  for (const { address, bytes } of storedRuns(program.image)) {
    const at = memory.map.storageOf(address, bytes.length) - flash.storage;
    if (at >= 0 && at < flash.size) merged.set(bytes, at);
  }
  let replaced = 0;
  for (let at = 0; at < saved.length; at++) if (saved[at] !== ERASED && saved[at] !== merged[at]) replaced++;
  if (replaced > 0)
    printWarning(`${program.name} replaces ${replaced} bytes of ${path}; to run that as it is, name it as the program`);
  memory.writeStorage(flash.storage, merged);
}

function open(target: Target, flash: Flash, path: string): () => void {
  const status = fs.statSync(path, { throwIfNoEntry: false });
  if (path === '-' || path === '' || (status && !status.isFile()))
    throw new InputError(`--flash needs an ordinary file, not "${path}"`);
  if (status && status.size !== flash.size)
    throw new InputError(
      `${path} has ${status.size} bytes, but ${flash.name} has ${flash.size}; ` +
        'to start from a smaller image, run that and give --flash the name of a new file',
    );
  const saved = status && readInput(path);
  if (saved) loadBeneath(target, flash, path, saved);
  const file = new OutputFile(path);
  return () => {
    const cells = cellsOf(target.machine.memory, flash);
    if (saved && Buffer.compare(saved, cells) === 0) return file.discard();
    file.write(cells);
    file.commit();
  };
}

/** Loads the files that exist. Call the result when the run ends, to replace those whose flash has changed. */
export function openFlashFiles(target: Target, requests: readonly string[]): () => void {
  const flashes = target.board ? flashesOf(target.board) : [];
  const paths = new Map<Flash, string>();
  for (const { name, path } of requests.map(splitFlashRequest)) {
    const flash = flashes.find((each) => name === undefined || each.name === name);
    if (flashes.length === 0) throw new InputError('--flash needs a board with a nor-flash device, such as etrax100lx');
    if (!flash)
      throw new InputError(`the board has no flash "${name}"; it has ${flashes.map((each) => each.name).join(', ')}`);
    if (paths.has(flash) || [...paths.values()].includes(path))
      throw new InputError('each flash needs a file of its own; write --flash NAME=FILE');
    paths.set(flash, path);
  }
  const savers = [...paths].map(([flash, path]) => open(target, flash, path));
  return () => {
    for (const save of savers) save();
  };
}

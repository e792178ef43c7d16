// The order of evidence: what the user and the file state, then vectors, then what merely reads as code.
import type { Image } from '../../image/image.ts';
import { hex } from '../../text/hex.ts';
import { type Areas, Mark } from '../areas.ts';
import type { Findings } from '../findings.ts';
import type { Hints } from '../hints.ts';
import { addressesIn } from '../operands.ts';
import { stringSize } from '../strings.ts';
import { Follower } from './follower.ts';

/** The most padding that is skipped between one function and the next. */
const PADDING_BYTES = 16;

/** Finds the code of an image. */
export function explore(findings: Findings, image: Image, hints: Hints, guesses: boolean): Follower {
  const { areas } = findings;
  const follower = new Follower(findings, hints.targets);
  const ends: number[] = [];
  const mentioned: number[] = [];
  const isData = new Set<number>();
  follower.onEnd = (address) => ends.push(address);
  follower.onInstruction = (instruction) => {
    for (const address of addressesIn(areas, instruction))
      if (follower.stepper.isDisplacement(instruction, address)) {
        isData.add(address);
        findings.indexing.add(areas.ofCode(instruction.address));
      } else mentioned.push(address);
  };

  for (const { address, registers } of hints.entries)
    follower.follow(address, new Map([...follower.stepper.usual, ...registers]));
  const hasEntry = image.entry !== undefined && areas.mayHoldCode(image.entry);
  const hasVectors = followVectors(findings, follower, hasEntry ? image.entry : undefined);
  if (hasEntry) start(findings, follower, image.entry as number);
  const placed = image.symbols.filter(({ section, value }) => typeof section === 'number' && areas.mayHoldCode(value));
  // Some compilers give their functions a size, but no type.
  for (const { kind, value, size } of placed)
    if (kind === 'function' || (kind === 'label' && size > 0 && follower.trial.holdsTogether(value)))
      follower.follow(value);
  const first = areas.all.find(({ section }) => section.executable);
  if (first && !hasVectors && follower.nodes.size === 0) start(findings, follower, first.start);
  if (!guesses) return follower;

  function guess(address: number, isStated = false): void {
    if (!follower.trial.looksLikeCode(address) || isData.has(address)) return;
    if (!isStated) findings.guesses.add(address);
    follower.follow(address);
  }
  // One function usually follows another. That is better evidence than a number that happens to point into code.
  function guessNeighbours(): void {
    for (let end = ends.pop(); end !== undefined; end = ends.pop()) {
      const next = afterPadding(areas, end + stringSize(areas, end, 8));
      guess(next);
      if (areas.markAt(next) !== Mark.Code) guess(end);
    }
  }
  for (const { kind, value } of placed) if (kind === 'object') isData.add(value);
  for (const { accesses } of follower.nodes.values()) for (const { address } of accesses) isData.add(address);
  for (const { kind, value, name } of placed) if (kind === 'label' && !name.startsWith('.L')) guess(value, true);
  for (const { start } of areas.all) if (![1, 2, 3].some((offset) => isData.has(start + offset))) guess(start);
  const stored = storedAddresses(areas);
  for (;;) {
    guessNeighbours();
    const address = mentioned.pop() ?? stored.next().value;
    if (address === undefined) return follower;
    guess(address);
  }
}

function start(findings: Findings, follower: Follower, address: number): void {
  if (!findings.names.has(address)) findings.names.set(address, 'start');
  follower.follow(address);
  follower.adoptPages();
}

/** A program need not have vectors, so they count only if the reset vector leads to code beyond itself. */
function followVectors(findings: Findings, follower: Follower, entry: number | undefined): boolean {
  const { areas } = findings;
  const vectors = (areas.cpu.vectors?.((address, size) => areas.peek(areas.unmirrored(address), size)) ?? []).map(
    (v) => ({ ...v, address: areas.unmirrored(v.address), target: areas.unmirrored(areas.ofCode(v.target)) }),
  );
  const [reset] = vectors;
  function remarkOn({ address, name, target }: typeof reset): void {
    const cause = areas.at(target) ? 'does not decode' : 'is outside the image';
    findings.doubts.set(address, `${name}: its handler at ${hex(target)} ${cause}`);
  }
  const holds = ({ address, size }: typeof reset, target: number) => target >= address && target < address + size;
  if (!reset || !areas.decode(reset.target)) return false;
  // Where a vector is an instruction, it is its own target.
  const isStored = reset.target !== reset.address || areas.peek(reset.address, reset.size as 2 | 4) === reset.target;
  if (isStored && areas.cpu.encoding.bytesPerAddress === 1) {
    if (holds(reset, reset.target) || (entry !== undefined && holds(reset, entry))) return false;
    if (!follower.trial.holdsTogether(reset.target) && follower.trial.holdsTogether(reset.address)) return false;
  }
  let doubtful: typeof vectors = [];
  let isUnbroken = true;
  for (const vector of vectors) {
    const { address, size, name, target } = vector;
    if (entry !== undefined && holds(vector, entry) && target !== entry) break;
    if (areas.cpu.encoding.bytesPerAddress === 1) {
      // A short table is followed at once by code or data.
      if (!areas.isFree(address, size)) break;
      const isUsed = vector === reset || areas.markAt(target) === Mark.Code || follower.trial.holdsTogether(target);
      if (!isUsed || holds(vector, target)) {
        if ([0, 2 ** (8 * size) - 1].includes(areas.peek(address, size as 2 | 4) ?? 0)) continue;
        // What follows a short table is no vector, so it takes a later one that is used, or an address in the image.
        if (isUnbroken && areas.at(target) && stringSize(areas, address) === 0) remarkOn(vector);
        else doubtful.push(vector);
        isUnbroken = false;
        continue;
      }
      for (const earlier of doubtful) remarkOn(earlier);
      [doubtful, isUnbroken] = [[], true];
      areas.claim(address, size, Mark.Pointer);
      findings.pointers.set(address, { target });
      findings.notes.set(address, name.startsWith('vector') ? name : `${name} vector`);
    }
    if (!findings.names.has(target)) findings.names.set(target, name);
    follower.follow(target);
    if (vector === reset) follower.adoptPages();
  }
  return true;
}

function afterPadding(areas: Areas, start: number): number {
  const { unitBytes, bytesPerAddress } = areas.cpu.encoding;
  let address = Math.ceil(start / unitBytes) * unitBytes;
  const isPadding = () => areas.isFree(address, 2) && [0, 0xffff].includes(areas.peek(address, 2) as number);
  while (bytesPerAddress === 1 && address < start + PADDING_BYTES && isPadding()) address += 2;
  return address;
}

/** The numbers among unclaimed bytes that could be addresses of code. */
function* storedAddresses(areas: Areas): Generator<number, undefined> {
  if (areas.cpu.encoding.bytesPerAddress > 1) return;
  const size = areas.pointerSize;
  for (const area of areas.all) {
    for (let address = area.start; address + size <= area.end; address++) {
      const target = areas.numberIn(area, address, size);
      if (!areas.isFree(address, size, area) || !areas.mayHoldCode(target)) continue;
      // Any two bytes point somewhere in a small address space, so it takes a table of them.
      if (size === 4 || isInTable(areas, address)) yield target;
    }
  }
}

function isInTable(areas: Areas, address: number): boolean {
  const leadsToCode = (cell: number) => areas.markAt(areas.peek(cell, 2) ?? -1) === Mark.Code && areas.isFree(cell, 2);
  return leadsToCode(address - 2) || leadsToCode(address + 2);
}

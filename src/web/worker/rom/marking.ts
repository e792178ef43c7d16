// From a key pressed on some rows of the listing to a change of the hints.
import type { Analysis } from '../../../analysis/analyse.ts';
import { editedHints, type HintEdit } from '../../../analysis/edit-hints.ts';
import { type DataKind, itemSize, parseHints } from '../../../analysis/hints.ts';
import { reservedWords } from '../../../analysis/labels.ts';
import { isTextByte } from '../../../analysis/strings.ts';
import { InputError } from '../../../errors.ts';
import { bytesOf } from '../../../program/files.ts';
import type { Listing } from './listing.ts';

/** `first` and `last` are the addresses of rows. `data` goes through the widths of numbers in turn. */
export type Marking =
  | Extract<HintEdit, { address: number }>
  | { kind: 'data' | 'text' | 'pointers' | 'handlers' | 'unmarked'; first: number; last: number };

const NEXT_WIDTH: Partial<Record<DataKind, DataKind>> = { bytes: 'words', words: 'longs' };

function checkName({ areas, labels }: Analysis, listing: Listing, address: number, name: string): void {
  const [rival] =
    [...labels.all()].find(([at, label]) => at !== address && label.toLowerCase() === name.toLowerCase()) ?? [];
  if (rival !== undefined) throw new InputError(`${name} already names 0x${listing.statements.place(rival)}`);
  if (reservedWords(areas.cpu).has(name.toLowerCase())) throw new InputError(`${name} is a word of the assembler's`);
}

/** A hint knows a parameter by its place, whatever the signature calls it. */
function ownName({ declarations }: Analysis, { address, shown }: { address: number; shown: string }): string {
  const index = declarations.signatures.get(address)?.parameters.findIndex(({ name }) => name === shown) ?? -1;
  return index < 0 ? shown : `arg${index + 1}`;
}

/** Text goes on from a single row to its final zero. */
function endOfText({ areas }: Analysis, start: number): number {
  let end = start;
  for (let byte = areas.peek(end, 1); byte && (isTextByte(byte) || (byte > 0x7f && byte < 0xff)); )
    byte = areas.peek(++end, 1);
  if (end === start) throw new InputError('no text starts here; select rows to mark them all the same');
  return areas.peek(end, 1) === 0 ? end + 1 : end;
}

export function hintsAfter(
  analysis: Analysis,
  listing: Listing,
  text: string,
  fileName: string,
  marking: Marking,
): string {
  const { areas } = analysis;
  const hints = parseHints(bytesOf(text), fileName, areas.cpu);
  function edited(edit: HintEdit): string {
    try {
      return editedHints(text, fileName, areas.cpu, edit);
    } catch (error) {
      // The file was sound, so the fault is in a line that it does not have.
      if (!(error instanceof InputError && error.message.startsWith(`${fileName}:`))) throw error;
      throw new InputError(error.message.slice(fileName.length).replace(/^[:\d]+ /, ''));
    }
  }
  if ('address' in marking) {
    if (marking.kind === 'name') checkName(analysis, listing, marking.address, marking.name);
    if (marking.kind === 'code' && !areas.decode(marking.address))
      throw new InputError(`there is no instruction at 0x${listing.statements.place(marking.address)}`);
    return edited(marking.kind === 'local' ? { ...marking, shown: ownName(analysis, marking) } : marking);
  }
  const { first: start, last } = marking;
  const item = listing.itemAt(last);
  if (!item || areas.at(start) !== item.area) throw new InputError('select rows within one section');
  let end = item.address + item.size;
  if (marking.kind === 'unmarked') return edited({ kind: 'unmarked', start, end });
  const marked = hints.data.find((range) => range.start === start);
  const kind = marking.kind === 'data' ? ((marked && NEXT_WIDTH[marked.kind]) ?? 'bytes') : marking.kind;
  if (kind === 'text' && start === last) end = endOfText(analysis, start);
  else if (marked && start === last) end = marked.end;
  const size = itemSize(areas, kind);
  // Rounding up gives a short row one whole item.
  end = start + Math.max(Math.floor((end - start) / size), 1) * size;
  if (end > item.area.end) throw new InputError(`the section ends within these ${kind}`);
  return edited({ kind, start, end });
}

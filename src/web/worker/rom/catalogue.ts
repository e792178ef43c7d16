// The lists beside the listing: functions, strings, variables, references and what a search finds.
import type { Analysis } from '../../../analysis/analyse.ts';
import { Mark } from '../../../analysis/areas.ts';
import { type FoundFunction, functionsOf } from '../../../analysis/functions.ts';
import { lastAtOrBefore } from '../../../image/symbols.ts';
import { FIRST_ITEM_KIND, type Listed, type Uses } from '../../rom/answers.ts';
import { turn } from '../turn.ts';
import type { Listing } from './listing.ts';

const MOST_LISTED = 1000;
const LONGEST_SHOWN_STRING = 200;
const ROWS_PER_TURN = 2000;

const squeezed = (text: string) => text.toLowerCase().replace(/\s+/g, ' ').replaceAll(', ', ',');
const times = (count: number) => `${count}×`;

export class Catalogue {
  private readonly found: FoundFunction[];

  constructor(
    private readonly analysis: Analysis,
    private readonly listing: Listing,
  ) {
    this.found = functionsOf(analysis);
  }

  /** Code that several functions share goes to the nearest before it. */
  functionAt(address: number): FoundFunction | undefined {
    const near = this.found[lastAtOrBefore(this.found, address, (each) => each.address)];
    if (near?.nodes.has(address)) return near;
    const owner = this.analysis.nodes.has(address) ? this.found.find(({ nodes }) => nodes.has(address)) : undefined;
    return owner ?? (near && address < near.address + near.size ? near : undefined);
  }

  functions(): Listed[] {
    return this.found.map(({ address, name, size }) => ({ address, text: name, detail: `${size} B` }));
  }

  strings(): Listed[] {
    const { items, kinds } = this.listing;
    return items.flatMap(({ kind, area, address }, index) => {
      const { bytes, marks } = area;
      const first = address - area.start;
      if (kind !== 'text' || kinds[index] < FIRST_ITEM_KIND || (marks[first] !== Mark.Text && bytes[first - 1] !== 0))
        return [];
      let end = first;
      while (end - first < LONGEST_SHOWN_STRING && bytes[end] && (end === first || marks[end] === Mark.Inside)) end++;
      const uses = this.analysis.referencesTo.get(address)?.length;
      const text = JSON.stringify(String.fromCharCode(...bytes.subarray(first, end)));
      return end > first ? { address, text, detail: uses ? times(uses) : undefined } : [];
    });
  }

  /** What code reads or writes, in the image or outside it, and the data that has been given a name. */
  variables(named: Iterable<number>): Listed[] {
    const { findings, areas } = this.analysis;
    const counts = new Map<number, number>();
    for (const address of named) if (areas.markAt(areas.itemStart(address)) !== Mark.Code) counts.set(address, 0);
    for (const { kind, to } of findings.references)
      if (kind === 'read' || kind === 'write') counts.set(to, (counts.get(to) ?? 0) + 1);
    return [...counts]
      .sort(([a], [b]) => a - b)
      .map(([address, count]) => ({ address, text: this.nameOf(address), detail: count ? times(count) : undefined }));
  }

  /** Of an address itself; or else of a row's bytes, and failing any, of its function. */
  uses(address: number, isRow: boolean): Uses {
    const end = address + ((isRow && this.listing.itemAt(address)?.size) || 1);
    const found = this.analysis.findings.references.filter(({ to }) => to >= address && to < end);
    const around = isRow && found.length === 0 ? this.functionAt(address) : undefined;
    if (around) return this.uses(around.address, false);
    const all = [...new Map(found.map((each) => [`${each.from} ${each.kind}`, each])).values()];
    const list = all
      .sort((a, b) => a.from - b.from)
      .slice(0, MOST_LISTED)
      .map(({ from, kind }) => {
        const item = this.listing.itemAt(from);
        return {
          address: from,
          kind,
          text: this.functionAt(from)?.name ?? '',
          detail: item && this.listing.textOf(item),
        };
      });
    return { name: this.nameOf(address), count: all.length, list };
  }

  /** Looks in the text of the rows, and for pairs of hex digits also in the bytes. Gives up when it is not wanted. */
  async search(text: string, isWanted: () => boolean): Promise<{ list: Listed[]; isCut: boolean }> {
    const { listing, analysis } = this;
    const wanted = squeezed(text.trim());
    const hits = this.placesOfBytes(wanted);
    for (let index = 0; index < listing.items.length && hits.size <= MOST_LISTED; index++) {
      if (index % ROWS_PER_TURN === 0) await turn();
      if (!isWanted()) break;
      if (listing.kinds[index] < FIRST_ITEM_KIND) continue;
      const item = listing.items[index];
      const { address } = item;
      const words = [analysis.labels.get(address), listing.textOf(item), ...(analysis.comments.get(address) ?? [])];
      if (squeezed(words.join(' ')).includes(wanted)) hits.add(address);
    }
    const list = [...hits]
      .sort((a, b) => a - b)
      .slice(0, MOST_LISTED)
      .flatMap((address) => {
        const item = listing.itemAt(address);
        return item ? { address, text: listing.textOf(item) } : [];
      });
    return { list, isCut: hits.size > MOST_LISTED };
  }

  nameOf(address: number): string {
    return this.analysis.labels.get(address) ?? `0x${this.listing.statements.place(address)}`;
  }

  private placesOfBytes(text: string): Set<number> {
    const places = new Set<number>();
    const pattern = /^([\da-f]{2} ?){2,}$/.test(text)
      ? text.match(/\w\w/g)?.map((pair) => Number.parseInt(pair, 16))
      : undefined;
    if (!pattern) return places;
    for (const { bytes, start } of this.analysis.areas.all)
      for (
        let at = bytes.indexOf(pattern[0]);
        at >= 0 && places.size <= MOST_LISTED;
        at = bytes.indexOf(pattern[0], at + 1)
      )
        if (pattern.every((byte, index) => bytes[at + index] === byte))
          places.add(this.listing.itemAt(start + at)?.address ?? start + at);
    return places;
  }
}

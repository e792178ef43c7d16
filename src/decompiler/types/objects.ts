// The data that C can name: a symbol's object, a hinted variable, a label, or a place outside the image.
import { Mark } from '../../analysis/areas.ts';
import { type CType, sizeOf } from '../../analysis/c/types.ts';

import { lastAtOrBefore } from '../../image/symbols.ts';
import { hexDigits } from '../../text/hex.ts';
import type { Target } from '../target.ts';

export interface DataObject {
  name: string;
  start: number;
  /** 0 if it is not known. */
  size: number;
  /** Memory in no section of the image may be a device's, or shared with an interrupt. */
  isVolatile: boolean;
  /** The image has its name, so the linker can find it. */
  isLinked: boolean;
  declared?: CType;
}

export class Objects {
  /** Of data and functions. */
  readonly names: ReadonlyMap<number, string>;
  private readonly byStart = new Map<number, DataObject>();
  private readonly sized: DataObject[];

  constructor(private readonly target: Target) {
    const { image, declarations } = target.analysis;
    this.names = target.names;
    for (const { kind, value, size } of image.symbols)
      if (kind === 'object' && this.names.has(value)) this.at(value).size = size;
    for (const [address, declared] of declarations.variables)
      Object.assign(this.at(address), { declared, size: sizeOf(declared) });
    this.sized = [...this.byStart.values()].filter(({ size }) => size > 0).sort((a, b) => a.start - b.start);
  }

  /** The named object that has this byte. */
  containing(address: number): DataObject | undefined {
    const nearest = this.sized[lastAtOrBefore(this.sized, address, ({ start }) => start)];
    if (nearest && address < nearest.start + nearest.size) return nearest;
    const isData = this.names.has(address) && this.target.analysis.areas.markAt(address) !== Mark.Code;
    return isData ? this.at(address) : undefined;
  }

  /** For an address that is read or written, it makes up a name if need be. */
  accessedAt(address: number): DataObject {
    return this.containing(address) ?? this.at(address);
  }

  /** Those that have been asked for so far, by name. */
  starts(): Map<string, number> {
    return new Map([...this.byStart.values()].map(({ name, start }) => [name, start]));
  }

  private at(start: number): DataObject {
    if (!this.byStart.has(start)) {
      const { image, areas, ioNames } = this.target.analysis;
      const isVolatile =
        ioNames.has(start) ||
        areas.isDumpedRam(start) ||
        !image.sections.some((each) => each.allocated && start >= each.address && start < each.address + each.size);
      const own = areas.markAt(start) === Mark.Code ? undefined : this.names.get(start);
      const name =
        own ??
        `${isVolatile ? 'ram' : 'memory'}_${hexDigits(start, 2)}_`.replace(/_$/, this.names.has(start) ? '_' : '');
      this.byStart.set(start, { name, start, size: 0, isVolatile, isLinked: own !== undefined && !isVolatile });
    }
    return this.byStart.get(start) as DataObject;
  }
}

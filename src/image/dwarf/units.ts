// The compilation units of `.debug_info`, and the other sections that their entries point into.
import { InputError } from '../../errors.ts';
import { hex } from '../../text/hex.ts';
import { FileView } from '../file-view.ts';
import type { Section } from '../image.ts';
import { lastAtOrBefore } from '../symbols.ts';
import { Cursor } from './cursor.ts';
import { type Abbreviation, Entry } from './entry.ts';
import { ATTRIBUTE, FORM } from './format.ts';

/** Bounds the reading of abbreviations, which a damaged file could make every unit repeat. */
const MAX_ABBREVIATION_BYTES = 64 * 1024 * 1024;
const UNIT_KIND = { type: 2, skeleton: 4 };

export class Unit {
  readonly version: number;
  readonly addressSize: number;
  readonly end: number;
  private readonly abbreviationsAt: number;
  private readonly rootAt: number;
  private readonly entries = new Map<number, Entry>();

  constructor(
    readonly dwarf: Dwarf,
    readonly offset: number,
    header: Cursor,
  ) {
    const length = header.unsigned(4);
    if (length >= 0xfffffff0) throw new RangeError('64-bit DWARF is not read');
    this.end = header.at + length;
    if (this.end > dwarf.section('info').length) throw new RangeError('a unit is cut short');
    this.version = header.unsigned(2);
    if (this.version < 2 || this.version > 5) throw new RangeError(`a unit has the unknown version ${this.version}`);
    const [kind, newAddressSize] = this.version === 5 ? [header.unsigned(1), header.unsigned(1)] : [];
    this.abbreviationsAt = header.unsigned(4);
    this.addressSize = newAddressSize ?? header.unsigned(1);
    if (![2, 4, 8].includes(this.addressSize)) throw new RangeError(`addresses have ${this.addressSize} bytes`);
    this.rootAt = header.at + (kind === UNIT_KIND.skeleton ? 8 : kind === UNIT_KIND.type ? 12 : 0);
  }

  get root(): Entry {
    return this.entryAt(this.rootAt);
  }

  /** What the addresses in its lists count from. */
  get baseAddress(): number {
    return this.root.number(ATTRIBUTE.lowPc) ?? 0;
  }

  entryAt(offset: number): Entry {
    let entry = this.entries.get(offset);
    if (!entry) {
      const abbreviations = this.dwarf.abbreviations(this.abbreviationsAt);
      entry = this.dwarf.reading('info', offset, (cursor) => new Entry(this, cursor, abbreviations));
      this.entries.set(offset, entry);
    }
    return entry;
  }

  /** A row of one of version 5's tables, which starts where an attribute of the root says. */
  indexed(section: string, base: number, index: number, size = 4): number {
    const start = this.root.number(base) ?? 0;
    return this.dwarf.reading(section, start + index * size, (cursor) => cursor.unsigned(size));
  }

  addressAt(index: number): number {
    return this.indexed('addr', ATTRIBUTE.addressBase, index, this.addressSize);
  }
}

export class Dwarf {
  /** Why the units after the last of `units` cannot be read. */
  problem?: InputError;
  readonly units: Unit[] = [];
  private readonly views = new Map<string, FileView>();
  private readonly tables = new Map<number, Map<number, Abbreviation>>();
  private abbreviationBytes = 0;

  constructor(
    readonly fileName: string,
    private readonly sections: readonly Section[],
    readonly bigEndian: boolean,
  ) {
    try {
      for (let at = 0; at + 4 < this.section('info').length; at = this.units[this.units.length - 1].end) {
        const offset = at;
        this.units.push(this.reading('info', offset, (header) => new Unit(this, offset, header)));
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.problem = error;
    }
  }

  /** By its name after `.debug_`. One that the file lacks is empty. */
  section(name: string): FileView {
    let view = this.views.get(name);
    if (!view) {
      const bytes = this.sections.find((section) => section.name === `.debug_${name}`)?.bytes;
      view = new FileView(bytes ?? new Uint8Array(), this.fileName, this.bigEndian);
      this.views.set(name, view);
    }
    return view;
  }

  /** Reads from an offset. What is wrong there becomes an error that names the file and the place. */
  reading<T>(section: string, offset: number, read: (cursor: Cursor) => T): T {
    const cursor = new Cursor(this.section(section));
    cursor.at = offset;
    try {
      return read(cursor);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      throw this.damage(section, offset, /DataView|Offset/.test(error.message) ? 'it is cut short' : error.message);
    }
  }

  damage(section: string, offset: number, cause: string): InputError {
    return InputError.at(
      this.fileName,
      `.debug_${section} at ${hex(offset)}`,
      `damaged debugging information: ${cause}`,
    );
  }

  entryAt(offset: number): Entry {
    const unit = this.units[lastAtOrBefore(this.units, offset, (each) => each.offset)];
    if (!unit || offset >= unit.end) throw this.damage('info', offset, 'there is no entry there');
    return unit.entryAt(offset);
  }

  abbreviations(offset: number): Map<number, Abbreviation> {
    let table = this.tables.get(offset);
    if (!table) {
      table = this.reading('abbrev', offset, (cursor) => this.readAbbreviations(cursor));
      this.tables.set(offset, table);
    }
    return table;
  }

  private readAbbreviations(cursor: Cursor): Map<number, Abbreviation> {
    if (this.abbreviationBytes > MAX_ABBREVIATION_BYTES) throw new RangeError('there are too many abbreviations');
    const table = new Map<number, Abbreviation>();
    const start = cursor.at;
    try {
      for (let code = cursor.leb128(); code !== 0; code = cursor.leb128()) {
        const row: Abbreviation = { tag: cursor.leb128(), hasChildren: cursor.unsigned(1) !== 0, attributes: [] };
        for (
          let name = cursor.leb128(), form = cursor.leb128();
          name || form;
          name = cursor.leb128(), form = cursor.leb128()
        )
          row.attributes.push({
            name,
            form,
            implicit: form === FORM.implicitConst ? cursor.bigLeb128(true) : undefined,
          });
        table.set(code, row);
      }
    } finally {
      this.abbreviationBytes += cursor.at - start;
    }
    return table;
  }
}

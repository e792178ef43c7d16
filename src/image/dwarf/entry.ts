// One entry of `.debug_info`. Its children are read only when they are asked for, so a large program opens at once.
import type { Cursor } from './cursor.ts';
import { ATTRIBUTE, FORM } from './format.ts';
import type { Unit } from './units.ts';

export interface Abbreviation {
  tag: number;
  hasChildren: boolean;
  attributes: { name: number; form: number; implicit?: bigint }[];
}

export interface Attribute {
  name: number;
  form: number;
  value: number | bigint | string | Uint8Array;
}

/** Bounds chains of references and of nesting, which a damaged file could make endless. */
export const MAX_DEPTH = 200;

const LOCAL_REFERENCES = [FORM.ref1, FORM.ref2, FORM.ref4, FORM.ref8, FORM.refUdata];
const STRING_INDEXES = [FORM.strx, FORM.strx1, FORM.strx2, FORM.strx3, FORM.strx4];
const ADDRESS_INDEXES = [FORM.addrx, FORM.addrx1, FORM.addrx2, FORM.addrx3, FORM.addrx4];
const NO_STRINGS = {};

export const isAddressForm = (form: number) => form === FORM.addr || ADDRESS_INDEXES.includes(form);

function readValue(cursor: Cursor, form: number, { version, addressSize, dwarf }: Unit): Attribute['value'] {
  if (form === FORM.sdata) return cursor.bigLeb128(true);
  if (form === FORM.flagPresent) return 1;
  if (form === FORM.refAddr && version === 2) return cursor.unsigned(addressSize);
  if (form === FORM.data16) return cursor.bytes(16);
  if (form !== FORM.data8) return cursor.block(form) ?? cursor.form(form, NO_STRINGS, addressSize);
  const bytes = cursor.bytes(8);
  return new DataView(bytes.buffer, bytes.byteOffset).getBigUint64(0, !dwarf.bigEndian);
}

export class Entry {
  readonly offset: number;
  /** 0 for the mark that ends a list of children. */
  readonly tag: number = 0;
  private readonly attributes: Attribute[] = [];
  private readonly childrenAt: number;
  private readonly hasChildren: boolean = false;
  private family?: { children: Entry[]; end: number };

  constructor(
    readonly unit: Unit,
    cursor: Cursor,
    abbreviations: ReadonlyMap<number, Abbreviation>,
  ) {
    this.offset = cursor.at;
    const code = cursor.leb128();
    const abbreviation = abbreviations.get(code);
    if (code !== 0 && !abbreviation) throw new RangeError(`there is no abbreviation ${code}`);
    if (abbreviation) [this.tag, this.hasChildren] = [abbreviation.tag, abbreviation.hasChildren];
    for (const { name, form: listed, implicit } of abbreviation?.attributes ?? []) {
      const form = listed === FORM.indirect ? cursor.leb128() : listed;
      this.attributes.push({ name, form, value: implicit ?? readValue(cursor, form, unit) });
    }
    this.childrenAt = cursor.at;
  }

  get children(): readonly Entry[] {
    return this.readFamily(0).children;
  }

  /** The entry that this one is an instance or the definition of. */
  get origin(): Entry | undefined {
    return this.reference(ATTRIBUTE.abstractOrigin) ?? this.reference(ATTRIBUTE.specification);
  }

  get name(): string | undefined {
    return this.inheriting(ATTRIBUTE.name)?.text(ATTRIBUTE.name);
  }

  attribute(name: number): Attribute | undefined {
    return this.attributes.find((attribute) => attribute.name === name);
  }

  /** This entry or the first of its origins that has the attribute. */
  inheriting(name: number): Entry | undefined {
    let entry: Entry | undefined = this;
    for (let depth = 0; entry && depth < MAX_DEPTH; depth++, entry = entry.origin)
      if (entry.attribute(name)) return entry;
    return undefined;
  }

  number(name: number): number | undefined {
    const { form, value } = this.attribute(name) ?? {};
    if (typeof value !== 'number' && typeof value !== 'bigint') return undefined;
    const isIndex = ADDRESS_INDEXES.includes(form as number) && name !== ATTRIBUTE.addressBase;
    return isIndex ? this.unit.addressAt(Number(value)) : Number(value);
  }

  text(name: number): string | undefined {
    const { unit } = this;
    const { form = 0, value } = this.attribute(name) ?? {};
    if (typeof value !== 'number') return typeof value === 'string' ? value : undefined;
    const at = STRING_INDEXES.includes(form) ? unit.indexed('str_offsets', ATTRIBUTE.stringOffsetsBase, value) : value;
    return unit.dwarf.section(form === FORM.lineStrp ? 'line_str' : 'str').text(at);
  }

  reference(name: number): Entry | undefined {
    const { form = 0, value } = this.attribute(name) ?? {};
    if (form === FORM.refAddr) return this.unit.dwarf.entryAt(Number(value));
    return LOCAL_REFERENCES.includes(form) ? this.unit.dwarf.entryAt(this.unit.offset + Number(value)) : undefined;
  }

  damage(cause: string) {
    return this.unit.dwarf.damage('info', this.offset, cause);
  }

  private readFamily(depth: number): { children: Entry[]; end: number } {
    if (this.family) return this.family;
    if (depth > MAX_DEPTH) throw this.damage('entries are nested too deeply');
    const { unit } = this;
    const children: Entry[] = [];
    let at = this.childrenAt;
    while (this.hasChildren && at < unit.end) {
      const child = unit.entryAt(at);
      const sibling = unit.offset + (child.number(ATTRIBUTE.sibling) ?? 0);
      at =
        sibling >= child.childrenAt ? sibling : child.hasChildren ? child.readFamily(depth + 1).end : child.childrenAt;
      if (child.tag === 0) break;
      children.push(child);
    }
    this.family = { children, end: at };
    return this.family;
  }
}

// What `.debug_info` says of each line table. Only the first entry of each compilation unit is read.
import type { FileView } from '../file-view.ts';
import { Cursor, eachUnit, type StringTables } from './cursor.ts';
import { ATTRIBUTE, FORM, LANGUAGE_ASSEMBLY } from './format.ts';

export interface CompilationUnit {
  /** Where the compiler ran. */
  directory: string;
  /** It comes from a compiler, not from an assembler. */
  isCompiled: boolean;
}

/** Bounds the search of abbreviations, which a damaged file could make every unit repeat. */
const MAX_SEARCHED_BYTES = 64 * 1024 * 1024;

/** By the offset of the unit's line table. */
export function readUnits(
  info: FileView,
  abbreviations: FileView,
  strings: StringTables,
): Map<number, CompilationUnit> {
  const units = new Map<number, CompilationUnit>();
  let searched = 0;
  eachUnit(info, (unit) => {
    const version = unit.unsigned(2);
    if (version < 2 || version > 5 || searched > MAX_SEARCHED_BYTES) return;
    const [kind, newAddressSize] = version === 5 ? [unit.unsigned(1), unit.unsigned(1)] : [];
    const table = new Cursor(abbreviations);
    table.at = unit.unsigned(4);
    const addressSize = newAddressSize ?? unit.unsigned(1);
    if (kind === 4) unit.take(8); // the ID of a skeleton unit
    const start = table.at;
    let attributes: Attribute[];
    try {
      attributes = findAbbreviation(table, unit.leb128());
    } finally {
      searched += table.at - start;
    }
    const values = new Map(
      attributes.map(({ name, form, implicit }) => [name, implicit ?? unit.form(form, strings, addressSize)]),
    );
    const [lines, directory] = [values.get(ATTRIBUTE.lineTable), values.get(ATTRIBUTE.compilationDirectory)];
    if (typeof lines !== 'number') return;
    units.set(lines, {
      directory: typeof directory === 'string' ? directory : '',
      isCompiled: (values.get(ATTRIBUTE.language) ?? LANGUAGE_ASSEMBLY) !== LANGUAGE_ASSEMBLY,
    });
  });
  return units;
}

interface Attribute {
  name: number;
  form: number;
  implicit?: number;
}

function findAbbreviation(table: Cursor, wanted: number): Attribute[] {
  for (let code = table.leb128(); code !== 0; code = table.leb128()) {
    table.leb128(); // the tag
    table.unsigned(1); // whether it has children
    const attributes: Attribute[] = [];
    for (let name = table.leb128(), form = table.leb128(); name || form; name = table.leb128(), form = table.leb128())
      attributes.push({ name, form, implicit: form === FORM.implicitConst ? table.leb128(true) : undefined });
    if (code === wanted) return attributes;
  }
  throw new RangeError('unknown abbreviation');
}

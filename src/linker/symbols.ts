// Joins the symbols of several files.

import { BLANK } from '../assembler/builder.ts';
import { type Diagnostics, placeOfLine } from '../assembler/source/diagnostics.ts';
import { InputSection, MAX_BYTES, Name, Unit } from '../assembler/unit.ts';
import type { Cpu } from '../isa/cpu.ts';

/** What a script calls the room of common symbols. */
export const COMMON = 'COMMON';

/** Of sections in the same group, only the first is kept. The symbols of the others then mean its symbols. */
function dropDuplicateGroups(units: readonly Unit[]): void {
  const owners = new Map<string, Unit>();
  for (const unit of units) {
    const dropped = new Set(unit.sections.filter(({ group }) => group !== undefined && owners.has(group)));
    for (const { group } of unit.sections) if (group !== undefined && !owners.has(group)) owners.set(group, unit);
    if (dropped.size === 0) continue;
    unit.sections = unit.sections.filter((section) => !dropped.has(section));
    for (const name of unit.symbols.values()) {
      if (name.binding !== 'local' && name.fragment && dropped.has(name.fragment.section)) name.fragment = undefined;
    }
  }
}

function strength(name: Name): number {
  if (name.isDefined) return name.binding === 'weak' ? 2 : 4;
  return name.common ? 3 : name.binding === 'weak' ? 0 : 1;
}

/** Points each use at its definition, and gives the symbols that files share, defined or not. */
export function resolveSymbols(units: readonly Unit[], diagnostics: Diagnostics): Map<string, Name> {
  dropDuplicateGroups(units);
  const shared = new Map<string, Name>();
  const homes = new Map<Name, Unit>();
  const isShared = (name: Name) => !name.isTemporary && (name.binding !== 'local' || !name.isDefined);
  for (const unit of units) {
    if (unit.isVendors) matchIgnoringCase(unit);
    for (const name of unit.symbols.values()) {
      if (!isShared(name) || name.linked) continue;
      homes.set(name, unit);
      const rival = shared.get(name.text);
      if (
        rival &&
        strength(rival) === 4 &&
        strength(name) === 4 &&
        !(typeof name.value === 'number' && name.value === rival.value)
      ) {
        const place = (one: Name) => (one.line ? placeOfLine(one.line) : homes.get(one)?.name);
        diagnostics.error(`${name.text} is defined both in ${place(rival)} and in ${place(name)}`, name.line);
      } else if (rival?.common && name.common) {
        rival.common.size = Math.max(rival.common.size, name.common.size);
        rival.common.alignment = Math.max(rival.common.alignment, name.common.alignment);
      } else if (!rival || strength(name) > strength(rival)) shared.set(name.text, name);
    }
  }
  for (const name of homes.keys()) if (shared.get(name.text) !== name) name.linked = shared.get(name.text);
  return shared;
}

/** Many old assemblers ignored case, so a name that is not defined as written may mean one that is. */
function matchIgnoringCase({ symbols }: Unit): void {
  const defined = new Map<string, Name | undefined>();
  for (const [key, name] of symbols) {
    if (name.isDefined) defined.set(key.toLowerCase(), defined.has(key.toLowerCase()) ? undefined : name);
  }
  for (const [key, name] of symbols) {
    if (!name.isDefined && name.binding === 'local') name.linked = defined.get(key.toLowerCase());
  }
}

/** Defines the given names and the processor's own, where no file does. */
export function provideSymbols(
  { source: { symbols = {} } }: Cpu,
  shared: ReadonlyMap<string, Name>,
  given: Readonly<Record<string, number>>,
): void {
  for (const name of shared.values()) {
    if (!name.isDefined && Object.hasOwn(given, name.text))
      Object.assign(name, { value: given[name.text], isTemporary: true });
    const text = name.text.toUpperCase();
    if (name.isDefined || name.common || name.binding !== 'local' || !Object.hasOwn(symbols, text)) continue;
    Object.assign(name, { value: symbols[text], isTemporary: true });
  }
}

/** A unit that holds the common symbols. */
export function allocateCommons(shared: ReadonlyMap<string, Name>, files: readonly Unit[]): Unit {
  const homeOf = (name: Name) => files.find(({ symbols }) => symbols.get(name.text) === name)?.name ?? '';
  const unit = new Unit('common symbols');
  for (const name of shared.values()) {
    if (!name.common || name.isDefined) continue;
    const section = new InputSection(COMMON, BLANK);
    const fragment = section.last;
    section.from = homeOf(name);
    section.alignment = name.common.alignment;
    section.endFragment({
      kind: 'space',
      fragment,
      offset: 0,
      size: 0,
      at: 0,
      amount: name.common.size,
      limit: MAX_BYTES,
    });
    name.fragment = fragment;
    name.size = name.common.size;
    unit.sections.push(section);
  }
  return unit;
}

export function labelAtStartOf(section: InputSection, name = new Name(section.name)): Name {
  name.fragment = section.fragments[0];
  return name;
}

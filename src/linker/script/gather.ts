// Decides which input sections go where.
import type { InputSection, SectionTraits, Unit } from '../../assembler/unit.ts';
import { DISCARD, type InputRule, type Script, type SectionStatement, type SortKey } from './syntax.ts';

export interface Gathered {
  byRule: Map<InputRule, InputSection[]>;
  kept: Set<InputSection>;
  discarded: Set<InputSection>;
  /** Those that no rule takes. */
  orphans: InputSection[];
}

/** `*`, `?` and `[a-z]`, as in a shell. It never backtracks more than one star, so no pattern makes it slow. */
function matcher(pattern: string): (text: string) => boolean {
  if (!/[*?[]/.test(pattern)) return (text) => text === pattern;
  const parts = pattern.match(/\[[!^]?[^\]]+\]|./gs) ?? [];
  function fits(part: string, character: string): boolean {
    if (part.length === 1) return part === '?' || part === character;
    const isNegated = '!^'.includes(part[1]);
    const ranges = part.slice(isNegated ? 2 : 1, -1).match(/.-.|./gs) ?? [];
    return ranges.some((range) => character >= range[0] && character <= range[range.length - 1]) !== isNegated;
  }
  return (text) => {
    let [at, index, star, starAt] = [0, 0, -1, 0];
    while (at < text.length) {
      if (parts[index] === '*') [star, starAt] = [index++, at];
      else if (index < parts.length && fits(parts[index], text[at])) [index, at] = [index + 1, at + 1];
      else if (star < 0) return false;
      else [index, at] = [star + 1, ++starAt];
    }
    return parts.slice(index).every((part) => part === '*');
  };
}

const baseName = (path: string) => path.replace(/.*[\\/]/, '');

/** A source also answers to the name that its object file would have. */
function fileMatcher(pattern: string): (file: string) => boolean {
  const [, archivePattern, filePattern] = /^(?:(.*):(?!\\))?(.*)$/s.exec(pattern) ?? [];
  const [isArchive, isFile] = [matcher(archivePattern ?? ''), matcher(filePattern || '*')];
  const spellings = (name: string) =>
    [name, baseName(name)].flatMap((each) => [each, each.replace(/\.(s|src|asm|mar)$/i, '.o')]);
  return (file) => {
    const [, archive, member = file] = /^(.*)\(([^()]*)\)$/.exec(file) ?? [];
    if (archivePattern !== undefined && !spellings(archive ?? '').some(isArchive)) return false;
    return (
      spellings(member).some(isFile) ||
      (archivePattern === undefined &&
        archive !== undefined &&
        !filePattern.endsWith('*') &&
        spellings(archive).some(isFile))
    );
  };
}

/** `.ctors.N` runs in the opposite order to `.init_array.N`. */
function priorityOf({ name }: InputSection): number {
  const priority = Number(/\.(\d+)$/.exec(name)?.[1] ?? 65536);
  return /^\.[cd]tors\.\d/.test(name) ? 65535 - priority : priority;
}

const byText = (a: string, b: string) => (a < b ? -1 : Number(a > b));
const ORDERS: Record<SortKey, (a: InputSection, b: InputSection) => number> = {
  name: (a, b) => byText(a.name, b.name),
  alignment: (a, b) => b.alignment - a.alignment,
  priority: (a, b) => priorityOf(a) - priorityOf(b),
};

function matching(rule: InputRule, free: ReadonlySet<InputSection>): InputSection[] {
  const fileFits = fileMatcher(rule.file);
  const patterns = rule.sections.map(({ pattern, excluded }) => ({
    fits: matcher(pattern),
    excluded: excluded.map(fileMatcher),
  }));
  const found = [...free].filter(
    ({ name, from }) =>
      patterns.some(({ fits, excluded }) => fits(name) && !excluded.some((isExcluded) => isExcluded(from))) &&
      (rule.file === '*' || fileFits(from)),
  );
  const keys = rule.sections.find(({ sort }) => sort.length > 0)?.sort ?? [];
  return found.sort((a, b) =>
    keys.reduce((order, key) => order || ORDERS[key](a, b), rule.sortsFiles ? byText(a.from, b.from) : 0),
  );
}

export const rulesOf = ({ contents }: SectionStatement) => contents.filter((content) => content.kind === 'inputs');

/** Each section goes to the first rule that matches it. One that its source gave an address stays there. */
export function gather(script: Script, units: readonly Unit[]): Gathered {
  // The room of a common symbol comes in the turn of the file that declares it.
  const turns = new Map(units.map(({ name }, turn) => [name, turn] as const).reverse());
  const free = new Set(
    units
      .flatMap(({ sections }) => sections.filter(({ origin, isDummy }) => !origin && !isDummy))
      .sort((a, b) => (turns.get(a.from) ?? 0) - (turns.get(b.from) ?? 0)),
  );
  const gathered: Gathered = { byRule: new Map(), kept: new Set(), discarded: new Set(), orphans: [] };
  for (const statement of script.statements) {
    if (statement.kind !== 'section') continue;
    const { onlyIf, name } = statement;
    const isWritable = () =>
      rulesOf(statement).some((rule) => matching(rule, free).some(({ traits }) => traits.writable));
    if (onlyIf && isWritable() !== (onlyIf === 'writable')) continue;
    for (const rule of rulesOf(statement)) {
      const sections = matching(rule, free);
      gathered.byRule.set(rule, sections);
      for (const section of sections) {
        free.delete(section);
        if (name === DISCARD) gathered.discarded.add(section);
        else if (rule.isKept) gathered.kept.add(section);
      }
    }
  }
  gathered.orphans = [...free];
  return gathered;
}

export function kindOf({ allocated, executable, writable, isBlank }: SectionTraits): number {
  return !allocated ? 4 : executable ? 0 : isBlank ? 3 : writable ? 2 : 1;
}

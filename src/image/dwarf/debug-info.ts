// What a compiler says of a program: its functions, scopes, variables and types, and where its statements start.
import { InputError } from '../../errors.ts';
import type { Image, SourceLine } from '../image.ts';
import { lastAtOrBefore } from '../symbols.ts';
import { type Entry, MAX_DEPTH } from './entry.ts';
import { ATTRIBUTE, LANGUAGE_ASSEMBLY, TAG } from './format.ts';
import { covers, type Range, rangesOf } from './lists.ts';
import { readStatements } from './read-lines.ts';
import { KEYWORDS, Types } from './types.ts';
import { Dwarf, type Unit } from './units.ts';

export interface FunctionRange extends Range {
  entry: Entry;
}

const hasValue = (entry: Entry) =>
  Boolean(entry.attribute(ATTRIBUTE.location) ?? entry.inheriting(ATTRIBUTE.constValue));
const isScope = ({ tag }: Entry) => tag === TAG.block || tag === TAG.inlined;

export class DebugInfo {
  readonly dwarf: Dwarf;
  readonly types = new Types((name) => this.global(name));
  private functionRanges?: FunctionRange[];
  private lines?: ReturnType<typeof readStatements>;
  private readonly names = new Map<Unit, Map<string, Entry>>();

  constructor(
    fileName: string,
    private readonly image: Image,
  ) {
    this.dwarf = new Dwarf(fileName, image.sections, image.machine?.bigEndian ?? false);
  }

  /** Why it cannot be used, as far as a look at each unit's outermost entries shows. The program can still be debugged. */
  problem?: InputError;

  /** Some of it is a compiler's, and can be used. An assembler describes only lines. */
  get isCompiled(): boolean {
    try {
      const languages = this.dwarf.units.map(({ root }) => root.number(ATTRIBUTE.language) ?? LANGUAGE_ASSEMBLY);
      return this.functions.length > 0 && languages.some((language) => language !== LANGUAGE_ASSEMBLY);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.problem = error;
      return false;
    }
  }

  /** In address order. */
  get functions(): readonly FunctionRange[] {
    if (this.functionRanges) return this.functionRanges;
    if (this.dwarf.problem) throw this.dwarf.problem;
    // GNU ld leaves what it discarded at address 0.
    const atZero = new Set(
      this.image.symbols.filter(({ value }) => value === 0).map(({ name }) => name.replace(/^_/, '')),
    );
    const isKept = ({ start, end, entry }: FunctionRange) => end > start && (start > 1 || atZero.has(entry.name ?? ''));
    this.functionRanges = this.dwarf.units
      .flatMap(({ root }) => root.children.filter(({ tag }) => tag === TAG.subprogram))
      .flatMap((entry) => rangesOf(entry).map((range) => ({ ...range, entry })))
      .filter(isKept)
      .sort((a, b) => a.start - b.start);
    return this.functionRanges;
  }

  /** The rows that start a statement, in address order. Several may share an address, and then only the last has a size. */
  get statements(): readonly SourceLine[] {
    this.lines ??= readStatements(this.image, this.dwarf);
    return this.lines.rows;
  }

  functionAt(address: number): FunctionRange | undefined {
    const found = this.functions[lastAtOrBefore(this.functions, address, ({ start }) => start)];
    return found && address < found.end ? found : undefined;
  }

  /** The function, and then the blocks and inlined calls within it that hold an address. */
  scopesAt(address: number): Entry[] {
    const scopes: Entry[] = [];
    for (let scope = this.functionAt(address)?.entry; scope && scopes.length < MAX_DEPTH; ) {
      scopes.push(scope);
      scope = membersOf(scope).find((child) => isScope(child) && covers(child, address));
    }
    return scopes;
  }

  /** Parameters first. An instance of an inlined function may leave out those that were optimised away. */
  variablesOf(scope: Entry): Entry[] {
    const isVariable = (entry: Entry) =>
      entry.tag === TAG.parameter || (entry.tag === TAG.variable && !entry.attribute(ATTRIBUTE.declaration));
    const own = membersOf(scope).filter(isVariable);
    const inherited = (scope.origin?.children ?? []).filter(isVariable);
    const all = [...inherited.map((each) => own.find(({ origin }) => origin === each) ?? each), ...own];
    return [...new Set(all)]
      .filter(({ name }) => name)
      .sort((a, b) => Number(a.tag !== TAG.parameter) - Number(b.tag !== TAG.parameter));
  }

  /** A variable, a type such as `struct node`, or the enumeration that has the name, as seen from the innermost of `scopes`. */
  local(name: string, scopes: readonly Entry[]): Entry | undefined {
    for (const scope of scopes.toReversed()) {
      const found =
        this.variablesOf(scope).find((variable) => variable.name === name) ??
        namesIn([...scope.children, ...(scope.origin?.children ?? [])]).get(name);
      if (found || scope.tag === TAG.inlined) return found;
    }
    return undefined;
  }

  /** The same for what is outside every function. What is static in the unit `from` comes first. */
  global(name: string, from?: Unit): Entry | undefined {
    const found = [...(from ? [from] : []), ...this.dwarf.units].flatMap((unit) => this.namesOf(unit).get(name) ?? []);
    return found[0]?.unit === from
      ? found[0]
      : (found.find((entry) => entry.inheriting(ATTRIBUTE.external)) ?? found[0]);
  }

  globalsOf(unit: Unit): Entry[] {
    return [...this.namesOf(unit).values()].filter(({ tag }) => tag === TAG.variable);
  }

  /** Where an inlined function was called. */
  callPlaceOf(inlined: Entry): { file: string; line: number } | undefined {
    this.lines ??= readStatements(this.image, this.dwarf);
    const files = this.lines.files.get(inlined.unit.root.number(ATTRIBUTE.lineTable) ?? -1);
    const [file, line] = [files?.[inlined.number(ATTRIBUTE.callFile) ?? -1], inlined.number(ATTRIBUTE.callLine)];
    return file === undefined || line === undefined ? undefined : { file, line };
  }

  /** What is known of the call that returns to an address. */
  callSiteBefore(returnAddress: number): Entry | undefined {
    const find = (scope: Entry, depth: number): Entry | undefined => {
      for (const child of scope.children) {
        const isCall = child.tag === TAG.callSite || child.tag === TAG.gnuCallSite;
        if (isCall && (child.number(ATTRIBUTE.callReturnPc) ?? child.number(ATTRIBUTE.lowPc)) === returnAddress)
          return child;
        const inner = isScope(child) && depth < MAX_DEPTH && find(child, depth + 1);
        if (inner) return inner;
      }
      return undefined;
    };
    const caller = this.functionAt(returnAddress - 1);
    return caller && find(caller.entry, 0);
  }

  private namesOf(unit: Unit): Map<string, Entry> {
    let names = this.names.get(unit);
    if (!names) {
      names = namesIn(unit.root.children);
      this.names.set(unit, names);
    }
    return names;
  }
}

/** A block with no addresses of its own belongs to the scope around it. */
function membersOf(scope: Entry, depth = 0): Entry[] {
  const isOpen = (child: Entry) =>
    child.tag === TAG.block &&
    !child.attribute(ATTRIBUTE.lowPc) &&
    !child.attribute(ATTRIBUTE.ranges) &&
    depth < MAX_DEPTH;
  return scope.children.flatMap((child) => (isOpen(child) ? membersOf(child, depth + 1) : child));
}

function namesIn(entries: readonly Entry[]): Map<string, Entry> {
  const names = new Map<string, Entry>();
  for (const entry of entries) {
    const { tag } = entry;
    if (entry.attribute(ATTRIBUTE.declaration)) continue;
    if (tag === TAG.enumeration) for (const { name } of entry.children) names.set(name ?? '', entry);
    const isNamed =
      [TAG.typedef, TAG.base, TAG.variable].includes(tag) || (tag === TAG.subprogram && rangesOf(entry).length > 0);
    const name = isNamed || KEYWORDS.has(tag) ? entry.name : undefined;
    if (name === undefined || (names.has(name) && tag === TAG.variable && !hasValue(entry))) continue;
    names.set(isNamed ? name : `${KEYWORDS.get(tag)} ${name}`, entry);
  }
  return names;
}

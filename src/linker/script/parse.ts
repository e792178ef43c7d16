// Reads a linker script.
import type { Diagnostics } from '../../assembler/source/diagnostics.ts';
import { type SourceFile, sourceFile } from '../../assembler/source/text.ts';
import { parseExpression, SECTION_NAME, SYMBOL } from './parse-expression.ts';
import { Scanner, ScriptFault } from './scanner.ts';
import type {
  Assertion,
  Assignment,
  Content,
  InputRule,
  Place,
  Script,
  ScriptExpression,
  SectionStatement,
  SortKey,
} from './syntax.ts';

/** Finds a file that a script names, beside the script or in one of `folders`. */
export type FindFile = (
  name: string,
  from: string,
  folders: readonly string[],
) => { name: string; bytes: Uint8Array } | undefined;

const FILE_NAME = /[^\s(),;{}"]+/y;
const PATTERN = /(?:[^\s(),;{}"/]|\/(?!\*))+/y;
const ASSIGNED = /(?:[a-z_.$][\w.$]*|"[^"\n]*")(?=\s*(?:[-+*/&|]|<<|>>)?=(?!=))/iy;
const DATA_SIZES: Record<string, number> = { BYTE: 1, SHORT: 2, LONG: 4, QUAD: 8, SQUAD: 8 };
const SORTS: Record<string, SortKey[]> = {
  SORT: ['name'],
  SORT_BY_NAME: ['name'],
  SORT_BY_ALIGNMENT: ['alignment'],
  SORT_BY_INIT_PRIORITY: ['priority'],
  SORT_NONE: [],
};
const SECTION_TYPE = /\(\s*(?:NOLOAD|COPY|INFO|DSECT|OVERLAY|READONLY)?\s*\)/y;
const MAX_INCLUDES = 100;

const keyword = (words: string) => new RegExp(`(?:${words})(?![\\w.$])`, 'y');
const call = (words: string) => new RegExp(`(?:${words})(?=\\s*\\()`, 'y');

class Parser {
  private includes = 0;

  constructor(
    private scanner: Scanner,
    private readonly script: Script,
    private readonly find: FindFile,
    private readonly diagnostics: Diagnostics,
  ) {}

  whole(): void {
    while (!this.scanner.isDone) this.item(() => this.command());
  }

  /** An INCLUDE stands for the items of a file, wherever it is. */
  private item(parse: () => void): void {
    const outer = this.scanner;
    const { place } = outer;
    if (outer.take(/[;,]/y)) return;
    if (!outer.take(keyword('INCLUDE'))) {
      parse();
      return;
    }
    const name = outer.name(FILE_NAME, "a file's name");
    const found = this.find(name, outer.file.name, this.script.searchFolders);
    if (!found) throw new ScriptFault(`cannot find ${name}; name its folder with -L`, place);
    if (++this.includes > MAX_INCLUDES) throw new ScriptFault(`a script includes at most ${MAX_INCLUDES} files`, place);
    this.scanner = new Scanner(sourceFile(found.name, found.bytes));
    while (!this.scanner.isDone) this.item(parse);
    this.scanner = outer;
  }

  private block(parse: () => void): void {
    this.scanner.expect('{');
    while (!this.scanner.take('}')) {
      if (this.scanner.isDone) this.scanner.expect('}');
      this.item(parse);
    }
  }

  private bracketed<T>(parse: () => T): T {
    this.scanner.expect('(');
    const result = parse();
    this.scanner.expect(')');
    return result;
  }

  private names(pattern = FILE_NAME): string[] {
    return this.bracketed(() => {
      const names: string[] = [];
      while (!this.scanner.sees(')')) {
        const name = this.scanner.take(',') ? undefined : this.scanner.name(pattern, 'a name or ")"');
        if (name !== undefined)
          names.push(...(name === 'AS_NEEDED' && names.length < MAX_INCLUDES ? this.names() : [name]));
      }
      return names;
    });
  }

  private argument(): ScriptExpression {
    return this.bracketed(() => parseExpression(this.scanner));
  }

  private ignore(what: string, { line, at }: Place): void {
    this.diagnostics.warn(`${what} is ignored`, line, at);
  }

  private command(): void {
    const { scanner, script } = this;
    const { place } = scanner;
    if (this.anywhere(script.statements)) return;
    const word = scanner.expect(SYMBOL, 'a command, such as MEMORY or SECTIONS');
    if (word === 'MEMORY') this.block(() => this.region());
    else if (word === 'SECTIONS') {
      script.hasSections = true;
      this.block(
        () =>
          this.anywhere(script.statements) || (this.scanner.take(keyword('OVERLAY')) ? this.overlay() : this.section()),
      );
    } else if (word === 'INPUT' || word === 'GROUP' || word === 'STARTUP')
      for (const name of this.names()) script.inputs.push({ ...place, name, isFirst: word === 'STARTUP' });
    else if (word === 'SEARCH_DIR') script.searchFolders.push(...this.names().map((name) => name.replace(/^=/, '')));
    else if (word === 'EXTERN') script.wanted.push(...this.names());
    else if (word === 'REGION_ALIAS') {
      const [alias, name] = this.names();
      const region = script.regions.get(name);
      if (!region) throw new ScriptFault(`there is no memory region ${name}`, place);
      script.regions.set(alias, region);
    } else if (word === 'OUTPUT_FORMAT') {
      const [format = ''] = this.names();
      if (/srec|binary|hex/.test(format))
        this.ignore(`--format or the output's name picks the format, so "${format}"`, place);
    } else if (word === 'OUTPUT_ARCH' || word === 'TARGET') this.names();
    else if (/^(OUTPUT|NOCROSSREFS|NOCROSSREFS_TO|LD_FEATURE|MAP)$/.test(word))
      this.ignore(`${word}(${this.names().join(' ')})`, place);
    else if (word === 'PHDRS' || word === 'VERSION') {
      scanner.expect(/\{(?:[^{}]|\{[^{}]*\})*\}/y, 'a block in braces');
      this.ignore(word, place);
    } else if (word !== 'FORCE_COMMON_ALLOCATION')
      throw new ScriptFault(`${word} is no command that Coresmith's linker knows`, place);
  }

  /** Reads what may stand at any level, and says whether it did. */
  private anywhere(into: { push(statement: Assignment | Assertion): unknown }): boolean {
    const { scanner } = this;
    const { place } = scanner;
    const word = scanner.take(call('PROVIDE_HIDDEN|PROVIDE|HIDDEN|ASSERT|ENTRY'));
    if (word === 'ENTRY') [this.script.entry] = this.names();
    else if (word === 'ASSERT') into.push(this.bracketed(() => this.assertion(place)));
    else if (word) into.push(this.bracketed(() => this.assignment(word !== 'HIDDEN')));
    else if (scanner.sees(ASSIGNED)) into.push(this.assignment(false));
    else return false;
    return true;
  }

  private assertion(place: Place): Assertion {
    const test = parseExpression(this.scanner);
    this.scanner.expect(',');
    return {
      ...place,
      kind: 'assert',
      test,
      message: this.scanner.expect(/"[^"]*"|\w+/y, 'a message').replaceAll('"', ''),
    };
  }

  private assignment(isProvided: boolean): Assignment | Assertion {
    const { scanner } = this;
    const { place } = scanner;
    const name = scanner.name(SYMBOL, "a symbol's name");
    const operator = scanner.expect(/(?:[-+*/&|]|<<|>>)?=/y, '"="').slice(0, -1);
    // Older linkers took ASSERT only as a value.
    if (scanner.take(call('ASSERT'))) return this.bracketed(() => this.assertion(place));
    const right = parseExpression(scanner);
    const value: ScriptExpression = operator
      ? { ...place, kind: 'apply', operator, operands: [{ ...place, kind: 'name', name }, right] }
      : right;
    if (!scanner.sees(/[;,)]/y)) scanner.expect(';');
    return { ...place, kind: 'assign', name, value, isProvided };
  }

  private region(): void {
    const { scanner } = this;
    const { place } = scanner;
    const name = scanner.name(SECTION_NAME, "a region's name");
    const attributes =
      scanner
        .take(/\([!rwxail\s]*\)/iy)
        ?.toLowerCase()
        .replace(/[()\s]/g, '') ?? '';
    scanner.expect(':');
    const [origin, length] = [/(?:ORIGIN|org|o)\s*=/y, /(?:LENGTH|len|l)\s*=/y].map((key, index) => {
      scanner.take(',');
      scanner.expect(key, index === 0 ? '"ORIGIN ="' : '"LENGTH ="');
      return parseExpression(scanner);
    });
    if (this.script.regions.has(name)) throw new ScriptFault(`there already is a memory region ${name}`, place);
    this.script.regions.set(name, { ...place, name, attributes, origin, length });
  }

  private section(): void {
    const { scanner } = this;
    const { place } = scanner;
    const section: SectionStatement = {
      ...place,
      kind: 'section',
      name: scanner.name(SECTION_NAME, "an output section's name"),
      contents: [],
    };
    if (!scanner.sees(':') && !scanner.sees(SECTION_TYPE)) section.address = parseExpression(scanner);
    section.type = scanner.take(SECTION_TYPE)?.replace(/\W/g, '');
    if (scanner.take(call('BLOCK'))) section.alignment = this.argument();
    scanner.expect(':');
    for (let word: string | undefined; !scanner.sees('{'); ) {
      word = scanner.expect(keyword('AT|ALIGN_WITH_INPUT|ALIGN|SUBALIGN|ONLY_IF_RO|ONLY_IF_RW|SPECIAL'), '"{"');
      if (word === 'AT') section.loadAddress = this.argument();
      else if (word === 'ALIGN') section.alignment = this.argument();
      else if (word === 'SUBALIGN') section.partAlignment = this.argument();
      else if (word.startsWith('ONLY_IF')) section.onlyIf = word.endsWith('RO') ? 'readonly' : 'writable';
    }
    this.block(() => this.content(section.contents));
    this.sectionEnd(section);
    this.script.statements.push(section);
  }

  private sectionEnd(section: Pick<SectionStatement, 'region' | 'loadRegion' | 'contents'>): void {
    const { scanner } = this;
    for (;;) {
      const { place } = scanner;
      if (scanner.take('>')) section.region = scanner.name(SECTION_NAME, "a region's name");
      else if (scanner.take(/AT\s*>/y)) section.loadRegion = scanner.name(SECTION_NAME, "a region's name");
      else if (scanner.take(':')) scanner.expect(SYMBOL, "a segment's name");
      else if (scanner.take('=')) section.contents.unshift({ ...place, kind: 'fill', pattern: this.fillPattern() });
      else return;
    }
  }

  /** The sections of an overlay run at one address, and are stored one after another. */
  private overlay(): void {
    const { scanner } = this;
    const { place } = scanner;
    const apply = (operator: string, ...operands: ScriptExpression[]): ScriptExpression => ({
      ...place,
      kind: 'apply',
      operator,
      operands,
    });
    const of = (operator: string, { name }: SectionStatement) => apply(operator, { ...place, kind: 'name', name });
    const assign = (name: string, value: ScriptExpression) =>
      this.script.statements.push({ ...place, kind: 'assign', name, value, isProvided: name !== '.' });
    const address = scanner.sees(':') ? undefined : parseExpression(scanner);
    scanner.expect(':');
    scanner.take(keyword('NOCROSSREFS'));
    const loadAddress = scanner.take(call('AT')) ? this.argument() : undefined;
    const sections: SectionStatement[] = [];
    this.block(() => {
      const section: SectionStatement = {
        ...this.scanner.place,
        kind: 'section',
        name: this.scanner.name(SECTION_NAME, "a section's name"),
        contents: [],
      };
      this.block(() => this.content(section.contents));
      this.sectionEnd(section);
      sections.push(section);
    });
    const shared: Parameters<Parser['sectionEnd']>[0] = { contents: [] };
    this.sectionEnd(shared);
    const storedEnd = (section: SectionStatement) => apply('+', of('LOADADDR', section), of('SIZEOF', section));
    for (const [index, section] of sections.entries()) {
      const places =
        index === 0
          ? { address, loadAddress }
          : { address: of('ADDR', sections[0]), loadAddress: storedEnd(sections[index - 1]) };
      this.script.statements.push({
        ...section,
        ...shared,
        ...places,
        type: 'OVERLAID',
        contents: [...shared.contents, ...section.contents],
      });
      assign(`__load_start_${section.name.replace(/\W/g, '')}`, of('LOADADDR', section));
      assign(`__load_stop_${section.name.replace(/\W/g, '')}`, storedEnd(section));
    }
    if (sections.length > 0)
      assign(
        '.',
        apply('+', of('ADDR', sections[0]), apply('MAX', ...sections.map((section) => of('SIZEOF', section)))),
      );
  }

  /** A plain hex number gives as many bytes as it has digits for, and anything else four. */
  private fillPattern(): Uint8Array | ScriptExpression {
    const digits = this.scanner.take(/0x[\da-f]+(?=\s*(?:[);,}.\w"]|\/[*D]|$))(?![\w])/iy)?.slice(2);
    if (digits === undefined) return parseExpression(this.scanner);
    return Uint8Array.from(digits.padStart(digits.length + (digits.length % 2), '0').match(/../g) ?? [], (pair) =>
      Number.parseInt(pair, 16),
    );
  }

  private content(into: Content[]): void {
    const { scanner } = this;
    const { place } = scanner;
    // These two ask for what only a.out needed.
    if (
      this.anywhere(into) ||
      scanner.take(/(?:CONSTRUCTORS|CREATE_OBJECT_SYMBOLS)\b|SORT(?:_BY_NAME)?\s*\(\s*CONSTRUCTORS\s*\)/y)
    )
      return;
    const word = scanner.take(call('BYTE|SHORT|LONG|QUAD|SQUAD|FILL|KEEP'));
    if (word === 'FILL') into.push({ ...place, kind: 'fill', pattern: this.bracketed(() => this.fillPattern()) });
    else if (word === 'KEEP') into.push(this.bracketed(() => this.inputRule(true)));
    else
      into.push(
        word ? { ...place, kind: 'data', size: DATA_SIZES[word], value: this.argument() } : this.inputRule(false),
      );
  }

  private inputRule(isKept: boolean): InputRule {
    const { scanner } = this;
    const { place } = scanner;
    const { pattern: file, excluded, sort } = this.pattern();
    const sections: InputRule['sections'] = [];
    if (!scanner.take('(')) sections.push({ pattern: '*', excluded: [], sort: [] });
    else while (!scanner.take(')')) if (!scanner.take(',')) sections.push(this.pattern());
    for (const section of sections) section.excluded.push(...excluded);
    return { ...place, kind: 'inputs', file, sortsFiles: sort.length > 0, sections, isKept };
  }

  private pattern(depth = 0): InputRule['sections'][number] {
    const { scanner } = this;
    const sort = depth < 2 ? scanner.take(call(Object.keys(SORTS).join('|'))) : undefined;
    if (sort) {
      const inner = this.bracketed(() => this.pattern(depth + 1));
      return { ...inner, sort: [...SORTS[sort], ...inner.sort] };
    }
    const excluded = scanner.take(call('EXCLUDE_FILE')) ? this.names() : [];
    return { pattern: scanner.name(PATTERN, "a file's or a section's name"), excluded, sort: [] };
  }
}

/** Several files make one script. A fault ends the link. */
export function parseScripts(
  files: readonly SourceFile[],
  folders: readonly string[],
  find: FindFile,
  diagnostics: Diagnostics,
): Script {
  const script: Script = {
    start: new Scanner(files[0]).place,
    regions: new Map(),
    statements: [],
    hasSections: false,
    wanted: [],
    inputs: [],
    searchFolders: [...folders],
  };
  try {
    for (const file of files) new Parser(new Scanner(file), script, find, diagnostics).whole();
  } catch (thrown) {
    diagnostics.caught(thrown, thrown instanceof ScriptFault ? thrown.place.line : undefined);
    diagnostics.failOnErrors();
  }
  return script;
}

// The Language Server Protocol, over the answers of language/.
import type { InitializeResult, Range, TextEdit } from 'vscode-languageserver-protocol';
import { InputError } from '../../errors.ts';
import { linesOf, type Occurrence, type Span } from '../../language/document.ts';
import { type Hover, type Position, type Problem, SourceProject } from '../../language/project.ts';
import { Arguments } from '../arguments.ts';
import { type ServerHost, Workspace } from './workspace.ts';

const ERROR = {
  parse: -32700,
  invalidRequest: -32600,
  noSuchMethod: -32601,
  invalidParameters: -32602,
  internal: -32603,
  notInitialized: -32002,
};
const COMPLETION_KINDS = { instruction: 14, directive: 14, macro: 15, register: 6, label: 3, constant: 21 };
const SYMBOL_KINDS = { label: 12, constant: 14, macro: 6, file: 1 };
const MOST_INSTRUCTIONS_SHOWN = 4;
const MOST = 2 ** 31 - 1;

const CAPABILITIES: InitializeResult['capabilities'] = {
  textDocumentSync: { openClose: true, change: 2, save: true },
  hoverProvider: true,
  completionProvider: { triggerCharacters: ['.'] },
  definitionProvider: true,
  referencesProvider: true,
  renameProvider: { prepareProvider: true },
  documentSymbolProvider: true,
  workspaceSymbolProvider: true,
};

const messageOf = (error: unknown) => (error instanceof Error ? error.message : `${error}`);
const rangeOf = ({ line, column, length }: Omit<Span, 'file'>): Range => ({
  start: { line: line - 1, character: column - 1 },
  end: { line: line - 1, character: column - 1 + length },
});

function markdownOf({ name, instructions }: Hover): string {
  const code = (text: string) => `\`${text.replaceAll('`', "'")}\``;
  const parts = instructions
    .slice(0, MOST_INSTRUCTIONS_SHOWN)
    .map(({ summary, text, effects, bytes, cycles }) =>
      [
        `**${summary}** ${code(text)}`,
        effects.map((effect) => `- ${effect}`).join('\n'),
        `${code(bytes.replace(/..(?=.)/g, '$& '))} · ${cycles} cycle${cycles === '1' ? '' : 's'}, with no wait states`,
      ].join('\n\n'),
    );
  return [...(name ? [code(name)] : []), ...parts].join('\n\n---\n\n');
}

function edited(text: string, change: Arguments): string {
  const inserted = change.required('text', 'string');
  if (!change.has('range')) return inserted;
  const starts = [0, ...[...text.matchAll(/\r\n?|\n/g)].map(({ index, 0: end }) => index + end.length)];
  const lines = linesOf(text);
  const [start, end] = ['start', 'end'].map((edge) => {
    const position = change.part('range').part(edge);
    const line = position.count('line', MOST);
    return line < lines.length
      ? starts[line] + Math.min(position.count('character', MOST), lines[line].length)
      : text.length;
  });
  return text.slice(0, start) + inserted + text.slice(Math.max(start, end));
}

export class LanguageServer {
  private readonly workspace: Workspace;
  private readonly project: SourceProject;
  private state: 'new' | 'running' | 'ended' = 'new';
  private queue: Promise<void> = Promise.resolve();
  private waiting = 0;
  /** The open files whose problems must be sent again, the latest last. */
  private readonly stale = new Set<string>();

  constructor(private readonly host: ServerHost) {
    this.workspace = new Workspace(host, (message) => this.notify('window/showMessage', { type: 3, message }));
    this.project = new SourceProject(this.workspace);
  }

  refuse(problem: string): void {
    this.host.send({ jsonrpc: '2.0', id: null, error: { code: ERROR.parse, message: problem } });
  }

  /** Messages are answered in order. Of edits that arrive together, only the last is checked. */
  receive(message: unknown): Promise<void> {
    this.waiting++;
    this.queue = this.queue.then(async () => {
      await this.answer(message);
      if (--this.waiting === 0) await this.publish();
    });
    return this.queue;
  }

  private notify(method: string, params: object): void {
    this.host.send({ jsonrpc: '2.0', method, params });
  }

  private async answer(message: unknown): Promise<void> {
    const { id, method, params } = Object(message) as Record<string, unknown>;
    const fail = (code: number, text: string) => {
      if (id !== undefined || typeof method !== 'string')
        this.host.send({ jsonrpc: '2.0', id: id ?? null, error: { code, message: text } });
      else if (code !== ERROR.noSuchMethod)
        this.notify('window/showMessage', { type: 1, message: `${method}: ${text}` });
    };
    if (typeof method !== 'string') return fail(ERROR.invalidRequest, 'a message has no method');
    if (method === 'exit') return this.host.exit(this.state === 'ended' ? 0 : 1);
    if (this.state === 'new' && method !== 'initialize')
      return fail(ERROR.notInitialized, 'initialize must come first');
    if (this.state === 'ended' || (this.state === 'running' && method === 'initialize'))
      return fail(
        ERROR.invalidRequest,
        `${method} cannot come after ${this.state === 'ended' ? 'shutdown' : 'initialize'}`,
      );
    if (!Object.hasOwn(this.methods, method)) return fail(ERROR.noSuchMethod, `${method} is not supported`);
    try {
      const result = (await this.methods[method](new Arguments(params))) ?? null;
      if (id !== undefined) this.host.send({ jsonrpc: '2.0', id, result });
    } catch (error) {
      fail(error instanceof InputError ? ERROR.invalidParameters : ERROR.internal, messageOf(error));
    }
  }

  private async publish(): Promise<void> {
    for (const file of [...this.stale].reverse()) {
      if (this.waiting > 0) return;
      this.stale.delete(file);
      const problems = await this.project
        .problems(file)
        .catch((error): Problem[] => [
          { severity: 'error', message: messageOf(error), file, line: 1, column: 1, length: 0 },
        ]);
      const diagnostics = problems.map((each) => ({
        range: rangeOf(each),
        severity: each.severity === 'error' ? 1 : 2,
        source: 'coresmith',
        message: each.message,
      }));
      const { uri, version } = this.workspace.open.get(file) ?? {};
      this.notify('textDocument/publishDiagnostics', { uri, version, diagnostics });
    }
  }

  private touch(file?: string): void {
    this.project.changed(file);
    for (const other of this.workspace.open.keys()) this.stale.add(other);
    if (file !== undefined && this.stale.delete(file)) this.stale.add(file);
  }

  private fileOf(given: Arguments): string {
    return this.host.pathOf(given.part('textDocument').required('uri', 'string'));
  }

  private positionOf(given: Arguments): Position {
    if (!given.has('position')) throw new InputError('"position" is missing');
    const [line, column] = ['line', 'character'].map((name) => given.part('position').count(name, MOST) + 1);
    return { file: this.fileOf(given), line, column };
  }

  private store(given: Arguments, text: string): void {
    const [file, document] = [this.fileOf(given), given.part('textDocument')];
    this.workspace.open.set(file, {
      uri: document.required('uri', 'string'),
      text,
      version: document.optional('version', 'number'),
    });
    this.touch(file);
  }

  private locationOf = (span: Span) => ({ uri: this.workspace.uriOf(span.file), range: rangeOf(span) });

  private symbolOf = (each: Occurrence) => ({
    name: each.name,
    kind: SYMBOL_KINDS[each.kind],
    location: this.locationOf(each),
  });

  private readonly methods: Record<string, (given: Arguments) => unknown> = {
    initialize: (given) => {
      const folders = given.each('workspaceFolders').map((folder) => folder.required('uri', 'string'));
      const root = given.optional('rootUri', 'string');
      this.workspace.roots = (folders.length > 0 || !root ? folders : [root]).map((uri) =>
        this.host.pathOf(uri).replace(/\/$/, ''),
      );
      this.workspace.configure(given.part('initializationOptions'));
      this.state = 'running';
      return { capabilities: CAPABILITIES, serverInfo: { name: 'coresmith' } };
    },
    shutdown: () => {
      this.state = 'ended';
      this.stale.clear();
    },
    'workspace/didChangeConfiguration': (given) => {
      if (given.part('settings').has('coresmith')) this.workspace.configure(given.part('settings').part('coresmith'));
      this.touch();
    },
    'workspace/didChangeWatchedFiles': () => this.touch(),
    'textDocument/didSave': () => this.touch(),
    'textDocument/didOpen': (given) => this.store(given, given.part('textDocument').required('text', 'string')),
    'textDocument/didChange': (given) => {
      const open = this.workspace.open.get(this.fileOf(given));
      if (!open) throw new InputError(`${this.fileOf(given)} is not open`);
      this.store(given, given.each('contentChanges').reduce(edited, open.text));
    },
    'textDocument/didClose': (given) => {
      const file = this.fileOf(given);
      this.notify('textDocument/publishDiagnostics', { uri: this.workspace.uriOf(file), diagnostics: [] });
      this.workspace.open.delete(file);
      this.stale.delete(file);
      this.touch(file);
    },
    'textDocument/hover': async (given) => {
      const value = markdownOf(await this.project.hover(this.positionOf(given)));
      return value === '' ? null : { contents: { kind: 'markdown', value } };
    },
    'textDocument/completion': async (given) => {
      const position = this.positionOf(given);
      const { typed, choices } = await this.project.completions(position);
      const range = rangeOf({ line: position.line, column: position.column - typed, length: typed });
      return choices.map(({ text, kind, detail }) => ({
        label: text,
        kind: COMPLETION_KINDS[kind],
        detail,
        textEdit: { range, newText: text },
      }));
    },
    'textDocument/definition': async (given) =>
      (await this.project.definitions(this.positionOf(given))).map(this.locationOf),
    'textDocument/references': async (given) => {
      const withDefinitions = given.part('context').optional('includeDeclaration', 'boolean') ?? true;
      const places = await this.project.references(this.positionOf(given));
      return places.filter(({ isDefinition }) => withDefinitions || !isDefinition).map(this.locationOf);
    },
    'textDocument/prepareRename': async (given) => {
      const { found } = await this.project.at(this.positionOf(given));
      return found && found.kind !== 'file' ? rangeOf(found) : null;
    },
    'textDocument/rename': async (given) => {
      const newText = given.required('newName', 'string');
      const changes: Record<string, TextEdit[]> = {};
      for (const place of await this.project.rename(this.positionOf(given), newText)) {
        const { uri, range } = this.locationOf(place);
        changes[uri] ??= [];
        changes[uri].push({ range, newText });
      }
      return { changes };
    },
    'textDocument/documentSymbol': async (given) => (await this.project.symbols(this.fileOf(given))).map(this.symbolOf),
    'workspace/symbol': async (given) => {
      const { open, roots } = this.workspace;
      const files = new Set(
        [...open.keys(), ...roots.map((root) => `${root}/`)].flatMap((path) => this.workspace.neighbours(path)),
      );
      return (await this.project.search([...files], (given.optional('query', 'string') ?? '').toLowerCase())).map(
        this.symbolOf,
      );
    },
  };
}

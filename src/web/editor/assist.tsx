// Help with assembly source, as the language server gives it. It is loaded when the editor is first used.
import { autocompletion, type CompletionContext } from '@codemirror/autocomplete';
import type { EditorState, Extension } from '@codemirror/state';
import { EditorView, keymap, type Tooltip } from '@codemirror/view';
import { render } from 'preact';
import { InputError } from '../../errors.ts';
import type { Span } from '../../language/document.ts';
import type { Hover as Answer, Position } from '../../language/project.ts';
import { isAssembly, type Project, textOf } from '../project.ts';
import { withText } from '../projects/files.ts';
import { undoably } from '../state/file-actions.ts';
import { session } from '../state/machine.ts';
import { announce, reportError } from '../state/notices.ts';
import { mentions, project, revealed } from '../state/workspace.ts';
import { connect } from '../worker/calls.ts';
import type { Language } from '../worker/language.ts';

const MOST_INSTRUCTIONS = 4;

const language = connect<Language>('language-worker.js', reportError);

function positionOf(file: string, { doc }: EditorState, at: number): Position {
  const line = doc.lineAt(at);
  return { file, line: line.number, column: at - line.from + 1 };
}

/** Help that nobody asked for says nothing of a project that it cannot read. */
function quietly(error: unknown): undefined {
  if (!(error instanceof InputError)) reportError(error);
}

function Hover({ name, instructions }: Answer) {
  return (
    <>
      {name && (
        <div class="explanation">
          <code>{name}</code>
        </div>
      )}
      {instructions.slice(0, MOST_INSTRUCTIONS).map(({ text, summary, bytes, cycles, effects }) => (
        <div class="explanation" key={text}>
          <strong>{summary}</strong>
          <code>{text}</code>
          <ul>
            {effects.map((effect) => (
              <li key={effect}>{effect}</li>
            ))}
          </ul>
          <small>
            {bytes.replace(/..(?=.)/g, '$& ')} · {cycles} {cycles === '1' ? 'cycle' : 'cycles'}, per the manual, with no
            wait states
          </small>
        </div>
      ))}
    </>
  );
}

export async function explanationAt(file: string, state: EditorState, at: number): Promise<Tooltip | null> {
  const line = state.doc.lineAt(at);
  const end = line.from + line.text.replace(/\s*;.*/, '').length;
  if (at > end) return null;
  const position = positionOf(file, state, at);
  // The machine's own code is preferred, as it knows what a hosted program's traps do.
  const [answer, built] = await Promise.all([
    language.hover(project.value, position).catch(quietly),
    session.explain(position),
  ]);
  const instructions = built.length > 0 ? built : (answer?.instructions ?? []);
  if (!answer?.name && instructions.length === 0) return null;
  const dom = document.createElement('div');
  render(<Hover name={answer?.name} instructions={instructions} />, dom);
  const word = state.wordAt(at);
  return { pos: word?.from ?? at, end: word?.to ?? at, create: () => ({ dom }) };
}

function completion(file: string): Extension {
  async function choices({ state, pos, explicit }: CompletionContext) {
    const found = await language.completions(project.value, positionOf(file, state, pos)).catch(quietly);
    if (!found || (found.typed < 2 && !explicit) || /^\d/.test(state.sliceDoc(pos - found.typed, pos))) return null;
    const options = found.choices.map(({ text, kind, detail = kind }) => ({ label: text, detail }));
    return { from: pos - found.typed, options, validFor: /^[\w.]+$/ };
  }
  // Nothing is chosen until an arrow key is pressed, so Enter still ends a line.
  return autocompletion({ override: [choices], selectOnOpen: false, icons: false });
}

async function goToDefinition(position: Position): Promise<void> {
  const [place] = await language.definitions(project.value, position);
  if (place) revealed.value = { ...place, takesCursor: true };
  else announce('Nothing here has a definition in the project.');
}

async function listReferences(position: Position): Promise<void> {
  const places = await language.references(project.value, position);
  if (places.length > 0) mentions.value = { name: places[0].name, places };
  else announce('There is no name here.');
}

function withName(into: Project, { file, line, column, length }: Span, name: string): Project {
  const lines = textOf(into, file)?.split('\n') ?? [];
  const text = lines[line - 1];
  return withText(
    into,
    file,
    lines.with(line - 1, text.slice(0, column - 1) + name + text.slice(column - 1 + length)).join('\n'),
  );
}

async function rename(position: Position): Promise<void> {
  const [old] = await language.references(project.value, position);
  if (!old || old.kind === 'file') throw new InputError('there is no name here to change');
  const name = prompt(`New name for ${old.name}`, old.name)?.trim();
  if (!name || name === old.name) return;
  const before = project.value;
  const places = await language.rename(before, position, name);
  if (project.value !== before) throw new InputError('the source has changed meanwhile; try again');
  const next = places.sort((a, b) => b.column - a.column).reduce((into, place) => withName(into, place, name), before);
  undoably(`renaming ${old.name}`, next, position.file);
  announce(
    `Renamed ${old.name} in ${places.length} place${places.length === 1 ? '' : 's'}. The bar's undo button takes it back.`,
  );
}

export function assistance(file: string): Extension[] {
  // A completion that is under way when another file is shown looks for its state there.
  if (!isAssembly(project.peek(), file)) return [autocompletion({ override: [] })];
  const atCursor =
    (action: (position: Position) => Promise<void>) =>
    ({ state }: EditorView) => {
      action(positionOf(file, state, state.selection.main.head)).catch(reportError);
      return true;
    };
  return [
    completion(file),
    keymap.of([
      { key: 'F12', run: atCursor(goToDefinition), shift: atCursor(listReferences) },
      { key: 'F2', run: atCursor(rename) },
    ]),
    EditorView.domEventHandlers({
      mousedown(event, editor) {
        const at = event.ctrlKey || event.metaKey ? editor.posAtCoords(event) : null;
        if (at !== null) goToDefinition(positionOf(file, editor.state, at)).catch(reportError);
        return at !== null;
      },
    }),
  ];
}

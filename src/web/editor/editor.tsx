import { defaultKeymap, history, historyKeymap, insertTab } from '@codemirror/commands';
import { forceParsing } from '@codemirror/language';
import { type Diagnostic, lintKeymap, setDiagnostics } from '@codemirror/lint';
import { highlightSelectionMatches, searchKeymap } from '@codemirror/search';
import { Compartment, EditorState, type Text } from '@codemirror/state';
import { drawSelection, EditorView, hoverTooltip, keymap, lineNumbers } from '@codemirror/view';
import { computed, effect, untracked } from '@preact/signals';
import { render } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Explanation } from '../../language/explain.ts';
import { fileOf } from '../project.ts';
import { build, facts, isRunning, session, view } from '../state/machine.ts';
import { edit, openings, project, revealed, shownFile, toggleBreakpoint } from '../state/workspace.ts';
import type { Problem } from '../views.ts';
import { assemblyLanguage, highlighting } from './language.ts';
import { breakpointLines, marks, showBreakpoints, showCode, showNextLine } from './marks.ts';

const PARSE_MS = 50;
const language = new Compartment();
const cpuName = computed(() => facts.value?.cpu);

const isAssembly = (file: string) => !/\.(ya?ml|csv|txt)$/i.test(file);

function Hover({ instructions }: { instructions: Explanation[] }) {
  return instructions.map(({ text, summary, bytes, cycles, effects }) => (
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
  ));
}

function explanations(file: string) {
  return hoverTooltip(async ({ state }, position) => {
    const line = state.doc.lineAt(position);
    const end = line.from + line.text.replace(/\s*;.*/, '').length;
    const instructions = position <= end ? await session.explain({ file, line: line.number }) : [];
    if (instructions.length === 0) return null;
    const dom = document.createElement('div');
    render(<Hover instructions={instructions.slice(0, 4)} />, dom);
    return { pos: line.from + line.text.search(/\S/), end, create: () => ({ dom }) };
  });
}

function diagnosticOf(doc: Text, { line = 1, column = 1, severity, message }: Problem): Diagnostic {
  const row = doc.line(Math.min(line, doc.lines));
  const from = Math.min(row.from + column - 1, row.to);
  return { from, to: from + (/^[^\s,]*/.exec(row.text.slice(from - row.from))?.[0].length ?? 0), severity, message };
}

function stateFor(file: string): EditorState {
  const toggle = (line: number) => toggleBreakpoint({ file, line });
  const { before, after, domEventHandlers } = marks(toggle);
  const toggleHere = ({ state }: EditorView) => {
    toggle(state.doc.lineAt(state.selection.main.head).number);
    return true;
  };
  const content = fileOf(project.value, file);
  return EditorState.create({
    doc: typeof content === 'string' ? content : '',
    extensions: [
      [before, lineNumbers({ domEventHandlers }), after],
      [history(), drawSelection(), highlightSelectionMatches(), EditorState.tabSize.of(8)],
      isAssembly(file) ? [language.of(assemblyLanguage(facts.peek())), highlighting, explanations(file)] : [],
      keymap.of([
        { key: 'F9', run: toggleHere },
        { key: 'Tab', run: insertTab },
        ...[...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap].filter(
          ({ key }) => key !== 'F8' && key !== 'Mod-Enter',
        ),
      ]),
      EditorView.contentAttributes.of({ 'aria-label': `Source of ${file}. Escape, then Tab, leaves the editor.` }),
      // A dropped file is opened, not pasted.
      EditorView.domEventHandlers({ drop: (event) => (event.dataTransfer?.files.length ?? 0) > 0 }),
      EditorView.updateListener.of(({ docChanged, state }) => {
        if (!docChanged) return;
        const { files, breakpoints } = project.peek();
        const moved = breakpointLines(state).map((line) => ({ file, line }));
        // Not while the editor is updating, as the change comes back to it.
        queueMicrotask(() =>
          edit({
            files: { ...files, [file]: state.doc.toString() },
            breakpoints: [...breakpoints.filter((place) => place.file !== file), ...moved],
          }),
        );
      }),
    ],
  });
}

/** Keeps an editor in step with the page's state, and gives what ends that. */
function follow(editor: EditorView): (() => void)[] {
  const states = new Map<string, EditorState>();
  let shown = { opening: -1, file: '' };
  const ofShownFile = <T extends { file?: string }>(items: readonly T[] = []) => {
    void openings.value;
    return items.filter(({ file }) => file === shownFile.value);
  };
  const scrollTo = (line: number) => {
    const { doc } = editor.state;
    forceParsing(editor, doc.length, PARSE_MS);
    editor.dispatch({ effects: EditorView.scrollIntoView(doc.line(Math.min(line, doc.lines)).from, { yMargin: 120 }) });
  };
  let lastMoment = '';
  return [
    effect(() => {
      const next = { opening: openings.value, file: shownFile.value };
      if (next.opening === shown.opening) states.set(shown.file, editor.state);
      else states.clear();
      shown = next;
      untracked(() => editor.setState(states.get(next.file) ?? stateFor(next.file)));
    }),
    effect(() => {
      if (!cpuName.value || !isAssembly(shownFile.value)) return;
      editor.dispatch({ effects: language.reconfigure(assemblyLanguage(facts.peek())) });
      forceParsing(editor, editor.state.doc.length, PARSE_MS);
    }),
    effect(() => {
      const lines = ofShownFile(project.value.breakpoints).map(({ line }) => line);
      editor.dispatch({ effects: showBreakpoints(editor.state, lines) });
    }),
    effect(() => {
      const [file, { state }] = [shownFile.value, editor];
      const { problems, facts: built } = build.value ?? {};
      editor.dispatch(
        setDiagnostics(
          state,
          ofShownFile(problems).map((problem) => diagnosticOf(state.doc, problem)),
        ),
      );
      if (built && file) editor.dispatch({ effects: showCode(editor.state, ofShownFile(built.code)) });
    }),
    effect(() => {
      const place = build.value?.facts && view.value?.place;
      const line = place?.file === shownFile.value ? place.line : undefined;
      editor.dispatch({ effects: showNextLine(editor.state, line) });
      // It follows the program only when that has moved, and not while someone is typing.
      const moment = `${openings.value} ${view.value?.cycles}`;
      if (!place || isRunning.value || moment === lastMoment) return;
      lastMoment = moment;
      if (!editor.hasFocus || view.value?.instructions) revealed.value = { ...place };
    }),
    effect(() => {
      const place = revealed.value;
      if (!place || typeof fileOf(project.peek(), place.file) !== 'string') return;
      shownFile.value = place.file;
      queueMicrotask(() => scrollTo(place.line));
    }),
  ];
}

export function Editor() {
  const parent = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const editor = new EditorView({ parent: parent.current ?? undefined });
    const stops = follow(editor);
    return () => {
      for (const stop of stops) stop();
      editor.destroy();
    };
  }, []);
  return <div class="editor" ref={parent} />;
}

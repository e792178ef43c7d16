import { defaultKeymap, history, historyKeymap, insertTab } from '@codemirror/commands';
import { forceParsing } from '@codemirror/language';
import { type Diagnostic, lintKeymap, setDiagnostics } from '@codemirror/lint';
import { highlightSelectionMatches, searchKeymap } from '@codemirror/search';
import { Compartment, EditorState, type Extension, type Text, Transaction } from '@codemirror/state';
import { drawSelection, EditorView, hoverTooltip, keymap, lineNumbers, placeholder } from '@codemirror/view';
import { computed, effect, signal, untracked } from '@preact/signals';
import { useEffect, useRef } from 'preact/hooks';
import { isAssembly, isCSource, textOf } from '../project.ts';
import { entryOf, withText } from '../projects/files.ts';
import { encode } from '../projects/text.ts';
import { chosenFrame, inProject } from '../state/frames.ts';
import { build, facts, isRunning, view } from '../state/machine.ts';
import { reportError } from '../state/notices.ts';
import { unsetLines } from '../state/traps.ts';
import { edit, openings, project, revealed, shownFile, toggleBreakpoint } from '../state/workspace.ts';
import type { Problem } from '../views.ts';
import { breakpointLines, showBreakpoints } from './breakpoints.ts';
import { cLanguage, cValues } from './c-source.ts';
import { assemblyLanguage, highlighting } from './language.ts';
import { marks, showCode, showNextLine } from './marks.ts';

const PARSE_MS = 50;
const fileNames = computed(() => Object.keys(project.value.files).join());
const language = new Compartment();
const cpuName = computed(() => facts.value?.cpu);

const helpers = new Compartment();
const assist = signal<typeof import('./assist.tsx') | undefined>(undefined);
const loadAssist = async () => (assist.value = await import('./assist.tsx'));

function languageOf(file: string): Extension {
  if (isCSource(project.peek(), file)) return [cLanguage, highlighting, cValues];
  if (!isAssembly(project.peek(), file)) return [];
  return [
    [language.of(assemblyLanguage(facts.peek())), highlighting],
    hoverTooltip(async ({ state }, at) => (await loadAssist()).explanationAt(file, state, at)),
    EditorView.domEventHandlers({ focus: () => void loadAssist().catch(reportError) }),
  ];
}

function diagnosticOf(doc: Text, { line = 1, column = 1, severity, message }: Problem): Diagnostic {
  const row = doc.line(Math.min(line, doc.lines));
  const from = Math.min(row.from + column - 1, row.to);
  return { from, to: from + (/^[^\s,]*/.exec(row.text.slice(from - row.from))?.[0].length ?? 0), severity, message };
}

/** Refuses typing that the file's encoding cannot hold. */
function onlyEncodable(file: string) {
  return EditorState.changeFilter.of(({ changes }) => {
    const encoding = entryOf(project.peek(), file)?.encoding;
    try {
      if (encoding) changes.iterChanges((_a, _b, _c, _d, inserted) => encode(inserted.toString(), encoding));
      return true;
    } catch (error) {
      reportError(error);
      return false;
    }
  });
}

/** Takes in text that was changed elsewhere, as a change small enough to leave the cursor and the undo history. */
function takeText(editor: EditorView, text: string): void {
  const old = editor.state.doc.toString();
  if (old === text) return;
  const shared = Math.min(old.length, text.length);
  let [from, tail] = [0, 0];
  while (from < shared && old[from] === text[from]) from++;
  while (from + tail < shared && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
  editor.dispatch({
    changes: { from, to: old.length - tail, insert: text.slice(from, text.length - tail) },
    annotations: [Transaction.remote.of(true), Transaction.addToHistory.of(false)],
    filter: false,
  });
}

function stateFor(file: string): EditorState {
  const toggle = (line: number) => toggleBreakpoint({ file, line });
  const { before, code, after, domEventHandlers } = marks(toggle);
  const toggleHere = ({ state }: EditorView) => {
    toggle(state.doc.lineAt(state.selection.main.head).number);
    return true;
  };
  const text = textOf(project.value, file);
  return EditorState.create({
    doc: text ?? '',
    extensions: [
      text === undefined ? [EditorState.readOnly.of(true), EditorView.editable.of(false)] : onlyEncodable(file),
      [before, lineNumbers({ domEventHandlers }), isAssembly(project.peek(), file) ? code : [], after],
      [history(), drawSelection(), highlightSelectionMatches(), EditorState.tabSize.of(8)],
      file === project.peek().main ? placeholder('Choose the CPU or the board above, and type.') : [],
      [languageOf(file), helpers.of([])],
      keymap.of([
        { key: 'F9', run: toggleHere },
        { key: 'Tab', run: insertTab },
        ...[...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap].filter(
          ({ key }) => key !== 'F8' && key !== 'Mod-Enter',
        ),
      ]),
      EditorView.contentAttributes.of({
        'aria-label': `Source of ${file}. Escape, then Tab, leaves the editor.`,
        tabindex: '0',
      }),
      // A dropped file is opened, not pasted.
      EditorView.domEventHandlers({ drop: (event) => (event.dataTransfer?.files.length ?? 0) > 0 }),
      EditorView.updateListener.of(({ docChanged, state, transactions }) => {
        if (!docChanged || transactions.some((each) => each.annotation(Transaction.remote))) return;
        const moved = breakpointLines(state).map((line) => ({ file, line }));
        // Not while the editor is updating, as the change comes back to it.
        queueMicrotask(() =>
          edit({
            ...withText(project.peek(), file, state.doc.toString()),
            breakpoints: [...project.peek().breakpoints.filter((place) => place.file !== file), ...moved],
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
      const text = textOf(project.value, next.file);
      const isOtherKind = (state: EditorState) => state.readOnly !== (text === undefined);
      if (next.opening !== shown.opening || next.file !== shown.file || isOtherKind(editor.state)) {
        if (next.opening === shown.opening) states.set(shown.file, editor.state);
        else states.clear();
        shown = next;
        const kept = states.get(next.file);
        untracked(() => editor.setState(kept && !isOtherKind(kept) ? kept : stateFor(next.file)));
      }
      const loaded = assist.value;
      if (loaded && (helpers.get(editor.state) as Extension[]).length === 0)
        editor.dispatch({ effects: helpers.reconfigure(loaded.assistance(next.file)) });
      takeText(editor, text ?? '');
      const unset = ofShownFile(unsetLines.value).map(({ line }) => line);
      const lines = ofShownFile(project.value.breakpoints).map(({ line }) => ({ line, isUnset: unset.includes(line) }));
      editor.dispatch({ effects: showBreakpoints(editor.state, lines) });
    }),
    effect(() => {
      if (!cpuName.value || !isAssembly(project.peek(), shownFile.value)) return;
      editor.dispatch({ effects: language.reconfigure(assemblyLanguage(facts.peek())) });
      forceParsing(editor, editor.state.doc.length, PARSE_MS);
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
      void fileNames.value;
      const place = build.value?.facts && inProject(view.value?.place);
      const caller = chosenFrame.value.index > 0 ? inProject(chosenFrame.value.place) : undefined;
      const [line, callerLine] = [place, caller].map((each) =>
        each?.file === shownFile.value ? each.line : undefined,
      );
      editor.dispatch({ effects: showNextLine(editor.state, line, callerLine) });
      // It follows the program only when that has moved, and not while someone is typing.
      const moment = `${openings.value} ${view.value?.cycles}`;
      if (!place || isRunning.value || moment === lastMoment) return;
      lastMoment = moment;
      if (!editor.hasFocus || view.value?.instructions) revealed.value = { ...place };
    }),
    effect(() => {
      const place = revealed.value;
      if (!place || textOf(project.peek(), place.file) === undefined) return;
      shownFile.value = place.file;
      queueMicrotask(() => {
        scrollTo(place.line);
        if (!place.takesCursor) return;
        const { doc } = editor.state;
        const { from, to } = doc.line(Math.min(place.line, doc.lines));
        editor.dispatch({ selection: { anchor: Math.min(from + (place.column ?? 1) - 1, to) } });
        editor.focus();
      });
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

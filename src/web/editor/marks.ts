// What the editor draws beside and behind the text. Marks move with their lines as the text is edited.
import { type EditorState, RangeSet, type RangeValue, StateEffect, StateField } from '@codemirror/state';
import { Decoration, EditorView, GutterMarker, gutter } from '@codemirror/view';
import type { LineCode } from '../../language/explain.ts';
import { breakpointDots, breakpointState } from './breakpoints.ts';

const SHOWN_DIGITS = 12;

function span(className: string, text = ''): HTMLElement {
  return Object.assign(document.createElement('span'), { className, textContent: text });
}

function lineMarks<Mark extends RangeValue>() {
  const replace = StateEffect.define<RangeSet<Mark>>();
  const field = StateField.define<RangeSet<Mark>>({
    create: () => RangeSet.empty,
    update: (marks, { changes, effects }) =>
      effects.findLast((effect) => effect.is(replace))?.value ?? marks.map(changes),
  });
  function set({ doc }: EditorState, marks: [line: number, mark: Mark][]) {
    const inside = marks.filter(([line]) => line >= 1 && line <= doc.lines);
    return replace.of(
      RangeSet.of(
        inside.map(([line, mark]) => mark.range(doc.line(line).from)),
        true,
      ),
    );
  }
  return { field, set };
}

class CodeMarker extends GutterMarker {
  constructor(private readonly code: Pick<LineCode, 'bytes' | 'cycles'>) {
    super();
  }

  override eq({ code }: CodeMarker): boolean {
    return code.bytes === this.code.bytes && code.cycles === this.code.cycles;
  }

  override toDOM(): HTMLElement {
    const { bytes, cycles } = this.code;
    const row = span('line-code');
    row.title = `Bytes ${bytes}; cycles ${cycles}`;
    row.append(
      span('bytes', bytes.length > SHOWN_DIGITS ? `${bytes.slice(0, SHOWN_DIGITS - 2)}…` : bytes),
      span('cycles', cycles),
    );
    return row;
  }
}

const code = lineMarks<GutterMarker>();
const nextLine = lineMarks<Decoration>();

export const showCode = (state: EditorState, lines: readonly LineCode[]) =>
  code.set(
    state,
    lines.map((line) => [line.line, new CodeMarker(line)]),
  );

/** `caller` is the line of an outer frame that has been chosen. */
export function showNextLine(state: EditorState, line: number | undefined, caller: number | undefined) {
  const lines = Object.entries({ 'next-line': line, 'frame-line': caller });
  return nextLine.set(
    state,
    lines.map(([name, number = 0]) => [number, Decoration.line({ class: name })]),
  );
}

/** A click anywhere in the gutters calls `toggle`. */
export function marks(toggle: (line: number) => void) {
  const domEventHandlers = {
    mousedown({ state }: EditorView, { from }: { from: number }) {
      toggle(state.doc.lineAt(from).number);
      return true;
    },
  };
  return {
    domEventHandlers,
    before: [
      breakpointState,
      gutter({ class: 'breakpoint-gutter', markers: ({ state }) => breakpointDots(state), domEventHandlers }),
    ],
    code: gutter({ class: 'code-gutter', markers: ({ state }) => state.field(code.field) }),
    after: [code.field, nextLine.field, EditorView.decorations.from(nextLine.field)],
  };
}

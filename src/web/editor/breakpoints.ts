// Breakpoints stay with their lines through edits. One goes when its line is deleted, and comes back with undo.
import { invertedEffects } from '@codemirror/commands';
import { type EditorState, RangeSet, StateEffect, StateField, type Transaction } from '@codemirror/state';
import { GutterMarker } from '@codemirror/view';

/** At the first character of a line, which is then followed even if its line is joined to another. */
interface Anchor {
  at: number;
  /** Its line has no code. */
  isUnset: boolean;
}

class Dot extends GutterMarker {
  constructor(private readonly isUnset: boolean) {
    super();
  }

  override toDOM(): HTMLElement {
    const [className, title] = this.isUnset
      ? ['breakpoint unset', 'Not set: this line has no code of its own']
      : ['breakpoint', ''];
    return Object.assign(document.createElement('span'), { className, title });
  }
}

const DOTS = [new Dot(false), new Dot(true)];
const replace = StateEffect.define<Anchor[]>();
const restore = StateEffect.define<Anchor>({
  map: (anchor, changes) => ({ ...anchor, at: changes.mapPos(anchor.at, 1) }),
});

/** Where an anchor is after a transaction. A line that is deleted and inserted again, as when it is moved, keeps it. */
function followed({ changes, startState, newDoc }: Transaction, at: number): number | undefined {
  const line = startState.doc.lineAt(at);
  let isDeleted = false;
  changes.iterChangedRanges((from, to) => {
    isDeleted ||= from <= at && to >= line.to && (to > line.to || (from < line.from && line.to > at));
  });
  if (!isDeleted) return changes.mapPos(at, 1);
  const places: number[] = [];
  changes.iterChanges((_from, _to, start, _end, inserted) => {
    for (let number = 1; number <= inserted.lines; number++) {
      const { from, text } = inserted.line(number);
      if (text === line.text && text !== '') places.push(start + from + at - line.from);
    }
  });
  const distance = (place: number) => Math.abs(newDoc.lineAt(place).number - line.number);
  return places.sort((a, b) => distance(a) - distance(b))[0];
}

const anchors = StateField.define<Anchor[]>({
  create: () => [],
  update(old, transaction) {
    let next = old;
    if (transaction.docChanged)
      next = old.flatMap((anchor) => {
        const at = followed(transaction, anchor.at);
        return at === undefined ? [] : { ...anchor, at };
      });
    for (const effect of transaction.effects) {
      if (effect.is(replace)) next = effect.value;
      if (effect.is(restore)) next = [...next, effect.value];
    }
    return next;
  },
});

export const breakpointState = [
  anchors,
  invertedEffects.of((transaction) =>
    transaction.startState
      .field(anchors)
      .filter(({ at }) => transaction.docChanged && followed(transaction, at) === undefined)
      .map((anchor) => restore.of(anchor)),
  ),
];

function linesOf(state: EditorState): Map<number, Anchor> {
  return new Map(
    state.field(anchors).map((anchor) => [state.doc.lineAt(Math.min(anchor.at, state.doc.length)).number, anchor]),
  );
}

export const breakpointLines = (state: EditorState) => [...linesOf(state).keys()];

export function breakpointDots(state: EditorState): RangeSet<GutterMarker> {
  return RangeSet.of(
    [...linesOf(state)].map(([line, { isUnset }]) => DOTS[Number(isUnset)].range(state.doc.line(line).from)),
    true,
  );
}

export function showBreakpoints(state: EditorState, wanted: readonly { line: number; isUnset: boolean }[]) {
  const { doc } = state;
  const present = linesOf(state);
  const startOf = (line: number) => doc.line(line).from + Math.max(doc.line(line).text.search(/\S/), 0);
  const inside = wanted.filter(({ line }) => line >= 1 && line <= doc.lines);
  return replace.of(inside.map(({ line, isUnset }) => ({ at: present.get(line)?.at ?? startOf(line), isUnset })));
}

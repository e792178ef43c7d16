// Finds the sections that a program can reach, and cuts the references to those that are left out.
import type { Diagnostics } from '../assembler/source/diagnostics.ts';
import type { Expression } from '../assembler/syntax/expression.ts';
import type { InputSection, Name, Piece } from '../assembler/unit.ts';

/** Tables that describe code, and must not keep it. */
const DESCRIBES_CODE = /^\.(eh_frame|debug_|gcc_except_table)/;

function expressionsOf(piece: Piece): Expression[] {
  if (piece.kind === 'instruction') return piece.chosen.args.map(({ value }) => value);
  return 'amount' in piece ? [piece.amount] : 'value' in piece ? [piece.value] : [];
}

/** The labels and undefined symbols that expressions rest on, through any aliases. */
function namesIn(expressions: Expression[]): Set<Name> {
  const names = new Set<Name>();
  for (let expression = expressions.pop(); expression !== undefined; expression = expressions.pop()) {
    if (typeof expression === 'number') continue;
    if (expression.kind === 'unary') expressions.push(expression.operand);
    else if (expression.kind === 'binary') expressions.push(expression.left, expression.right);
    else {
      const name = expression.name.linked ?? expression.name;
      if (!names.has(name) && name.value !== undefined) expressions.push(name.value);
      names.add(name);
    }
  }
  return names;
}

/** What is not loaded stays, and keeps nothing. */
export function reachable(
  all: readonly InputSection[],
  roots: Iterable<InputSection>,
  wanted: readonly Expression[],
): Set<InputSection> {
  const live = new Set<InputSection>(roots);
  function keep(names: Set<Name>): void {
    for (const { fragment, text } of names) {
      if (fragment) live.add(fragment.section);
      const bounded = fragment ? undefined : /^_{2,3}(?:start|stop)_(.+)$/.exec(text)?.[1];
      if (bounded) for (const section of all) if (section.name.replace(/^\./, '') === bounded) live.add(section);
    }
  }
  keep(namesIn([...wanted]));
  for (const section of live)
    if (!DESCRIBES_CODE.test(section.name) && section.traits.allocated)
      keep(namesIn(section.pieces.flatMap(expressionsOf)));
  for (const section of all) if (!section.traits.allocated || section.isDummy) live.add(section);
  return live;
}

/** In a table that describes code, such a reference becomes 0; or 1, where a pair of zeros would end a list. */
export function cutReferences(
  live: readonly InputSection[],
  dropped: ReadonlySet<InputSection>,
  diagnostics: Diagnostics,
): void {
  for (const section of dropped.size > 0 ? live : []) {
    for (const piece of section.pieces) {
      const gone = [...namesIn(expressionsOf(piece))].find(({ fragment }) => fragment && dropped.has(fragment.section));
      if (!gone?.fragment) continue;
      const { name, from } = gone.fragment.section;
      const isDescription = !section.traits.allocated || DESCRIBES_CODE.test(section.name);
      if (isDescription && piece.kind === 'value')
        Object.assign(piece, { value: Number(/^\.debug_(ranges|loc)$/.test(section.name)), relocation: undefined });
      else if (!isDescription)
        diagnostics.error(
          `${section.from} wants ${gone.text}, which is in ${name} of ${from}, and the script discards that`,
          piece.line,
          piece.at,
        );
    }
  }
}

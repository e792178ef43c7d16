// C in the editor: its colours, and the value of what is pointed at.
import { StreamLanguage } from '@codemirror/language';
import { hoverTooltip } from '@codemirror/view';
import { chosenFrame, showsHex } from '../state/frames.ts';
import { canRun, isRunning, session } from '../state/machine.ts';
import { C_TOKEN, styleOfC } from './c-words.ts';
import { blockComment } from './language.ts';

const TAGS = {
  comment: 'comment',
  string: 'string',
  number: 'number',
  keyword: 'keyword',
  directive: 'meta',
  type: 'variableName.special',
};

export const cLanguage = StreamLanguage.define({
  startState: () => ({ inComment: false }),
  languageData: { commentTokens: { line: '//' } },
  token(stream, state) {
    if (state.inComment || stream.match('/*')) return blockComment(stream, state);
    if (!stream.match(C_TOKEN)) stream.next();
    const style = styleOfC(stream.current());
    return style ? TAGS[style] : null;
  },
});

/** The chain of members and elements that ends in the word at a column, such as `p->items[i].count`. */
export function expressionAt(line: string, column: number): string | undefined {
  const end = column + (/^\w*/.exec(line.slice(column))?.[0].length ?? 0);
  const before = line.slice(Math.max(end - 200, 0), end);
  return /(?<![\w.]|->)[a-z_]\w*(?:(?:\[[\w\s+*-]*\])*(?:\.|->)[a-z_]\w*)*$/i.exec(before)?.[0];
}

export const cValues = hoverTooltip(async ({ state }, at) => {
  const { from, text } = state.doc.lineAt(at);
  const [expression, word] = [expressionAt(text, at - from), state.wordAt(at)];
  if (!expression || !word || !canRun.value || isRunning.value) return null;
  const { index, name } = chosenFrame.value;
  const found = await session.valueAt(expression, index, showsHex.value);
  if (!found) return null;
  const dom = Object.assign(document.createElement('div'), { className: 'explanation' });
  dom.append(
    Object.assign(document.createElement('code'), { textContent: `${expression} = ${found.value}` }),
    Object.assign(document.createElement('small'), {
      textContent: name ? `${found.type}, as ${name} sees it` : found.type,
    }),
  );
  return { pos: word.from, end: word.to, above: true, create: () => ({ dom }) };
});

import { HighlightStyle, StreamLanguage, type StringStream, syntaxHighlighting } from '@codemirror/language';
import { tags } from '@lezer/highlight';
import type { MachineFacts } from '../views.ts';

const NUMBER = /^(0x[\da-f]+|\$[\da-f]+\b|[hbqd]'[\da-f]+|%[01]+\b|\d[\w.]*)/i;
const DIRECTIVE = /^(org|equ|set|end[cmr]?|macro|cpu|include|f[cd][bc]|rmb|d[bcsw](\.[bwl])?|data)$/i;
const COMMON_REGISTER = /^(e?r\d+[hl]?|e\d|sp|fp|pc)$/;

interface State {
  hasOperation: boolean;
  hasOperands: boolean;
  inComment: boolean;
}

export function blockComment(stream: StringStream, state: Pick<State, 'inComment'>): string {
  state.inComment = !stream.match(/^.*?\*\//);
  if (state.inComment) stream.skipToEnd();
  return 'comment';
}

/** Colours a word by its place in the line. */
export function assemblyLanguage({ registers = [], hasFields }: Partial<MachineFacts> = {}) {
  const names = new Set(registers.map(({ name }) => name.toLowerCase()));
  const isRegister = (word: string) => COMMON_REGISTER.test(word) || names.has(word);

  function word(stream: StringStream, state: State, text: string, isFirstColumn: boolean): string | null {
    if (state.hasOperation)
      return isRegister(text.replace(/^\$|\.\w$/g, '').toLowerCase()) ? 'variableName.special' : null;
    if (stream.match(/^::?(?!\w)/) || stream.match(/^\s*=/, false)) return 'labelName';
    if (isFirstColumn && (hasFields || !text.startsWith('.'))) return 'labelName';
    state.hasOperation = true;
    stream.match(/^[\w./:]*/);
    return text.startsWith('.') || DIRECTIVE.test(text) ? 'meta' : 'keyword';
  }

  return StreamLanguage.define<State>({
    startState: () => ({ hasOperation: false, hasOperands: false, inComment: false }),
    languageData: { commentTokens: { line: ';' } },
    token(stream, state) {
      const isFirstColumn = stream.sol();
      if (isFirstColumn) state.hasOperation = false;
      if (state.inComment || stream.match('/*')) return blockComment(stream, state);
      if (hasFields && state.hasOperation && stream.match(state.hasOperands ? /^\s.*/ : /^\s{9}.*/)) return 'comment';
      if (stream.eatSpace()) return null;
      state.hasOperands = state.hasOperation;
      if (stream.match(/^;.*/) || (isFirstColumn && stream.match(/^[*#].*/))) return 'comment';
      if (stream.match(/^"(\\.|[^"\\])*"?/) || stream.match(/^'\\?.'/)) return 'string';
      if (state.hasOperation && stream.match(NUMBER)) return 'number';
      if (stream.match(/^[\w.$\\]+/)) return word(stream, state, stream.current(), isFirstColumn);
      if (stream.next() === '=') state.hasOperation = true;
      return 'punctuation';
    },
  });
}

export const highlighting = syntaxHighlighting(
  HighlightStyle.define([
    { tag: tags.comment, color: 'var(--muted)', fontStyle: 'italic' },
    { tag: tags.keyword, color: 'var(--blue)', fontWeight: '600' },
    { tag: tags.meta, color: 'var(--violet)' },
    { tag: tags.labelName, color: 'var(--pink)', fontWeight: '600' },
    { tag: tags.special(tags.variableName), color: 'var(--teal)' },
    { tag: tags.number, color: 'var(--amber)' },
    { tag: tags.string, color: 'var(--green)' },
    { tag: tags.punctuation, color: 'var(--muted)' },
  ]),
);

// How long the language server takes to answer an edit of a 5,000-line file.
import { LanguageServer } from '../../src/protocols/lsp/server.ts';
import type { Figure } from '../measure.ts';

const EDITS = 21;

export async function* figures(): AsyncIterable<Figure> {
  const routine = (n: number) =>
    `f${n}:\tpush.l\ter4\n\tmov.l\t@(${n},er0),er4\n\tcmp.w\t#${n},r4\n\tbeq\t1f\n\tjsr\t@f${n >> 1}\n\tadd.l\ter4,er0\n\tmov.b\tr0l,@f${n >> 2}\n\tshll.w\tr1\n1:\tpop.l\ter4\n\trts\n`;
  const text = `\t.h8300h\n\t.text\n${Array.from({ length: 500 }, (_, n) => routine(n)).join('')}`;
  let answers = 0;
  const same = (path: string) => path;
  const server = new LanguageServer({
    send: () => answers++,
    read: () => undefined,
    list: () => [],
    pathOf: same,
    uriOf: same,
    exit() {},
  });
  const textDocument = { uri: 'large.s', text };
  await server.receive({ id: 1, method: 'initialize' });
  await server.receive({ method: 'textDocument/didOpen', params: { textDocument } });
  const times = [];
  for (let edit = 0; edit < EDITS; edit++) {
    const start = performance.now();
    const contentChanges = [{ text: `${text}\tmov.w\t#${edit},r${edit % 9}\n` }];
    await server.receive({ method: 'textDocument/didChange', params: { textDocument, contentChanges } });
    times.push(performance.now() - start);
  }
  if (answers !== EDITS + 2) throw new Error(`${answers} answers to ${EDITS + 2} messages`);
  yield {
    name: 'errors after an edit of 5,000 lines, median',
    value: times.sort((a, b) => a - b)[EDITS >> 1],
    unit: 'ms',
    atMost: 100,
  };
}

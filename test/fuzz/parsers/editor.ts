import assert from 'node:assert';
import { MessageReader } from '../../../src/protocols/framing.ts';
import { LanguageServer } from '../../../src/protocols/lsp/server.ts';
import { type Parsers, textOf } from '../parser.ts';

const textDocument = { uri: 'a.s', text: ' .h8300h\n .macro m a\n bra \\a\n .endm\nx: m x\n1: bra 1b\n' };
const position = { line: 4, character: 5 };
const METHODS = 'didOpen didChange hover completion definition references rename documentSymbol didClose'.split(' ');
const contentChanges = [{ range: { start: position, end: position }, text: '1+' }];
const SAMPLE = METHODS.map((name, id) =>
  JSON.stringify({
    id,
    method: `textDocument/${name}`,
    params: { textDocument, position, contentChanges, newName: 'y' },
  }),
);

export const editorParsers: Parsers = {
  lsp: () => ({
    samples: [SAMPLE.join('\n')],
    async read(input) {
      const sent = [];
      const same = (path) => path;
      const server = new LanguageServer({
        send: (each) => sent.push(each),
        read() {},
        list: () => [],
        pathOf: same,
        uriOf: same,
        exit() {},
      });
      await server.receive({ id: 0, method: 'initialize' });
      for (const body of textOf(input).split('\n', 40))
        for (const received of new MessageReader().read(
          Buffer.from(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`),
        ))
          if ('message' in received) await server.receive(received.message);
      assert.deepEqual(
        sent.filter(({ error }) => error?.code === -32603),
        [],
      );
    },
  }),
};

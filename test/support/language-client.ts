import { spawn } from 'node:child_process';
import { createProtocolConnection } from 'vscode-languageserver-protocol/node';

/** Starts `coresmith lsp`, with the client library that VS Code's own is built on. */
export function languageClient(command) {
  const child = spawn(process.execPath, [command, 'lsp']);
  const connection = createProtocolConnection(child.stdout, child.stdin);
  const waiting = new Map();
  connection.onNotification('textDocument/publishDiagnostics', ({ uri, diagnostics }) =>
    waiting.get(uri)?.(diagnostics),
  );
  connection.listen();
  const problemsAfter = (method, textDocument, more = {}) =>
    new Promise((resolve) => {
      waiting.set(textDocument.uri, resolve);
      connection.sendNotification(`textDocument/${method}`, { textDocument, ...more });
    });
  return { child, connection, problemsAfter };
}

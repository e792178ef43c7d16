import type { Command } from 'commander';
import { framed, serve } from '../../protocols/framing.ts';
import { LanguageServer } from '../../protocols/lsp/server.ts';
import { editorFiles } from '../debug/editor-files.ts';
import { writeAll } from '../host/files.ts';

export function define(command: Command): void {
  command
    .option('--stdio', 'talk on standard input and output, as it does anyway')
    .addHelpText('after', '\nAn editor starts this, and talks to it on standard input and output. See docs/editors.md.')
    .action(async () => {
      const server = new LanguageServer({
        ...editorFiles(),
        send: (message) => writeAll(1, framed(message)),
        exit: (status) => process.exit(status),
      });
      await serve(process.stdin, server);
      await server.receive({ method: 'exit' });
    });
}

import { setImmediate } from 'node:timers/promises';
import type { Command } from 'commander';
import { Adapter } from '../../protocols/dap/adapter.ts';
import { framed, serve } from '../../protocols/framing.ts';
import { launchForEditor } from '../debug/editor-launch.ts';
import { writeAll } from '../host/files.ts';

export function define(command: Command): void {
  command
    .addHelpText('after', '\nAn editor starts this, and talks to it on standard input and output. See docs/editors.md.')
    .action(async () => {
      const adapter = new Adapter({
        send: (message) => writeAll(1, framed(message)),
        launch: launchForEditor,
        turn: setImmediate,
        exit: () => process.exit(),
      });
      await serve(process.stdin, adapter);
      await adapter.receive({ type: 'request', command: 'disconnect' });
    });
}

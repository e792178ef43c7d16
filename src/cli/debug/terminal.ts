import { createInterface } from 'node:readline';
import { setImmediate } from 'node:timers/promises';
import type { Monitor } from '../../debug/monitor/monitor.ts';
import type { Session } from '../../debug/session.ts';
import { drive } from '../../debug/task.ts';
import { InputError } from '../../errors.ts';
import { printable } from '../../report/table.ts';

const HISTORY_LINES = 1000;

/** Runs a script to its end or its first error. */
export async function runScript(monitor: Monitor, name: string, script: string): Promise<void> {
  for (const [index, line] of script.split('\n').entries()) {
    try {
      await drive(monitor.execute(line), setImmediate);
    } catch (error) {
      throw error instanceof InputError ? InputError.at(name, index + 1, printable(error.message)) : error;
    }
    if (monitor.hasQuit) return;
  }
}

/** A prompt with line editing, history and completion. */
export async function runPrompt(monitor: Monitor, session: Session, beforePrompt: () => void): Promise<void> {
  const terminal = createInterface({
    input: process.stdin,
    output: process.stdout,
    prompt: '(coresmith) ',
    historySize: HISTORY_LINES,
    completer: (line: string) => monitor.complete(line),
  });
  let isBusy = false;
  let isClosed = false;
  terminal.on('close', () => {
    isClosed = true;
    session.pause();
  });
  terminal.on('SIGINT', () => {
    if (isBusy) return session.pause();
    terminal.write(null, { ctrl: true, name: 'e' });
    terminal.write(null, { ctrl: true, name: 'u' });
  });
  terminal.prompt();
  for await (const line of terminal) {
    isBusy = true;
    try {
      await drive(monitor.execute(line.trim() || monitor.repeatable), setImmediate);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      process.stderr.write(`${printable(error.message)}\n`);
    }
    isBusy = false;
    if (monitor.hasQuit || isClosed) break;
    beforePrompt();
    terminal.prompt();
  }
  terminal.close();
}

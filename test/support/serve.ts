import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { COMMAND } from './cli.ts';

/** Starts `serve` on a free port. */
export async function serve(): Promise<{ url: string; stop(): void }> {
  const server = spawn(process.execPath, [COMMAND, 'serve', '--port', '0']);
  const [greeting] = await once(server.stdout, 'data');
  return { url: /http\S+/.exec(`${greeting}`)?.[0] ?? '', stop: () => server.kill() };
}

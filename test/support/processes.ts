import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** A process in the background, and all that it has said. */
export class Background {
  output = '';
  /** Its exit status, or null after a signal. */
  readonly ended: Promise<number | null>;
  private readonly child: ChildProcess;
  private isOver = false;

  constructor([command, ...args]: string[], cwd: string) {
    this.child = spawn(command, args, { cwd, stdio: ['ignore', 'pipe', 'pipe'] });
    const hear = (data: unknown) => {
      this.output += data;
    };
    for (const stream of [this.child.stdout, this.child.stderr]) stream?.on('data', hear);
    this.child.on('error', hear);
    this.ended = new Promise((resolve) =>
      this.child.on('close', (status) => {
        this.isOver = true;
        resolve(status);
      }),
    );
  }

  async says(text: string, times = 1): Promise<this> {
    while (this.output.split(text).length <= times) {
      if (this.isOver) throw new Error(`it ended without saying "${text}": ${this.output}`);
      await sleep(20);
    }
    return this;
  }

  stop(signal: NodeJS.Signals = 'SIGKILL'): Promise<number | null> {
    this.child.kill(signal);
    return this.ended;
  }
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** A real Redis on loopback. Unless `options` say otherwise, it keeps nothing over a restart. */
export function startRedis(port: number, folder: string, ...options: string[]): Background {
  return new Background(['redis-server', '--bind', '127.0.0.1', '--port', `${port}`, '--save', '', ...options], folder);
}

export const REDIS_READY = 'Ready to accept connections';

import { fstatSync } from 'node:fs';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import type { Board } from '../../boards/core/board.ts';
import type { Outside } from '../../debug/live-run.ts';
import { InputError } from '../../errors.ts';
import { writeAll } from '../host/files.ts';
import { printMessage } from '../terminal/messages.ts';

/** No more is read from the host while a port has this many bytes to take. */
const MAX_BACKLOG = 4096;
const CONTROL_C = 3;
/** Input that is already in a pipe or a file arrives well within this, and so is there from the first cycle. */
const FIRST_INPUT_MS = 30;

/** Joins one serial port of a board to the host. */
export interface SerialLink {
  readonly port: string;
  /** More input may come. */
  readonly isOpen: boolean;
  /** Resolves when the run may start. */
  ready(): Promise<void>;
  /** What has arrived, as far as the port has room. */
  receive(): Uint8Array | undefined;
  send(bytes: Uint8Array): Promise<void> | void;
  close(): void;
}

export interface LinkEvents {
  /** Input arrived or ended. */
  wake(): void;
  /** The user pressed Ctrl-C. */
  interrupt(): void;
}

/** Standard input and output. A terminal is put in raw mode, so that the firmware does the echoing. */
export class TerminalLink implements SerialLink {
  isOpen: boolean;
  private readonly chunks: Uint8Array[] = [];
  private readonly input?: Readable;
  private readonly first: Promise<void>;

  constructor(
    readonly port: string,
    events: LinkEvents,
    readsInput = true,
  ) {
    this.isOpen = readsInput;
    this.first = Promise.resolve();
    if (!readsInput) return;
    const { stdin } = process;
    this.input = stdin;
    if (stdin.isTTY) {
      printMessage(`this terminal is ${port}; Ctrl-C stops`);
      stdin.setRawMode(true);
    }
    const end = () => {
      this.isOpen = false;
      events.wake();
    };
    stdin.on('end', end).on('error', end);
    stdin.on('data', (chunk: Buffer) => {
      if (stdin.isTTY && chunk.includes(CONTROL_C)) return events.interrupt();
      this.chunks.push(chunk);
      if (!stdin.isTTY) stdin.pause();
      events.wake();
    });
    if (stdin.isTTY) return;
    this.first = new Promise((resolve) => {
      stdin.once('data', resolve).once('end', resolve).once('error', resolve);
      if (!fstatSync(0).isFile()) setTimeout(resolve, FIRST_INPUT_MS);
    });
  }

  ready(): Promise<void> {
    return this.first;
  }

  receive(): Uint8Array | undefined {
    this.input?.resume();
    return this.chunks.length > 0 ? Buffer.concat(this.chunks.splice(0)) : undefined;
  }

  send(bytes: Uint8Array): void {
    try {
      writeAll(1, bytes);
    } catch (error) {
      process.stdout.emit('error', error);
    }
  }

  close(): void {
    if (this.input && process.stdin.isTTY) process.stdin.setRawMode(false);
    this.input?.destroy();
  }
}

/** A loopback TCP port that serves one client at a time. What is sent while there is none is lost, as on a loose cable. */
export class TcpLink implements SerialLink {
  readonly isOpen = true;
  private readonly server: Server;
  private readonly chunks: Uint8Array[] = [];
  private readonly connected: Promise<void>;
  private client?: Socket;

  constructor(
    readonly port: string,
    tcpPort: number,
    events: LinkEvents,
  ) {
    // A client such as `nc` may finish sending and still wait for the answer.
    this.server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
      this.client?.destroy();
      this.client = socket;
      socket.on('error', () => socket.destroy());
      socket.on('data', (chunk) => {
        this.chunks.push(chunk);
        socket.pause();
        events.wake();
      });
    });
    this.connected = new Promise((resolve, reject) => {
      this.server.once('connection', () => resolve());
      this.server.on('error', ({ code, message }: NodeJS.ErrnoException) =>
        reject(new InputError(`cannot listen on port ${tcpPort}: ${code === 'EADDRINUSE' ? 'it is in use' : message}`)),
      );
    });
    this.server.listen(tcpPort, '127.0.0.1', () =>
      printMessage(`${port} waits for a connection on 127.0.0.1:${(this.server.address() as AddressInfo).port}`),
    );
  }

  ready(): Promise<void> {
    return this.connected;
  }

  receive(): Uint8Array | undefined {
    this.client?.resume();
    return this.chunks.length > 0 ? Buffer.concat(this.chunks.splice(0)) : undefined;
  }

  async send(bytes: Uint8Array): Promise<void> {
    const { client } = this;
    if (client?.writable) await new Promise((resolve) => client.write(bytes, resolve));
  }

  close(): void {
    this.client?.destroySoon();
    this.server.close();
  }
}

/** Carries bytes between a board and its links, between slices of the run. */
export class SerialLinks implements Outside {
  private readonly output = new Map<string, number[]>();

  constructor(
    private readonly board: Board,
    private readonly links: readonly SerialLink[],
  ) {
    for (const { port } of links) this.output.set(port, []);
  }

  /** Input may yet come that wakes the sleeping chip. */
  get mayWake(): boolean {
    return this.links.some(({ isOpen, port }) => isOpen && this.board.awaitsSerial(port));
  }

  async ready(): Promise<void> {
    await Promise.all(this.links.map((link) => link.ready()));
  }

  /** Keeps a byte for `flush`, and says whether its port has a link. */
  collect(port: string, byte: number): boolean {
    return this.output.get(port)?.push(byte) !== undefined;
  }

  async flush(): Promise<void> {
    for (const link of this.links) {
      const bytes = this.output.get(link.port)?.splice(0) ?? [];
      if (bytes.length > 0) await link.send(Uint8Array.from(bytes));
    }
  }

  deliver(): boolean {
    let hasAny = false;
    for (const link of this.links) {
      const bytes = this.board.serialBacklog(link.port) < MAX_BACKLOG ? link.receive() : undefined;
      if (!bytes) continue;
      this.board.input({ type: 'serial', port: link.port, bytes: [...bytes] });
      hasAny = true;
    }
    return hasAny;
  }

  turn(): Promise<void> {
    return setImmediate();
  }

  close(): void {
    for (const link of this.links) link.close();
  }
}

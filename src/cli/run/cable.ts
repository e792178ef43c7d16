// `--cable`: joins the Ethernet of two runs through a loopback port. Each frame follows its length, in four bytes.
import { connect, createServer, type Server, type Socket } from 'node:net';
import { FRAME } from '../../boards/io/ethernet.ts';
import { InputError } from '../../errors.ts';
import { LOOPBACK, listenOnLoopback } from '../host/listen.ts';
import { printMessage, printWarning } from '../terminal/messages.ts';
import type { Station } from './network.ts';

const LENGTH_BYTES = 4;
/** Past this, the other end is not keeping up, and frames for it are dropped. */
const MOST_UNSENT_BYTES = 2 ** 22;

export class Cable implements Station {
  private readonly listens: boolean;
  private readonly port: number;
  private server?: Server;
  private socket?: Socket;
  private hasDropped = false;

  constructor(
    request: string,
    private readonly transmit: (frame: Uint8Array) => void,
  ) {
    const [, role, port] = /^(listen|connect):(\d{1,5})$/.exec(request) ?? [];
    this.listens = role === 'listen';
    this.port = Number(port);
    if (!(this.port < 65536)) throw new InputError(`--cable ${request}: expected listen:PORT or connect:PORT`);
  }

  /** Both boards start when they are joined. */
  ready(): Promise<void> {
    return new Promise((resolve, reject) => {
      if (!this.listens) {
        const advice = `start the other board first, with --cable listen:${this.port}`;
        this.plug(connect(this.port, LOOPBACK, resolve)).once('error', () =>
          reject(new InputError(`cannot connect to ${LOOPBACK}:${this.port}; ${advice}`)),
        );
        return;
      }
      this.server = createServer((socket) => {
        this.plug(socket);
        resolve();
      });
      listenOnLoopback(this.server, this.port).then(
        (port) => printMessage(`waiting for another board to run with --cable connect:${port}`),
        reject,
      );
    });
  }

  receive(frame: Uint8Array): void {
    const { socket } = this;
    if (!socket?.writable) return;
    if (socket.writableLength > MOST_UNSENT_BYTES) {
      if (!this.hasDropped) printWarning('the other end of the cable is not keeping up, so frames are lost');
      this.hasDropped = true;
      return;
    }
    const length = Buffer.alloc(LENGTH_BYTES);
    length.writeUInt32BE(frame.length);
    socket.write(Buffer.concat([length, frame]));
  }

  close(): void {
    this.socket?.end().unref();
    this.server?.close();
  }

  private plug(socket: Socket): Socket {
    this.socket?.destroy();
    this.socket = socket.setNoDelay();
    let pending = Buffer.alloc(0);
    socket.on('error', () => socket.destroy());
    return socket.on('data', (chunk) => {
      pending = Buffer.concat([pending, chunk]);
      while (pending.length >= LENGTH_BYTES) {
        const end = LENGTH_BYTES + pending.readUInt32BE();
        if (end > LENGTH_BYTES + FRAME.mostBytes) {
          printWarning('what comes through the cable is not frames, so it is unplugged');
          socket.destroy();
          return;
        }
        if (pending.length < end) return;
        this.transmit(pending.subarray(LENGTH_BYTES, end));
        pending = pending.subarray(end);
      }
    });
  }
}

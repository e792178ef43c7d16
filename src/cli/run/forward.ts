// `--forward`: loopback ports of the host that lead to ports of the guest.
import { createServer, type Server, type Socket } from 'node:net';
import { DEFAULT_GUEST, Neighbour } from '../../boards/io/network/neighbour.ts';
import { addressText, parseIpAddress } from '../../boards/io/network/packets.ts';
import { InputError } from '../../errors.ts';
import { LOOPBACK, listenOnLoopback } from '../host/listen.ts';
import { printMessage, printWarning } from '../terminal/messages.ts';
import type { Station } from './network.ts';

const MOST_CLIENTS = 64;

function parseRequest(request: string): { hostPort: number; guest?: number; guestPort: number } {
  const [, host, address, port] = /^(\d{1,5}):(?:([\d.]+):)?(\d{1,5})$/.exec(request) ?? [];
  const [hostPort, guestPort] = [Number(host), Number(port)];
  const guest = address === undefined ? undefined : parseIpAddress(address);
  if (hostPort < 65536 && guestPort > 0 && guestPort < 65536 && (address === undefined || guest !== undefined))
    return { hostPort, guest, guestPort };
  throw new InputError(`--forward ${request}: expected PORT:GUESTPORT or PORT:ADDRESS:GUESTPORT, such as 8080:80`);
}

export class Forwarder implements Station {
  private readonly plans: ReturnType<typeof parseRequest>[];
  private readonly neighbour: Neighbour;
  private readonly servers: Server[] = [];
  private readonly sockets = new Set<Socket>();

  constructor(requests: readonly string[], transmit: (frame: Uint8Array) => void) {
    this.plans = requests.map(parseRequest);
    const [guest = DEFAULT_GUEST, other] = new Set(this.plans.flatMap((plan) => plan.guest ?? []));
    if (other !== undefined) throw new InputError('every --forward must name the same address for the guest');
    this.neighbour = new Neighbour(guest, transmit);
  }

  async ready(): Promise<void> {
    for (const { hostPort, guestPort } of this.plans) {
      const place = `${addressText(this.neighbour.guest)}:${guestPort}`;
      const server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) =>
        this.serve(socket, guestPort, place),
      );
      server.maxConnections = MOST_CLIENTS;
      this.servers.push(server);
      printMessage(`${LOOPBACK}:${await listenOnLoopback(server, hostPort)} leads to ${place} in the guest`);
    }
  }

  receive(frame: Uint8Array): void {
    this.neighbour.receive(frame);
  }

  tick(seconds: number): void {
    this.neighbour.tick(seconds);
  }

  boardWasReset(): void {
    this.neighbour.forgetGuest();
  }

  close(): void {
    for (const socket of this.sockets) socket.end().unref();
    for (const server of this.servers) server.close();
  }

  private serve(socket: Socket, guestPort: number, place: string): void {
    const client = this.neighbour.connect(guestPort, {
      write: (bytes) => socket.write(bytes),
      end: () => socket.end(),
      drained: () => socket.resume(),
      closed(failure) {
        if (failure === 'refused') printWarning(`the guest refuses a connection to ${place}`);
        if (failure === 'unanswered') printWarning(`nothing answers at ${place}; is that the guest's address?`);
        socket.destroySoon();
      },
    });
    this.sockets.add(socket);
    socket.on('data', (chunk) => client.send(chunk) || socket.pause());
    socket.on('drain', () => client.resume());
    socket.on('end', () => client.end());
    socket.on('error', () => client.abort());
    socket.on('close', () => this.sockets.delete(socket));
  }
}

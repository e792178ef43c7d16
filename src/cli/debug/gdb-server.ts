import { createServer, type Socket } from 'node:net';
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { describeHalt } from '../../debug/describe.ts';
import type { Halt } from '../../debug/halt.ts';
import type { MonitorHost } from '../../debug/monitor/command.ts';
import type { Session } from '../../debug/session.ts';
import { drive } from '../../debug/task.ts';
import { gdbArchitecture } from '../../protocols/gdb/architectures.ts';
import { framed, PacketReader } from '../../protocols/gdb/packets.ts';
import { GdbStub } from '../../protocols/gdb/stub.ts';
import { LOOPBACK, listenOnLoopback } from '../host/listen.ts';
import { EXIT } from '../terminal/exit.ts';
import { printMessage } from '../terminal/messages.ts';

type Host = Omit<MonitorHost, 'print'>;

/** A web page can make a browser send this to a local port, with packets in its body. */
const HTTP_REQUEST = /^[A-Z]+ /;
/** GDB sends one packet and waits, so more than a few are not from it. */
const MAX_WAITING_PACKETS = 64;
const [CLOSING_MS, POLL_MS] = [1000, 5];

/** Talks to one GDB until it says farewell or is gone. */
function converse(socket: Socket, session: Session, host: Host): Promise<GdbStub['farewell']> {
  const reader = new PacketReader();
  let lastSent = '';
  let acknowledges = true;
  let waiting = 0;
  let work = Promise.resolve();
  const send = (body: string) => {
    lastSent = framed(body);
    socket.write(lastSent, 'latin1');
  };
  const stub = new GdbStub(session, send, host);
  let interrupted = false;
  const turn = async () => {
    await setImmediate();
    if (interrupted || socket.destroyed) session.pause();
  };

  async function answer(packet: string): Promise<void> {
    const reply = socket.destroyed || stub.farewell ? undefined : await drive(stub.answer(packet), turn);
    interrupted = false;
    if (reply !== undefined) send(reply);
    if (stub.farewell) socket.end(() => socket.destroy());
    if (--waiting === 0) socket.resume();
  }

  return new Promise((resolve, reject) => {
    socket.once('data', (text: string) => HTTP_REQUEST.test(text) && socket.destroy());
    socket.on('data', (text: string) => {
      for (const received of socket.destroyed ? [] : reader.read(text)) {
        if (received.kind === 'interrupt') interrupted = waiting > 0;
        else if (received.kind === 'resend') socket.write(lastSent, 'latin1');
        else if (received.kind === 'packet') {
          if (acknowledges) socket.write('+');
          if (received.body === 'QStartNoAckMode') acknowledges = false;
          if (++waiting > MAX_WAITING_PACKETS) socket.pause();
          work = work.then(() => answer(received.body)).catch(reject);
        } else if (acknowledges) socket.write('-');
        else send('E01');
      }
    });
    socket.on('close', async () => {
      await work;
      stub.close();
      resolve(stub.farewell);
    });
    socket.setEncoding('latin1').setNoDelay().resume();
  });
}

function statusOf(session: Session, halt: Halt): number {
  if (halt.reason === 'exit') return halt.status;
  printMessage(describeHalt(session.target, halt) ?? 'stopped');
  return halt.reason === 'fault' ? EXIT.guestFault : halt.reason === 'limit' ? EXIT.cycleLimit : 0;
}

/** Serves one GDB after another until the program ends or is killed, and gives the exit status. */
export async function serveGdb(session: Session, port: number, host: Host): Promise<number> {
  const { advice } = gdbArchitecture(session.target.machine.cpu);
  let current: Socket | undefined;
  let arrived = () => {};
  const server = createServer({ pauseOnConnect: true }, async (socket) => {
    // A connection that fails also closes, which is where it is dealt with.
    socket.on('error', () => socket.destroy());
    // GDB can connect again before its last connection is seen to have closed.
    for (let waited = 0; current && !current.destroyed && waited < CLOSING_MS; waited += POLL_MS) await sleep(POLL_MS);
    if (current && !current.destroyed) {
      printMessage('refused a second connection while GDB is connected');
      socket.destroy();
      return;
    }
    current = socket;
    session.pause();
    arrived();
  });
  const address = `${LOOPBACK}:${await listenOnLoopback(server, port)}`;
  printMessage(`waiting for GDB: target remote ${address}${advice ? `\n  ${advice}` : ''}`);
  try {
    for (;;) {
      while (!current || current.destroyed)
        await new Promise<void>((resolve) => {
          arrived = resolve;
        });
      const farewell = await converse(current, session, host);
      const { ending } = session.target.machine;
      if (farewell === 'killed' || farewell === 'exited') return ending?.reason === 'exit' ? ending.status : 0;
      if (farewell === 'detached') {
        for (const { id } of session.traps) session.removeTrap(id);
        const halt = current.destroyed ? await drive(session.move({ kind: 'continue' }), setImmediate) : undefined;
        if (halt && halt.reason !== 'paused') return statusOf(session, halt);
      } else {
        printMessage(
          `the connection closed; the program is kept at cycle ${session.target.machine.cycles}: target remote ${address}`,
        );
      }
    }
  } finally {
    server.close();
  }
}

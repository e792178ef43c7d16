import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { ARP_REQUEST, SYN } from '../../../test/support/frames.ts';
import { freePort } from '../../../test/support/processes.ts';
import {
  decodeDatagram,
  decodeSegment,
  encodeDatagram,
  encodeSegment,
  joined,
  TCP,
} from '../../boards/io/network/packets.ts';
import { Forwarder } from './forward.ts';

/** A guest that sends each segment's data back in capitals. Its sequence numbers are the client's own. */
function answerTo(frame: Uint8Array): Uint8Array | undefined {
  const datagram = decodeDatagram(frame.subarray(14));
  const segment = datagram && decodeSegment(datagram.payload);
  if (!segment) return frame[21] === 1 ? ARP_REQUEST : undefined;
  const { fromPort, toPort, sequence, flags, data } = segment;
  const length = data.length + (flags & (TCP.syn | TCP.fin) ? 1 : 0);
  if (length === 0 || toPort !== 80) return undefined;
  const payload = encodeSegment({
    ...{ fromPort: toPort, toPort: fromPort, sequence, acknowledged: sequence + length, window: 1000 },
    flags: flags | TCP.ack,
    data: Buffer.from(Buffer.from(data).toString().toUpperCase()),
  });
  return joined(SYN.subarray(0, 14), encodeDatagram({ from: datagram.to, to: datagram.from, protocol: 6, payload }));
}

test('a client on the forwarded port talks to the guest, and both sides close', async () => {
  const port = await freePort();
  const forwarder = new Forwarder([`${port}:80`], (frame) => {
    const answer = answerTo(frame);
    if (answer) setImmediate(() => forwarder.receive(answer));
  });
  onTestFinished(() => forwarder.close());
  await forwarder.ready();
  let answer = '';
  const client = connect(port, '127.0.0.1').on('data', (chunk) => {
    answer += chunk;
  });
  await once(client.end('hello '.repeat(2000)), 'close');
  expect(answer).toBe('HELLO '.repeat(2000));
});

test.each(['80', '70000:80', '80:0', '80:10.0.2.256:80', '0.0.0.0:80:80'])('--forward %s is refused', (request) => {
  expect(() => new Forwarder([request], () => {})).toThrow('expected PORT:GUESTPORT');
});

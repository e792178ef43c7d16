import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ARP_REQUEST, PCAPNG, SYN } from '../../../../test/support/frames.ts';
import { pcapHeader, pcapRecord, readCapture } from '../pcap.ts';
import { DEFAULT_GUEST, Neighbour } from './neighbour.ts';
import { decodeDatagram, decodeSegment, encodeDatagram, joined, TCP } from './packets.ts';
import { TcpClient } from './tcp-client.ts';

const hex = (bytes) => Buffer.from(bytes).toString('hex');

describe('captures', () => {
  test('are written as pcap, and read back although cut short', () => {
    const file = joined(pcapHeader(), pcapRecord({ seconds: 1.5, bytes: SYN }), [1, 2]);
    expect(hex(file.subarray(0, 40))).toBe(
      '4d3cb2a1020004000000000000000000ffff000001000000010000000065cd1d3a0000003a000000',
    );
    expect(readCapture('a', file)).toEqual({
      frames: [{ seconds: 1.5, bytes: SYN }],
      notes: ['a is cut short; what follows byte 98 is left out'],
    });
  });

  test('may be pcapng', () => {
    expect(readCapture('a', PCAPNG)).toEqual({ frames: [{ seconds: 2.5, bytes: ARP_REQUEST }], notes: [] });
  });

  test('must hold Ethernet', () => {
    expect(() => readCapture('a', pcapHeader().fill(113, 20, 21))).toThrow('link type 113');
    expect(() => readCapture('a', SYN)).toThrow('not a pcap or pcapng file');
  });
});

describe("the host's station", () => {
  function answersTo(...frames) {
    const answers: Uint8Array[] = [];
    const neighbour = new Neighbour(DEFAULT_GUEST, (frame) => answers.push(frame));
    for (const frame of frames) neighbour.receive(frame);
    return answers;
  }

  test('answers ARP, and refuses connections from the guest', () => {
    const [arp, reset] = answersTo(ARP_REQUEST, SYN);
    expect(hex(arp)).toBe('00408ccd0000020000000002080600010800060400020200000000020a00020200408ccd00000a00020f');
    const segment = decodeSegment(decodeDatagram(reset.subarray(14))?.payload ?? arp);
    expect(segment).toMatchObject({ toPort: 1025, acknowledged: 1001, flags: TCP.reset | TCP.ack });
  });

  test('offers the guest its address', () => {
    const payload = new Uint8Array(308);
    payload.set([0, 68, 0, 67, 1, 52, 0, 0, 1, 1, 6, 0, 9, 8, 7, 6]);
    payload.set([99, 130, 83, 99, 53, 1, 1, 255], 8 + 236);
    const [offer] = answersTo(joined(SYN.subarray(0, 14), encodeDatagram({ from: 0, to: -1, protocol: 17, payload })));
    expect(hex(offer.subarray(42, 62))).toBe('020106000908070600000000000000000a00020f');
    expect(hex(offer.subarray(278, 285))).toBe('63825363350102');
  });

  test('gets a stream through whole, whichever segments are lost', () => {
    const stream = Uint8Array.from({ length: 5000 }, (_, at) => at % 251);
    const property = fc.property(
      fc.array(fc.boolean(), { maxLength: 60 }),
      fc.integer({ min: 1, max: 3000 }),
      (losses, window) => {
        const [queue, got, endings] = [[], [], []] as [Parameters<TcpClient['receive']>[0][], number[], unknown[]];
        const peer = { write: () => true, end() {}, drained() {}, closed: (failure) => endings.push(failure) };
        let [expected, hasEnded] = [2 ** 32 - 99, false];
        const client = new TcpClient(expected - 1, peer, ({ flags, sequence, data }) => {
          if (losses.pop()) return;
          if (sequence === expected && !hasEnded) {
            got.push(...data);
            hasEnded = (flags & TCP.fin) !== 0;
            expected = (expected + data.length + Number(hasEnded)) >>> 0;
          }
          const isSyn = flags & TCP.syn;
          const answer = { sequence: isSyn ? 0 : 1, flags: TCP.ack | isSyn | (hasEnded ? TCP.fin : 0), window };
          if ((isSyn || data.length > 0 || flags & TCP.fin) && !losses.pop())
            queue.push({ ...answer, fromPort: 0, toPort: 0, acknowledged: expected, data: new Uint8Array() });
        });
        client.send(stream);
        client.end();
        for (let seconds = 0; seconds < 200; seconds++) {
          client.tick(seconds);
          for (let segment = queue.shift(); segment; segment = queue.shift()) client.receive(segment);
        }
        expect([hex(got), endings]).toEqual([hex(stream), [undefined]]);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 40 });
  });
});

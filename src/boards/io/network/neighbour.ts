// The host as one more station on the guest's Ethernet. It opens connections into the guest, and accepts none:
// nothing that the guest sends can make it touch the host's own network.
import { FRAME } from '../ethernet.ts';
import { answerDhcp } from './dhcp.ts';
import {
  BROADCAST,
  type Datagram,
  decodeDatagram,
  decodeSegment,
  ETHER_TYPE,
  encodeDatagram,
  encodeSegment,
  half,
  joined,
  PROTOCOL,
  TCP,
  viewOf,
  word,
} from './packets.ts';
import { type Peer, TcpClient } from './tcp-client.ts';

/** 10.0.2.15, as qemu's guests have. */
export const DEFAULT_GUEST = 0x0a00020f;
const OWN_MAC = [0x02, 0, 0, 0, 0, 0x02];
/** Ethernet and IPv4 addresses. */
const ARP_HEADER = [0, 1, 8, 0, 6, 4];
const ARP = { request: 1, reply: 2, bytes: 28 } as const;
const OWN_PORTS = { first: 49152, count: 16384 } as const;

export class Neighbour {
  /** The second address in the guest's network, or the first if that is the guest's. */
  readonly address: number;
  private guestMac?: Uint8Array;
  /** By our own port. */
  private readonly connections = new Map<number, { guestPort: number; client: TcpClient }>();
  private opened = 0;

  constructor(
    readonly guest: number,
    private readonly transmit: (frame: Uint8Array) => void,
  ) {
    this.address = guest - (guest % 256) + (guest % 256 === 2 ? 1 : 2);
  }

  connect(guestPort: number, peer: Peer): TcpClient {
    let fromPort: number;
    do fromPort = OWN_PORTS.first + (this.opened++ % OWN_PORTS.count);
    while (this.connections.get(fromPort)?.client.isClosed === false);
    const client = new TcpClient((this.opened << 16) >>> 0, peer, (segment) =>
      this.sendToGuest(encodeSegment({ ...segment, fromPort, toPort: guestPort })),
    );
    this.connections.set(fromPort, { guestPort, client });
    client.open();
    return client;
  }

  /** Call it often, with the guest's time. */
  tick(seconds: number): void {
    for (const [port, { client }] of this.connections) {
      if (client.isClosed) this.connections.delete(port);
      else client.tick(seconds);
    }
  }

  /** A guest that is reset may come back with another hardware address. */
  forgetGuest(): void {
    this.guestMac = undefined;
  }

  receive(frame: Uint8Array): void {
    if (frame.length < FRAME.headerBytes) return;
    const [type, payload] = [viewOf(frame).getUint16(12), frame.subarray(FRAME.headerBytes)];
    if (type === ETHER_TYPE.arp) this.receiveArp(payload);
    const datagram = type === ETHER_TYPE.ip ? decodeDatagram(payload) : undefined;
    if (datagram?.protocol === PROTOCOL.tcp && datagram.to === this.address && datagram.from === this.guest)
      this.receiveSegment(datagram);
    const answer = datagram?.protocol === PROTOCOL.udp && answerDhcp(datagram.payload, this.address, this.guest);
    if (answer) this.sendDatagram(BROADCAST.mac, BROADCAST.ip, PROTOCOL.udp, answer);
  }

  private receiveArp(packet: Uint8Array): void {
    if (packet.length < ARP.bytes || ARP_HEADER.some((byte, index) => packet[index] !== byte)) return;
    const view = viewOf(packet);
    const [mac, sender] = [packet.slice(8, 14), view.getUint32(14)];
    if (view.getUint16(6) === ARP.request && view.getUint32(24) === this.address) this.sendArp(ARP.reply, mac, sender);
    if (sender !== this.guest) return;
    const isNews = !this.guestMac;
    this.guestMac = mac;
    if (isNews) for (const { client } of this.connections.values()) if (!client.isClosed) client.open();
  }

  private receiveSegment({ payload }: Datagram): void {
    const segment = decodeSegment(payload);
    if (!segment) return;
    const { fromPort, toPort, flags, sequence, acknowledged, data } = segment;
    const connection = this.connections.get(toPort);
    if (connection?.guestPort === fromPort) connection.client.receive(segment);
    else if (!(flags & TCP.reset)) {
      const length = data.length + (flags & TCP.syn ? 1 : 0) + (flags & TCP.fin ? 1 : 0);
      const numbers = { sequence: flags & TCP.ack ? acknowledged : 0, acknowledged: sequence + length };
      const ports = { fromPort: toPort, toPort: fromPort };
      this.sendToGuest(
        encodeSegment({ ...ports, ...numbers, flags: TCP.reset | TCP.ack, window: 0, data: new Uint8Array() }),
      );
    }
  }

  /** Until the guest's hardware address is known, it asks for that instead, and TCP tries again. */
  private sendToGuest(segment: Uint8Array): void {
    if (this.guestMac) this.sendDatagram(this.guestMac, this.guest, PROTOCOL.tcp, segment);
    else this.sendArp(ARP.request, BROADCAST.mac, this.guest);
  }

  private sendDatagram(mac: Uint8Array, to: number, protocol: number, payload: Uint8Array): void {
    const datagram = encodeDatagram({ from: this.address, to, protocol, payload });
    this.transmit(joined(mac, OWN_MAC, half(ETHER_TYPE.ip), datagram));
  }

  private sendArp(operation: number, mac: Uint8Array, address: number): void {
    const target = operation === ARP.reply ? mac : new Uint8Array(6);
    const packet = joined(ARP_HEADER, half(operation), OWN_MAC, word(this.address), target, word(address));
    this.transmit(joined(mac, OWN_MAC, half(ETHER_TYPE.arp), packet));
  }
}

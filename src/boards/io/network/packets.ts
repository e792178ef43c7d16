// As much of ARP, IPv4, UDP and TCP as the host's side of a forwarded port needs. Addresses are unsigned numbers.

export const ETHER_TYPE = { ip: 0x0800, arp: 0x0806 } as const;
export const PROTOCOL = { tcp: 6, udp: 17 } as const;
export const TCP = { fin: 1, syn: 2, reset: 4, push: 8, ack: 16 } as const;
export const BROADCAST = { mac: new Uint8Array(6).fill(0xff), ip: 0xffffffff } as const;
/** The most data in a segment that fits an Ethernet frame. */
export const LARGEST_SEGMENT = 1460;

export const viewOf = (bytes: Uint8Array) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
export const half = (value: number) => [(value >> 8) & 0xff, value & 0xff];
export const word = (value: number) => [...half(value >>> 16), ...half(value)];
export const addressText = (address: number) => word(address).join('.');

export function parseIpAddress(text: string): number | undefined {
  const parts = /^\d{1,3}(\.\d{1,3}){3}$/.test(text) ? text.split('.').map(Number) : [256];
  return parts.every((part) => part < 256) ? parts.reduce((address, part) => address * 256 + part) : undefined;
}

export function joined(...pieces: ArrayLike<number>[]): Uint8Array {
  const whole = new Uint8Array(pieces.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const piece of pieces) {
    whole.set(piece, at);
    at += piece.length;
  }
  return whole;
}

/** RFC 1071. It is 0 over bytes that hold their own. */
function checksum(bytes: Uint8Array): number {
  let sum = 0;
  for (let at = 0; at < bytes.length; at++) sum += at & 1 ? bytes[at] : bytes[at] << 8;
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return sum ^ 0xffff;
}

export interface Datagram {
  from: number;
  to: number;
  protocol: number;
  payload: Uint8Array;
}

const payloadChecksum = ({ from, to, protocol, payload }: Datagram) =>
  checksum(joined(word(from), word(to), half(protocol), half(payload.length), payload));

/** It fills in the checksum of a TCP segment. UDP may do without. */
export function encodeDatagram(datagram: Datagram): Uint8Array {
  const { from, to, protocol, payload } = datagram;
  const header = joined(
    [0x45, 0],
    half(20 + payload.length),
    [0, 0, 0x40, 0, 64, protocol, 0, 0],
    word(from),
    word(to),
  );
  header.set(half(checksum(header)), 10);
  const bytes = joined(header, payload);
  if (protocol === PROTOCOL.tcp) bytes.set(half(payloadChecksum(datagram)), 20 + 16);
  return bytes;
}

/** Undefined for one that is damaged, or a fragment. */
export function decodeDatagram(bytes: Uint8Array): Datagram | undefined {
  if (bytes.length < 20 || bytes[0] >> 4 !== 4) return undefined;
  const view = viewOf(bytes);
  const [start, end] = [4 * (bytes[0] & 15), view.getUint16(2)];
  if (start < 20 || start > end || end > bytes.length || view.getUint16(6) & 0x3fff) return undefined;
  const [from, to] = [view.getUint32(12), view.getUint32(16)];
  const datagram = { from, to, protocol: bytes[9], payload: bytes.subarray(start, end) };
  const isSound = checksum(bytes.subarray(0, start)) === 0;
  return isSound && (datagram.protocol !== PROTOCOL.tcp || payloadChecksum(datagram) === 0) ? datagram : undefined;
}

export interface Segment {
  fromPort: number;
  toPort: number;
  sequence: number;
  acknowledged: number;
  flags: number;
  window: number;
  data: Uint8Array;
  /** The option of a SYN that says how much data a segment may have. */
  largest?: number;
}

export function encodeSegment(segment: Segment): Uint8Array {
  const { fromPort, toPort, sequence, acknowledged, flags, window, data, largest } = segment;
  const options = largest === undefined ? [] : [2, 4, ...half(largest)];
  const numbers = [...half(fromPort), ...half(toPort), ...word(sequence), ...word(acknowledged)];
  return joined(numbers, [(20 + options.length) << 2, flags, ...half(window), 0, 0, 0, 0], options, data);
}

export function decodeSegment(bytes: Uint8Array): Segment | undefined {
  const start = 4 * (bytes[12] >> 4);
  if (start < 20 || start > bytes.length) return undefined;
  const view = viewOf(bytes);
  let largest: number | undefined;
  for (let at = 20; at + 4 <= start && bytes[at] !== 0; at += bytes[at] === 1 ? 1 : Math.max(2, bytes[at + 1]))
    if (bytes[at] === 2) largest = view.getUint16(at + 2);
  const [fromPort, toPort, window] = [0, 2, 14].map((at) => view.getUint16(at));
  const [sequence, acknowledged] = [4, 8].map((at) => view.getUint32(at));
  return { fromPort, toPort, sequence, acknowledged, flags: bytes[13], window, data: bytes.subarray(start), largest };
}

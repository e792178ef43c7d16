// The framing of GDB's remote serial protocol. Text here has one character for each byte.
import { hexDigits } from '../../text/hex.ts';

export const MAX_PACKET_BYTES = 0x4000;

export type Received = { kind: 'packet'; body: string } | { kind: 'damaged' | 'resend' | 'interrupt' };

function checksum(body: string): string {
  let sum = 0;
  for (let at = 0; at < body.length; at++) sum += body.charCodeAt(at);
  return hexDigits(sum & 0xff, 2);
}

export function framed(body: string): string {
  return `$${body}#${checksum(body)}`;
}

export function toHex(bytes: Uint8Array): string {
  return [...bytes].map((byte) => hexDigits(byte, 2)).join('');
}

export function fromHex(digits: string): Uint8Array {
  return Uint8Array.from(digits.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
}

/** The bytes of an `X` packet, where `}` flips a bit of the next one. */
export function fromBinary(text: string): Uint8Array {
  const plain = text.replace(/\}(.)/gs, (_escape, next: string) => String.fromCharCode(next.charCodeAt(0) ^ 0x20));
  return Uint8Array.from(plain, (character) => character.charCodeAt(0));
}

/** Finds packets in a stream that may be cut anywhere. */
export class PacketReader {
  private body?: string;
  private digits?: string;

  *read(text: string): Iterable<Received> {
    for (const character of text) {
      if (character === '$') {
        this.body = '';
        this.digits = undefined;
      } else if (this.body === undefined) {
        if (character === '\x03') yield { kind: 'interrupt' };
        else if (character === '-') yield { kind: 'resend' };
      } else if (this.digits !== undefined) {
        this.digits += character.toLowerCase();
        if (this.digits.length === 2) yield this.finished(this.body);
      } else if (character === '#') {
        this.digits = '';
      } else if (this.body.length <= MAX_PACKET_BYTES) {
        this.body += character;
      }
    }
  }

  private finished(body: string): Received {
    this.body = undefined;
    return body.length <= MAX_PACKET_BYTES && this.digits === checksum(body)
      ? { kind: 'packet', body }
      : { kind: 'damaged' };
  }
}

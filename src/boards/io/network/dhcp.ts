// A DHCP server with one address to give (RFC 2131).
import { half, joined, viewOf, word } from './packets.ts';

const PORT = { server: 67, client: 68 } as const;
const COOKIE = { at: 236, value: 0x63825363 } as const;
const OPTION = { pad: 0, mask: 1, requested: 50, lease: 51, type: 53, server: 54, end: 255 } as const;
const TYPE = { discover: 1, offer: 2, request: 3, ack: 5, nak: 6 } as const;
const SMALLEST_MESSAGE = 300;
const LEASE_SECONDS = 86_400;

function optionOf(message: Uint8Array, code: number): Uint8Array | undefined {
  for (let at = COOKIE.at + 4; at + 2 < message.length && message[at] !== OPTION.end; ) {
    if (message[at] === code) return message.subarray(at + 2, at + 2 + message[at + 1]);
    at += message[at] === OPTION.pad ? 1 : 2 + message[at + 1];
  }
  return undefined;
}

/** Takes and gives UDP datagrams, with their headers. It names no router, since there is nowhere to go. */
export function answerDhcp(udp: Uint8Array, server: number, guest: number): Uint8Array | undefined {
  const request = udp.subarray(8);
  if (request.length < COOKIE.at + 4 || viewOf(udp).getUint16(2) !== PORT.server) return undefined;
  const asked = optionOf(request, OPTION.type)?.[0];
  if (viewOf(request).getUint32(COOKIE.at) !== COOKIE.value || (asked !== TYPE.discover && asked !== TYPE.request))
    return undefined;
  const wantsOther = String(optionOf(request, OPTION.requested) ?? word(guest)) !== String(word(guest));
  const type = asked === TYPE.discover ? TYPE.offer : wantsOther ? TYPE.nak : TYPE.ack;
  const terms = [OPTION.mask, 4, 255, 255, 255, 0, OPTION.lease, 4, ...word(LEASE_SECONDS)];
  const reply = new Uint8Array(SMALLEST_MESSAGE);
  // The transaction's number and the client's hardware address go back as they came.
  reply.set(request.subarray(0, 44));
  reply[0] = 2;
  if (type !== TYPE.nak) reply.set([...word(guest), ...word(server)], 16);
  const options = [OPTION.type, 1, type, OPTION.server, 4, ...word(server), ...(type === TYPE.nak ? [] : terms)];
  reply.set([...word(COOKIE.value), ...options, OPTION.end], COOKIE.at);
  return joined(half(PORT.server), half(PORT.client), half(8 + reply.length), half(0), reply);
}

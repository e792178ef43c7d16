// Which frames the Ethernet interface takes, by their destination.

export const RECEIVE = {
  station0: 1 << 0,
  station1: 1 << 1,
  individual: 1 << 2,
  broadcast: 1 << 3,
  oversize: 1 << 7,
  longer: 1 << 10,
} as const;

/** The address, lowest bit first, folded into six bits. */
function groupOf(frame: Uint8Array): number {
  const [low, high] = [0, 3].map((at) => frame[at] | (frame[at + 1] << 8) | (frame[at + 2] << 16));
  const half = low ^ high ^ ((low ^ high) >> 12);
  return (half ^ (half >> 6)) & 63;
}

/** `words` are R_NETWORK_SA_0 to _2, which hold two station addresses, and R_NETWORK_GA_0 and _1. */
export function isAddressed(frame: Uint8Array, words: readonly number[], config: number): boolean {
  const destination = frame.subarray(0, 6);
  const isStation = (first: number) =>
    destination.every((byte, index) => byte === ((words[(first + index) >> 2] >>> (8 * ((first + index) & 3))) & 0xff));
  if ((config & RECEIVE.station0 && isStation(0)) || (config & RECEIVE.station1 && isStation(6))) return true;
  if (destination.every((byte) => byte === 0xff)) return (config & RECEIVE.broadcast) !== 0;
  if (!(frame[0] & 1) && !(config & RECEIVE.individual)) return false;
  const group = groupOf(frame);
  return ((words[3 + (group >> 5)] >>> (group & 31)) & 1) === 1;
}

// Frames from a guest at 10.0.2.15, laid out from the RFCs by other code than ours.
const bytes = (hex: string) => Uint8Array.from(Buffer.from(hex, 'hex'));

/** Who has 10.0.2.2? */
export const ARP_REQUEST = bytes(
  'ffffffffffff00408ccd00000806000108000604000100408ccd00000a00020f0000000000000a000202',
);
/** From port 1025 to port 80 of 10.0.2.2, with the sequence number 1000. */
export const SYN = bytes(
  '02000000000200408ccd000008004500002c00014000400622bb0a00020f0a00020204010050000003e800000000600216d0' +
    '610d0000020405b4',
);
/** Big-endian, with times in milliseconds: that ARP request at 2.5 s. */
export const PCAPNG = bytes(
  '0a0d0d0a0000001c1a2b3c4d00010000ffffffffffffffff0000001c00000001000000200001000000000000000900010300' +
    '00000000000000000020000000060000004c0000000000000000000009c40000002a0000002affffffffffff00408ccd0000' +
    '0806000108000604000100408ccd00000a00020f0000000000000a00020200000000004c',
);

/** A linked H8/300 file, laid out field by field: header, optional header, one section, its bytes and one symbol. */
export const COFF = Buffer.from(
  [
    '8300 0001 00000000 0000005c 00000001 001c 0003',
    '0000 0000 00000004 00000000 00000000 00000102 00000100 00000000',
    '2e74657874000000 00000800 00000100 00000004 00000058 00000000 00000000 0000 0000 00000020',
    '0000 5470',
    '5f6d61696e000000 00000102 0001 0020 02 00',
    '00000004',
  ]
    .join('')
    .replaceAll(' ', ''),
  'hex',
);

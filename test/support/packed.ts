// Packed traces, for tests and for the fuzzer.
const bytesOf = (base64: string) => Buffer.from(base64, 'base64');

export const TWO_LINES = '2 400\n0 1000\n';

/** `TWO_LINES`, as the tools that are named pack it. */
export const PACKED_BY = {
  lz4: bytesOf('BCJNGGRApw0AAIAyIDQwMAowIDEwMDAKAAAAAGxm/EA='),
  'lz4 -l': bytesOf('AiFMGA4AAADQMiA0MDAKMCAxMDAwCg=='),
  bzip2: bytesOf('QlpoOTFBWSZTWSyhG0UAAAXYAAAQQAB0ACAAMMAIbU2obZgi2eLuSKcKEgWUI2ig'),
  'xz -F lzma': bytesOf('XQAAgAD//////////wAZCALtl8O1pqz7NkMhzy8f//hgwAA='),
  'xz --delta': bytesOf(
    '/Td6WFoAAATm1rRGAgEDAQAhARZ5IMTuAQAMMu4U/ADaJvAR/wAA2gAAAABQPgZYgvyutAABJQ1xGcS2H7bzfQEAAAAABFla',
  ),
  'xz -C sha256': bytesOf(
    '/Td6WFoAAArh+wyhAgAhARYAAAB0L+WjAQAMMiA0MDAKMCAxMDAwCgAAAAC45BoNDHEyUGxBZYPzG/+085Q6zajN4j+XwQKT0schKgABPQ0ogd80GJtLmgEAAAAAClla',
  ),
  'xz --lzma2=dict=96MiB': bytesOf(
    '/Td6WFoAAATm1rRGAgAhAR0AAAB1qOR0AQAMMiA0MDAKMCAxMDAwCgAAAABQPgZYgvyutAABJQ1xGcS2H7bzfQEAAAAABFla',
  ),
  'zstd --long=31': bytesOf('KLUv/QSoaQAAMiA0MDAKMCAxMDAwCiLNH0g='),
  'zip to a pipe': bytesOf(
    'UEsDBBQACAAIAHWImF0AAAAAAAAAAA0AAAADAAAAdHdvM1IwMTDgMlAwNABSAFBLBwgsUIznDQAAAA0AAABQSwECHgMUAAgACAB1iJhdLFCM5w0AAAANAAAAAwAAAAAAAAABAAAApIEAAAAAdHdvUEsFBgAAAAABAAEAMQAAAD4AAAAAAA==',
  ),
  'zip from a pipe': bytesOf(
    'UEsDBC0ACAAIAHWImF0AAAAA//////////8BABQALQEAEAAAAAAAAAAAAAAAAAAAAAAAM1IwMTDgMlAwNABSAFBLBwgsUIznDQAAAAAAAAANAAAAAAAAAFBLAQIeAy0ACAAIAHWImF0sUIznDQAAAA0AAAABAAAAAAAAAAEAAACAEQAAAAAtUEsFBgAAAAABAAEALwAAAFgAAAAAAA==',
  ),
  'tar -J': bytesOf(
    '/Td6WFoAAATm1rRGAgAhARYAAAB0L+Wj4Cf/AG9dADodyhr9nOMBzEAy2HG+NK0jyQwOaTleLm07Xrctj2losIuLZYDCqZXiB1BkZLA5tgaSFXX50lgv5JvTRl2yxAwitg4tiEFPry6K9Uz5Zl+Uv114Mo+Fj93YUQMhVe7uG+SFOV65J+PjwmZYyslHAAAAgZ9B1zl2s+EAAYsBgFAAAP2BpwuxxGf7AgAAAAAEWVo=',
  ),
  'tar -z --format=pax': bytesOf(
    'H4sIAAAAAAAAA+3TOQ7CMBCFYdecwieAGS/BFPSUXCGCFBRRpCQIjo9BoiCIpQmL9H/NFM+Wx8WbztblcVWV26rtZv2hMSOQrAjhMrPhFPXOaPR5RNEYjaiKi8Yex1hmaN/1ZZtX+cRbP8iLrftdXS11vkjqNTmdFs5J0nmKk5yWd6lX5yUVek43j+9++2d4x0iVv/Gq/7n0w/4XEoz9SCev/W+bpn927lU+/NyfcDaITMRq3pnKAgAAAAAAAAAAAAAA/J8TN5qnUAAoAAA=',
  ),
};

export type DrEntry = [type: number, size: number, address: number | bigint];

/** One thread's file, as DynamoRIO writes it. */
export function drFile(thread: number, entries: DrEntry[], addressBytes = 8): Buffer {
  const all: DrEntry[] = [
    [25, 0, 5],
    [28, 12, 5],
    [22, 4, thread],
    [24, 4, 70],
    ...entries,
    [23, 4, thread],
    [26, 0, 0],
  ];
  return Buffer.concat(
    all.map(([type, size, address]) => {
      const entry = Buffer.alloc(12);
      entry.writeUInt16LE(type);
      entry.writeUInt16LE(size, 2);
      entry.writeBigUInt64LE(BigInt(address), 4);
      return entry.subarray(0, 4 + addressBytes);
    }),
  );
}

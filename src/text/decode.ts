export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be';

/** The encoding that a file's first bytes mark or betray, and the length of its byte-order mark. */
export function sniffEncoding(head: Uint8Array): { encoding: Encoding; markLength: number } {
  if (head[0] === 0xef && head[1] === 0xbb && head[2] === 0xbf) return { encoding: 'utf-8', markLength: 3 };
  if (head[0] === 0xff && head[1] === 0xfe) return { encoding: 'utf-16le', markLength: 2 };
  if (head[0] === 0xfe && head[1] === 0xff) return { encoding: 'utf-16be', markLength: 2 };
  if (isWideAscii(head, 0)) return { encoding: 'utf-16le', markLength: 0 };
  if (isWideAscii(head, 1)) return { encoding: 'utf-16be', markLength: 0 };
  return { encoding: 'utf-8', markLength: 0 };
}

function isWideAscii(head: Uint8Array, lowByte: 0 | 1): boolean {
  const end = Math.min(head.length, 32) & ~1;
  for (let at = 0; at < end; at += 2) {
    const low = head[at + lowByte];
    if (head[at + 1 - lowByte] !== 0 || low < 9 || low > 126) return false;
  }
  return end >= 4;
}

/** Text as people save it: any byte-order mark, UTF-16, Windows-1252, any line ending, a final Ctrl-Z. */
export function decodeText(bytes: Uint8Array): string {
  const { encoding, markLength } = sniffEncoding(bytes);
  const body = bytes.subarray(markLength);
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(body);
  } catch {
    text = new TextDecoder(encoding === 'utf-8' ? 'windows-1252' : encoding).decode(body);
  }
  const controlZ = text.indexOf('\x1a');
  const endsThere = controlZ >= 0 && text.slice(controlZ).replaceAll('\x1a', '').trim() === '';
  return (endsThere ? text.slice(0, controlZ) : text).replace(/\r\n?/g, '\n');
}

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

/** Text as people save it: any byte-order mark, UTF-16, Windows-1252, any line ending, a final Ctrl-Z, fences. */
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
  return withoutFences((endsThere ? text.slice(0, controlZ) : text).replace(/\r\n?/g, '\n'));
}

/** Text copied from Markdown may keep the fences around it. Their lines stay, empty, so that line numbers hold. */
export function withoutFences(text: string): string {
  const opening = /^```[\w+-]*(?=\r?\n)/.exec(text)?.[0];
  const end = opening ? text.trimEnd() : '';
  return opening && end.endsWith('\n```') ? end.slice(opening.length, -3) : text;
}

/** Tells source text, in any encoding, from raw bytes such as a ROM dump. */
export function looksLikeText(bytes: Uint8Array): boolean {
  const head = bytes.subarray(0, 65536);
  const text = decodeText(head);
  const ascii = text.replace(/[^\t\n -~]+/g, '').length;
  // An erased ROM is all 0xff, and one that starts with ff fe would pass for UTF-16.
  const least = sniffEncoding(head).encoding === 'utf-8' ? 0.25 : 0.1;
  return isPrintable(text) && ascii >= text.length * least;
}

/** Whether it has no control characters but those of layout, Ctrl-Z and Escape. */
export function isPrintable(text: string): boolean {
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code < 9 || (code > 13 && code < 26) || (code > 27 && code < 32)) return false;
  }
  return true;
}

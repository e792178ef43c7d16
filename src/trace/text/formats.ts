import { sniffEncoding } from '../../text/decode.ts';
import { BatchBuilder } from '../batch.ts';
import type { Chunks } from '../chunks.ts';
import { din, extendedDin } from './dinero.ts';
import { dynamoRio } from './dynamorio.ts';
import { lackey } from './lackey.ts';
import { isComment, parseRecord, type TextFormat, tidy } from './lines.ts';
import { pin } from './pin.ts';

export const TEXT_FORMATS = { din, xdin: extendedDin, lackey, pin, dynamorio: dynamoRio };
export type TextFormatName = keyof typeof TEXT_FORMATS;

/** Lines judged from the first record on. */
const SAMPLE_LINES = 64;

/** How many records `lines` begin with after any banner; 0 unless they are at least half of what follows it. */
function score(format: TextFormat, lines: readonly string[]): number {
  const parser = format.parser(new BatchBuilder({ references() {}, event() {} }));
  let signatures = 0;
  let records = 0;
  let others = 0;
  for (const line of lines) {
    if (format.signature?.test(line)) signatures++;
    if (parseRecord(parser, line)) records++;
    else if (records > 0 && !isComment(line) && !parser.message?.(line)) others++;
    if (records + others === SAMPLE_LINES) break;
  }
  return signatures + (records >= others ? records : 0);
}

export function recogniseText(head: Uint8Array): TextFormatName | undefined {
  const text = new TextDecoder(sniffEncoding(head).encoding).decode(head);
  const lines = text.split(/[\r\n]+/).map(tidy);
  let best: TextFormatName | undefined;
  let bestScore = 0;
  for (const name of Object.keys(TEXT_FORMATS) as TextFormatName[]) {
    const points = score(TEXT_FORMATS[name], lines);
    if (points > bestScore) [best, bestScore] = [name, points];
  }
  // Among a program's bytes, a line that reads as a record is chance.
  return text.includes('\0') && bestScore < 4 ? undefined : best;
}

/** Text in the encoding that `head` shows, as UTF-8. */
export function asUtf8(head: Uint8Array, chunks: Chunks): Chunks {
  const { encoding } = sniffEncoding(head);
  return encoding === 'utf-8' ? chunks : transcode(new TextDecoder(encoding), chunks);
}

async function* transcode(decoder: TextDecoder, chunks: Chunks): Chunks {
  const encoder = new TextEncoder();
  for await (const chunk of chunks) yield encoder.encode(decoder.decode(chunk, { stream: true }));
  yield encoder.encode(decoder.decode());
}

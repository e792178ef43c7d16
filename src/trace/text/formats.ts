import { sniffEncoding } from '../../text/decode.ts';
import { BatchBuilder } from '../batch.ts';
import type { Chunks } from '../chunks.ts';
import { din, extendedDin } from './dinero.ts';
import { dynamoRio } from './dynamorio.ts';
import { lackey } from './lackey.ts';
import { isComment, parseRecord, tidy } from './lines.ts';
import { pin } from './pin.ts';
import { plain } from './plain.ts';

export const TEXT_FORMATS = { din, xdin: extendedDin, lackey, pin, dynamorio: dynamoRio, plain };
export type TextFormatName = keyof typeof TEXT_FORMATS;

/** This many records settle the question. */
const ENOUGH_RECORDS = 64;

/** The format that reads most lines, of those that read at least half of what follows their first record. */
export function recogniseText(head: Uint8Array): TextFormatName | undefined {
  const text = new TextDecoder(sniffEncoding(head).encoding).decode(head);
  const candidates = Object.entries(TEXT_FORMATS).map(([name, format]) => {
    const parser = format.parser(new BatchBuilder({ references() {}, event() {} }));
    return { name: name as TextFormatName, format, parser, records: 0, others: 0, signed: false };
  });
  for (const [untidy] of text.matchAll(/[^\r\n]+/g)) {
    const line = tidy(untidy);
    for (const candidate of candidates) {
      const { format, parser } = candidate;
      candidate.signed ||= format.signature?.test(line) ?? false;
      if (parseRecord(parser, line)) candidate.records++;
      else if (candidate.records > 0 && !isComment(line) && !parser.message?.(line)) candidate.others++;
      if (candidate.records === ENOUGH_RECORDS) return candidate.name;
    }
  }
  // Among a program's bytes, the odd line that reads as a record is chance.
  const least = text.includes('\0') ? 4 : 1;
  return candidates
    .filter(({ records, others, signed }) => signed || records >= Math.max(others, least))
    .sort((a, b) => b.records - a.records)[0]?.name;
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

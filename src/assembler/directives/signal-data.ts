// A signal processor's data pages and real numbers.
import { CONSTANTS } from '../builder.ts';
import { numberBytes } from '../output/numbers.ts';
import { Fault } from '../source/diagnostics.ts';
import type { Directive } from './context.ts';

/** `page[,offset]`. Without an offset it goes on where that page was left. */
export const dataPage: Directive = (context) => {
  const { builder, cursor } = context;
  const pages = builder.cpu.source.dataPages;
  if (!pages) throw new Fault(`the ${builder.cpu.name} has no data pages`);
  const inRange = (what: string, count: number) => {
    cursor.peek();
    const { at } = cursor;
    const number = context.constant();
    if (number < 0 || number >= count) throw new Fault(`${what} is from 0 to ${count - 1}, unlike ${number}`, at);
    return number;
  };
  const page = inRange('a page', pages.length);
  const { start, size } = pages[page];
  const offset = cursor.accept(',') ? inRange(`an offset in page ${page}`, size) : undefined;
  const name = `.page${page}`;
  const isNew = !builder.hasSection(name);
  builder.enter(builder.sectionNamed(name, CONSTANTS));
  if (isNew || offset !== undefined) builder.moveTo(start + (offset ?? 0));
};

const DECIMAL = /[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?/iy;

/** A word for each number, which may be a quotient such as 1/3. */
export function reals(formatName: string): Directive {
  return (context) => {
    const { builder, cursor } = context;
    const { name, source, encoding } = builder.cpu;
    const format = source.realFormats?.[formatName];
    if (!format) throw new Fault(`the ${name} has no such format of number`);
    const decimal = () => {
      const text = cursor.take(DECIMAL);
      if (!text) throw cursor.fault('expected a decimal number, such as -0.25');
      return Number(text);
    };
    context.each(() => {
      cursor.peek();
      const { at } = cursor;
      const number = decimal() / (cursor.accept('/') ? decimal() : 1);
      const word = format.encode(number);
      if (word === undefined) throw new Fault(`${number} does not fit this format, which holds ${format.range}`, at);
      builder.bytes(numberBytes(word, encoding.bytesPerAddress, encoding.bigEndian));
    });
  };
}

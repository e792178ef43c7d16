import { Document, isScalar, visit } from 'yaml';
import { BOARD_FILE_VERSION, type BoardSpec } from '../core/spec.ts';
import { upgrade } from '../version-1/spec.ts';

const ADDRESS_KEY = /^(start|size|fill|origin|stack)$|address$|Origin$/i;

/** A board as a file that `readBoardFile` reads back. */
export function writeBoardFile(spec: BoardSpec): string {
  const document = new Document({ version: BOARD_FILE_VERSION, ...upgrade(spec) }, { aliasDuplicateObjects: false });
  const registers = document.get('registers');
  visit(document, {
    Pair(_, { key, value }, path) {
      if (!isScalar(key) || !isScalar(value) || typeof value.value !== 'number') return;
      if (ADDRESS_KEY.test(String(key.value)) || path.at(-1) === registers) value.format = 'HEX';
    },
    Map(key, entry) {
      if (typeof key === 'number') entry.flow = true;
    },
  });
  return document.toString({ lineWidth: 0 });
}

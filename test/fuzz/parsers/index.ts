import type { Parsers } from '../parser.ts';
import { boardParsers } from './boards.ts';
import { debuggerParsers } from './debugger.ts';
import { editorParsers } from './editor.ts';
import { imageParsers } from './images.ts';
import { labParsers } from './lab.ts';
import { linkerParsers } from './linker.ts';
import { sourceParsers } from './sources.ts';
import { workbenchParsers } from './workbench.ts';

export const PARSERS: Parsers = {
  ...imageParsers,
  ...sourceParsers,
  ...boardParsers,
  ...labParsers,
  ...debuggerParsers,
  ...linkerParsers,
  ...editorParsers,
  ...workbenchParsers,
};

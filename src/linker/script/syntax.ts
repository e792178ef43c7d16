// What a linker script says, in GNU ld's language.
import type { Line } from '../../assembler/source/text.ts';

export interface Place {
  line: Line;
  at: number;
}

export type ScriptExpression = Place &
  (
    | { kind: 'number'; value: number }
    /** A symbol, or `.`. As an argument it may also name a section or a region. */
    | { kind: 'name'; name: string }
    /** An operator or a function. */
    | { kind: 'apply'; operator: string; operands: ScriptExpression[] }
  );

export interface Assignment extends Place {
  kind: 'assign';
  name: string;
  value: ScriptExpression;
  /** It holds only if something wants the symbol and nothing else defines it. */
  isProvided: boolean;
}

export interface Assertion extends Place {
  kind: 'assert';
  test: ScriptExpression;
  message: string;
}

export type SortKey = 'name' | 'alignment' | 'priority';

export interface InputRule extends Place {
  kind: 'inputs';
  file: string;
  sortsFiles: boolean;
  /** Those of one rule are taken in the order of the files, whichever of these they match. */
  sections: { pattern: string; excluded: string[]; sort: SortKey[] }[];
  isKept: boolean;
}

export type Content =
  | Assignment
  | Assertion
  | InputRule
  | (Place & { kind: 'data'; size: number; value: ScriptExpression })
  | (Place & { kind: 'fill'; pattern: Uint8Array | ScriptExpression });

export interface SectionStatement extends Place {
  kind: 'section';
  name: string;
  address?: ScriptExpression;
  loadAddress?: ScriptExpression;
  alignment?: ScriptExpression;
  partAlignment?: ScriptExpression;
  /** Such as NOLOAD. */
  type?: string;
  onlyIf?: 'readonly' | 'writable';
  region?: string;
  loadRegion?: string;
  contents: Content[];
}

export interface Region extends Place {
  name: string;
  attributes: string;
  origin: ScriptExpression;
  length: ScriptExpression;
}

export type Statement = Assignment | Assertion | SectionStatement;

export interface Script {
  /** Stands for the script as a whole in messages. */
  start: Place;
  /** By their names and aliases. */
  regions: Map<string, Region>;
  statements: Statement[];
  hasSections: boolean;
  entry?: string;
  /** Symbols that count as wanted. */
  wanted: string[];
  /** Files and `-lNAME`s to link too. */
  inputs: (Place & { name: string; isFirst: boolean })[];
  searchFolders: string[];
}

export const DISCARD = '/DISCARD/';

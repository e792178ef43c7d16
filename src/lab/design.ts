import type { Hardware, Listener } from './hardware.ts';
import type { Family } from './result.ts';
import type { Parameters, Values } from './spec.ts';
import type { RowReader, StreamRequest } from './streams/rows.ts';

/** One design, built for one input. */
export interface Model extends RowReader {
  stream: StreamRequest;
  /** Called after the last rows, for whatever is counted only then. */
  finish?(): void;
  /** A design that is compiled from a profile is asked for this first, if there is a profiling input. */
  profiler?(): Listener;
}

export interface Design<Table extends Parameters = Parameters> {
  /** In lower case. */
  name: string;
  /** One line, for `coresmith list designs`. */
  title: string;
  family: Family;
  parameters: Table;
  /** May throw an `InputError` for values that do not go together. */
  build(values: Values<Table>, hardware: Hardware): Model;
}

/** Gives `build` the types of the parameters. */
export function defineDesign<Table extends Parameters>(design: Design<Table>): Design<Table> {
  return design;
}

/** A table of text, which the terminal and the HTML report each lay out in their own way. */
export interface Table {
  columns: { title: string; numeric: boolean }[];
  rows: string[][];
}

export interface Column<Row> {
  title: string;
  numeric: boolean;
  cell(row: Row): string;
}

export const textColumn = <Row>(title: string, cell: (row: Row) => string): Column<Row> => ({
  title,
  numeric: false,
  cell,
});
export const numberColumn = <Row>(title: string, cell: (row: Row) => string): Column<Row> => ({
  title,
  numeric: true,
  cell,
});

export function tabulate<Row>(rows: readonly Row[], columns: Column<Row>[]): Table {
  return { columns, rows: rows.map((row) => columns.map((column) => column.cell(row))) };
}

/** Shows control characters as escapes, so that a file's name cannot drive the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** The table as aligned lines. */
export function tableLines({ columns, rows }: Table): string[] {
  const lines = [columns.map(({ title }) => title), ...rows.map((row) => row.map(printable))];
  const widths = columns.map((_, at) => lines.reduce((widest, line) => Math.max(widest, line[at].length), 0));
  return lines.map((line) =>
    line
      .map((cell, at) => (columns[at].numeric ? cell.padStart(widths[at]) : cell.padEnd(widths[at])))
      .join('  ')
      .trimEnd(),
  );
}

// What a board's devices show the world, on standard output: displays, and lines of text.
import type { Board } from '../../boards/core/board.ts';
import { type DisplayView, drawDisplay, isDisplayView } from '../../boards/io/display.ts';
import { OutputFile } from '../host/files.ts';

export type DisplayStyle = 'picture' | 'text' | 'off';

const FRAME_MS = 40;

/** A picture is redrawn in place on a terminal, and otherwise drawn once. Call the result when the run ends. */
export function showDeviceOutput(board: Board, style: DisplayStyle = 'picture'): () => void {
  const stdout = new OutputFile('-');
  const displays = new Map<string, DisplayView>();
  let pending = '';
  let isStale = false;
  let rowsDrawn = 0;

  function flush(draws: boolean): void {
    const mustDraw = draws && (isStale || (pending !== '' && rowsDrawn > 0));
    const erase = mustDraw && rowsDrawn > 0 ? `\x1b[${rowsDrawn}F\x1b[J` : '';
    const rows = mustDraw ? [...displays.values()].flatMap(drawDisplay) : [];
    stdout.write(erase + pending + rows.map((row) => `${row}\n`).join(''));
    pending = '';
    if (!mustDraw) return;
    isStale = false;
    rowsDrawn = rows.length;
  }

  board.listen((output) => {
    if (output.type !== 'device') return;
    const { name, data, cycle } = output;
    let line = (data as { line?: string } | undefined)?.line;
    if (isDisplayView(data) && style === 'text') {
      line = data.text;
    } else if (isDisplayView(data) && style === 'picture') {
      displays.set(name, data);
      isStale = true;
    }
    if (line !== undefined) pending += `${(cycle / board.spec.clock).toFixed(6)}s ${name} ${line}\n`;
  });
  const timer = setInterval(() => flush(process.stdout.isTTY === true), FRAME_MS).unref();
  return () => {
    clearInterval(timer);
    flush(true);
  };
}

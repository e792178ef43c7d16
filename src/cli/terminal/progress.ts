import { createRequire } from 'node:module';
import type { SingleBar } from 'cli-progress';

const QUIET_MS = 700;
const REDRAW_MS = 100;

/** A bar on stderr, drawn only on a terminal and only once the work has proved long. */
export class Progress {
  private readonly started = Date.now();
  private drawn = 0;
  private isOver = false;
  private bar?: SingleBar;

  constructor(private readonly label: string) {}

  /** `share` runs from 0 to 1, or is undefined where the length is unknown. */
  update(share: number | undefined, detail = ''): void {
    const now = Date.now();
    if (this.isOver || now - this.started < QUIET_MS || now - this.drawn < REDRAW_MS || !process.stderr.isTTY) return;
    this.drawn = now;
    if (!this.bar) {
      const library = createRequire(import.meta.url)('cli-progress') as typeof import('cli-progress');
      const format = `{label} ${share === undefined ? '' : '{bar} {percentage}% '}{seconds} s {detail}`;
      this.bar = new library.SingleBar(
        { format, clearOnComplete: true, linewrap: true },
        library.Presets.shades_classic,
      );
      this.bar.start(1000, 0, { label: this.label, seconds: 0, detail });
    }
    this.bar.update((share ?? 0) * 1000, { seconds: Math.round((now - this.started) / 1000), detail });
    // The library redraws from a timer, which synchronous work never lets fire.
    this.bar.render();
  }

  /** Clears the bar. A later update draws it again. */
  stop(): void {
    this.bar?.stop();
    this.bar = undefined;
  }

  /** Clears the bar for good, as when a program starts to use the terminal. */
  end(): void {
    this.stop();
    this.isOver = true;
  }
}

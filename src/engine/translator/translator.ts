import type { Site } from '../code-cache.ts';
import type { Context } from './context.ts';

export class Translator {
  constructor(
    readonly context: Context,
    readonly isEager: boolean,
  ) {}

  /** Runs translated code from `site`, if there is any, for less than `budget` cycles. */
  run(site: Site, budget: number): boolean {
    return site.entry !== undefined && budget < 0;
  }

  discardAll(): void {}
}

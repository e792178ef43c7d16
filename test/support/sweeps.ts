import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { SweepResult } from '../../src/sweep/results.ts';

/** A Dinero trace: a loop of code, and seeded accesses to `pages` pages of data. */
export function dinTrace(references: number, pages: number, seed = 1): string {
  let state = seed;
  const lines = Array.from({ length: references }, (_, index) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    if (index % 2 === 0) return `2 ${(0x1000 + ((index * 2) % 0x3000)).toString(16)}\n`;
    return `${(state >>> 8) & 1} ${(0x100000 + ((state >>> 12) % pages) * 4096).toString(16)}\n`;
  });
  return lines.join('');
}

export function sweepResult(folder: string, output = 'plan-results'): SweepResult {
  return JSON.parse(readFileSync(join(folder, output, 'results.json'), 'utf8'));
}

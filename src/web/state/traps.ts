// Breakpoints as the panels handle them.
import { computed, effect, signal } from '@preact/signals';
import { InputError } from '../../errors.ts';
import { hex } from '../../text/hex.ts';
import { typedAddress } from '../format.ts';
import { isCSource, type LinePlace } from '../project.ts';
import type { View } from '../views.ts';
import { build, command, session } from './machine.ts';
import { reportError } from './notices.ts';
import { edit, project, toggleBreakpoint } from './workspace.ts';

/** The breakpoints on lines that have no code. */
export const unsetLines = signal<LinePlace[]>([]);

const places = computed(() => project.value.breakpoints);

export function removeTrap({ id, place }: View['traps'][number]): void {
  if (place) toggleBreakpoint(place);
  else command(`delete ${id}`);
}

effect(() => {
  const [built, asked] = [build.value?.facts, places.value];
  if (!built || asked.length === 0) {
    unsetLines.value = [];
    return;
  }
  session.breakLines(project.peek()).then((lines) => {
    if (asked !== places.peek()) return;
    unsetLines.value = asked.filter((_, index) => lines[index] === undefined);
    // In C a breakpoint goes on to the next statement, and its dot goes with it.
    const moved = asked.map(({ file, line }, index) => ({
      file,
      line: (isCSource(project.peek(), file) && lines[index]) || line,
    }));
    if (moved.every(({ line }, index) => line === asked[index].line)) return;
    const breakpoints = [...new Map(moved.map((place) => [`${place.line} ${place.file}`, place])).values()];
    edit({ breakpoints });
  }, reportError);
});

/** Reads a leading address as the page shows one, in hexadecimal, or as any assembler writes it. A symbol comes first. */
export async function withPlainAddress(text: string): Promise<string> {
  const [, first = '', rest = ''] = /^\s*([$&]?[\w']+)(?![\w'.:])(.*)$/.exec(text) ?? [];
  const address = typedAddress(first);
  if (address === undefined) return text;
  if (!/^\d/.test(first)) {
    try {
      await session.locate(first, 'data');
      return text;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return hex(address) + rest;
}

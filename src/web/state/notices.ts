import { signal } from '@preact/signals';
import { InputError } from '../../errors.ts';

const NOTICE_MS = 7000;

interface Offer {
  label: string;
  run(): void;
}

export const notice = signal<{ text: string; isError: boolean; offer?: Offer } | undefined>(undefined);

/** A notice with an offer stays until it is answered, or another takes its place. */
export function announce(text: string, isError = false, offer?: Offer): void {
  const shown = { text, isError, offer };
  notice.value = shown;
  setTimeout(() => {
    if (notice.value === shown && !offer) notice.value = undefined;
  }, NOTICE_MS);
}

export function sentence(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function reportError(error: unknown): void {
  if (error instanceof InputError) {
    announce(error.message, true);
    return;
  }
  console.error(error);
  announce(`Internal error: ${error instanceof Error ? error.message : error}`, true);
}

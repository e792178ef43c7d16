import { signal } from '@preact/signals';
import { InputError } from '../../errors.ts';

const NOTICE_MS = 7000;

export const notice = signal<{ text: string; isError: boolean } | undefined>(undefined);

export function announce(text: string, isError = false): void {
  const shown = { text, isError };
  notice.value = shown;
  setTimeout(() => {
    if (notice.value === shown) notice.value = undefined;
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

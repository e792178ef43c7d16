import { setFlagsFromString } from 'node:v8';

/**
 * Sets V8 up for a translator: its code runs few times, so it is compiled at once, and a region must run for longer
 * than usual before optimising it pays. Call it late, as Node's own modules load more slowly afterwards.
 */
export function tuneForTranslation(): void {
  setFlagsFromString('--always-sparkplug');
  setFlagsFromString('--wasm-tiering-budget=20000000');
}

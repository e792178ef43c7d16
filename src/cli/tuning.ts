import { setFlagsFromString } from 'node:v8';

/**
 * V8's defaults suit long-lived programs. A run lasts seconds, and its optimizing compilers share the host's cores
 * with the guest, so they should spend their time on the guest's hottest code. Call this late, as Node's own modules
 * load more slowly afterwards.
 */
export function tuneForTranslation({ hasDevices }: { hasDevices: boolean }): void {
  // The decoder and the translator are too varied to repay more than quick, plain compilation. Devices do repay it.
  setFlagsFromString('--always-sparkplug');
  if (!hasDevices) setFlagsFromString('--max-inlined-bytecode-size-cumulative=0');
  setFlagsFromString('--wasm-lazy-validation');
  setFlagsFromString('--wasm-tiering-budget=20000000');
}

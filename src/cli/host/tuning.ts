// V8's defaults suit long-lived programs, and a command lasts seconds. Call these late, as Node's own modules load more
// slowly afterwards.
import { setFlagsFromString } from 'node:v8';

const OLDER_FLAGS = [
  '--experimental-wasm-branch-hinting',
  // The guest's compiler has done this where it pays, and it triples the size of a loop.
  '--no-wasm-loop-unrolling',
  '--no-wasm-loop-peeling',
  // Generated code limits its own depth and returns within milliseconds, and each check takes one of the host's registers.
  '--no-wasm-stack-checks',
  // The translator's garbage would be copied again and again while the young generation grew by halves.
  '--semi-space-growth-factor=16',
];

/** Code as varied as an assembler's or a translator's is done before deep inlining repays the wait for it. */
export function preferQuickCompilation(): void {
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=0');
}

/** Baseline WebAssembly is several times slower than optimised, so translated code should move up soon. */
export function tuneForTranslation({ hasDevices }: { hasDevices: boolean }): void {
  // The run loop reads this clock, and Node loads it on first use.
  performance.now();
  setFlagsFromString('--always-sparkplug');
  // Devices run throughout, and do repay inlining.
  if (!hasDevices) preferQuickCompilation();
  setFlagsFromString('--wasm-lazy-validation');
  setFlagsFromString('--wasm-tiering-budget=500000');
  // Later versions heed the hints unasked, and complain of a flag that they have dropped.
  if (Number.parseInt(process.versions.v8, 10) < 13) for (const flag of OLDER_FLAGS) setFlagsFromString(flag);
}

/** A decompiler keeps much of what it makes, and V8 would let the heap grow to several times that. */
export function preferSmallHeap(): void {
  setFlagsFromString('--heap-growing-percent=30');
}

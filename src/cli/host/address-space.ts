// V8 reserves 10 GiB of addresses for each WebAssembly memory, so that it need not check accesses. Batch systems set
// `ulimit -v` far lower, and only a flag at Node's start makes V8 do without.
import { readFileSync } from 'node:fs';

const FLAG = '--disable-wasm-trap-handler';
/** Room for the memories of a sweep's threads, and for those that wait to be collected. */
const AMPLE_BYTES = 2 ** 40;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** In bytes. Only Linux tells. */
function addressSpaceLimit(): number {
  try {
    return Number(/^Max address space +(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1'))?.[1] ?? Infinity);
  } catch {
    return Infinity;
  }
}

export function hasAmpleAddresses(): boolean {
  return addressSpaceLimit() >= AMPLE_BYTES;
}

/** Under a limit, runs the same command again in a Node that can meet it, and says that it did. */
export function restartIfLimited(): boolean {
  if (hasAmpleAddresses() || process.execArgv.includes(FLAG)) return false;
  const { spawn } = process.getBuiltinModule('node:child_process');
  // glibc would reserve 64 MiB for each thread.
  const env = { MALLOC_ARENA_MAX: '2', ...process.env };
  const child = spawn(process.execPath, [...process.execArgv, FLAG, ...process.argv.slice(1)], {
    stdio: 'inherit',
    env,
  });
  // A terminal sends Ctrl-C to both processes, and a second one would count as a second request.
  const hasTerminal = () => process.getBuiltinModule('node:tty').isatty(2);
  for (const signal of SIGNALS) process.on(signal, () => (signal === 'SIGINT' && hasTerminal()) || child.kill(signal));
  child.on('exit', (status, signal) => {
    process.exitCode = status ?? 1;
    if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
  });
  return true;
}

/** One line for an error that came of a lack of memory or addresses. */
export function memoryShortage(error: unknown): string | undefined {
  const pattern = /could not allocate memory|out of memory|allocation failed|unable to grow|ERR_WORKER_(INIT|OUT_OF)/i;
  if (!(error instanceof Error) || !pattern.test(`${error.message} ${(error as NodeJS.ErrnoException).code}`))
    return undefined;
  const limit = addressSpaceLimit();
  return limit === Infinity
    ? 'there is not enough memory for this; if "ulimit -v" sets a limit, raise it'
    : `there is not enough memory for this under the limit of ${Math.round(limit / 1024)} KiB that "ulimit -v" sets; raise it`;
}

/** Work that may be long. It yields every few milliseconds, so that whoever drives it can listen for a pause. */
export type Task<T> = Generator<void, T, void>;

const BUSY_MS = 15;

/** Does a task in one go. */
export function complete<T>(task: Task<T>): T {
  for (;;) {
    const { done, value } = task.next();
    if (done) return value;
  }
}

/** Does a task, and lets the event loop turn between its slices, every `busyMs`. */
export async function drive<T>(task: Task<T>, turn: () => Promise<unknown>, busyMs = BUSY_MS): Promise<T> {
  for (let turned = performance.now(); ; ) {
    const { done, value } = task.next();
    if (done) return value;
    if (performance.now() - turned < busyMs) continue;
    await turn();
    turned = performance.now();
  }
}

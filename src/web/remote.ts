// Calls across a worker's boundary.
import { InputError } from '../errors.ts';

type Call = { id: number; method: string; args: unknown[] };
type Answer = { id: number; result?: unknown; error?: string; isInputError?: boolean };

export type Remote<Service> = {
  [Method in keyof Service]: Service[Method] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never;
};

/** In a worker: answers calls of the methods of `service`. */
export function expose(service: object): void {
  addEventListener('message', async ({ data: { id, method, args } }: MessageEvent<Call>) => {
    try {
      const result = await (service as Record<string, (...args: unknown[]) => unknown>)[method](...args);
      postMessage({ id, result } satisfies Answer);
    } catch (error) {
      const message = error instanceof Error ? error.message : `${error}`;
      postMessage({ id, error: message, isInputError: error instanceof InputError } satisfies Answer);
    }
  });
}

export function connect<Service>(script: string): Remote<Service> {
  const worker = new Worker(new URL(script, document.baseURI), { type: 'module' });
  const waiting = new Map<number, (answer: Answer) => void>();
  let lastId = 0;
  let failure: string | undefined;
  worker.onmessage = ({ data }: MessageEvent<Answer>) => waiting.get(data.id)?.(data);
  worker.onerror = ({ message }) => {
    failure = message ?? `${script} did not load; reload the page`;
    for (const [id, settle] of waiting) settle({ id, error: failure });
  };
  const call = (method: string, args: unknown[]) =>
    new Promise((resolve, reject) => {
      if (failure) throw new Error(failure);
      waiting.set(++lastId, ({ id, result, error, isInputError }) => {
        waiting.delete(id);
        if (error === undefined) resolve(result);
        else reject(isInputError ? new InputError(error) : new Error(error));
      });
      worker.postMessage({ id: lastId, method, args } satisfies Call);
    });
  return new Proxy({} as Remote<Service>, {
    get:
      (_target, method: string) =>
      (...args: unknown[]) =>
        call(method, args),
  });
}

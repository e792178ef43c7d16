import { useEffect, useState } from 'preact/hooks';
import { InputError } from '../../errors.ts';
import { reportError } from '../state/notices.ts';

/** What a worker last answered. It stays on show, as stale, until the answer to the latest question has come. */
export function useAnswer<T>(
  ask: () => Promise<T> | undefined,
  inputs: unknown[],
): { value?: T; error?: string; isStale: boolean } {
  const [answer, setAnswer] = useState<{ value?: T; error?: string; inputs?: unknown[] }>({});
  useEffect(() => {
    let isWanted = true;
    Promise.resolve(ask()).then(
      (value) => isWanted && setAnswer({ value, inputs }),
      (error) => {
        if (!(error instanceof InputError)) reportError(error);
        if (isWanted) setAnswer({ error: error.message, inputs });
      },
    );
    return () => {
      isWanted = false;
    };
  }, inputs);
  return { ...answer, isStale: inputs.some((input, index) => input !== answer.inputs?.[index]) };
}

// Calls across a worker's boundary, by Comlink. Both sides load this.
import { expose, type Remote, transferHandlers, wrap } from 'comlink';
import { InputError } from '../../errors.ts';

type Thrown = { value: unknown };

// Comlink's own handler makes every error a plain Error, and the page shows an InputError otherwise.
const usual = transferHandlers.get('throw');
if (usual)
  transferHandlers.set('throw', {
    canHandle: usual.canHandle,
    serialize: (thrown: Thrown) =>
      thrown.value instanceof InputError ? [{ inputError: thrown.value.message }, []] : usual.serialize(thrown),
    deserialize(sent: { inputError?: string }) {
      if (sent.inputError !== undefined) throw new InputError(sent.inputError);
      return usual.deserialize(sent);
    },
  });

export { expose };

/** `onFailure` hears of a worker that did not load, whose calls would never be answered. */
export function connect<Service>(script: string, onFailure: (error: Error) => void): Remote<Service> {
  return startWorker<Service>(script, onFailure).service;
}

/** The same, for a worker that may be stopped. Calls that are under way are then never answered. */
export function startWorker<Service>(script: string, onFailure: (error: Error) => void) {
  const worker = new Worker(new URL(script, document.baseURI), { type: 'module' });
  worker.onerror = ({ message }) => onFailure(new Error(message ?? `${script} did not load; reload the page`));
  return { service: wrap<Service>(worker), stop: () => worker.terminate() };
}

import { useEffect, useRef, useState } from 'preact/hooks';
import { baseName, withoutExtension } from '../project.ts';
import { build, view } from '../state/machine.ts';
import { reportError } from '../state/notices.ts';
import { project } from '../state/workspace.ts';

/** An instrument's reading, taken again when the machine or `settings` change. One is asked for at a time. */
export function useReading<T>(read: () => Promise<T>, settings: unknown[]): T | undefined {
  const [reading, setReading] = useState<T>();
  const state = useRef<{ isBusy?: boolean; next?: typeof read }>({}).current;
  async function catchUp(): Promise<void> {
    state.isBusy = true;
    for (let { next } = state; next; { next } = state) {
      state.next = undefined;
      await next().then(setReading, reportError);
    }
    state.isBusy = false;
  }
  useEffect(() => {
    state.next = read;
    if (!state.isBusy) void catchUp();
  }, [view.value, build.value, ...settings]);
  return reading;
}

/** A name for a file that the open program made. */
export const fileNamed = (ending: string) => withoutExtension(baseName(project.value.main)) + ending;

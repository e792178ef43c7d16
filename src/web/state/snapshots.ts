import { effect, signal } from '@preact/signals';
import { baseName, withoutExtension } from '../project.ts';
import { act, build, download, outcome, session, view } from './machine.ts';
import { announce, reportError } from './notices.ts';
import { project, settle } from './workspace.ts';

/** A snapshot that does not fit the machine. It is tried again on each new one, as its program or board may be still to come. */
export const waitingSnapshot = signal<{ file: File; cause: string } | undefined>(undefined);

export async function saveSnapshot(): Promise<void> {
  const { cycles, bytes } = await session.snapshot();
  download(`${withoutExtension(baseName(project.value.main))}-${cycles}.snap`, bytes);
}

export async function restoreSnapshot(file: File): Promise<void> {
  await settle();
  const cause = await act(session.restore(file.name, new Uint8Array(await file.arrayBuffer())));
  waitingSnapshot.value = cause ? { file, cause } : undefined;
  if (cause) return;
  const { halt, text } = view.value ?? {};
  outcome.value = halt && { reason: halt.reason, text };
  announce(`Restored ${file.name}`);
}

effect(() => {
  const waiting = waitingSnapshot.peek();
  if (!build.value?.facts || !waiting) return;
  restoreSnapshot(waiting.file).catch((error) => {
    waitingSnapshot.value = undefined;
    reportError(error);
  });
});

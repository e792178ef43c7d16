// The frame whose variables are shown, and the source that a place in the program stands for.
import { computed, effect, signal } from '@preact/signals';
import type { StackFrame } from '../../debug/answers.ts';
import { sharedTail } from '../../text/paths.ts';
import { fileOf, type LinePlace, textOf } from '../project.ts';
import { build, codeAt, inspectTab, view } from './machine.ts';
import { setting } from './storage.ts';
import { project, revealed } from './workspace.ts';

export const chosenFrame = signal<{ index: number; name?: string; place?: LinePlace }>({ index: 0 });
export const showsHex = setting<boolean>('hex', false);

const moment = computed(() => `${view.value?.cycles} ${view.value?.pc}`);

effect(() => {
  void [moment.value, build.value?.facts];
  chosenFrame.value = { index: 0 };
});

/** A compiler names a file by the folder that it was built in, so the project's file with the most alike path is taken, if it has the line. */
export function inProject(place: LinePlace | undefined): LinePlace | undefined {
  const now = project.peek();
  if (!place || fileOf(now, place.file) !== undefined) return place;
  const [file] = Object.keys(now.files)
    .filter((name) => sharedTail(name, place.file) > 0 && (textOf(now, name)?.split('\n').length ?? 0) >= place.line)
    .sort((a, b) => sharedTail(b, place.file) - sharedTail(a, place.file));
  return file === undefined ? undefined : { file, line: place.line };
}

export function chooseFrame(
  index: number,
  { name, place, address }: Pick<StackFrame, 'name' | 'place' | 'address'>,
): void {
  chosenFrame.value = { index, name, place };
  const line = inProject(place);
  codeAt.value = index > 0 ? address : undefined;
  if (line) revealed.value = { ...line };
  else inspectTab.value = 'Disassembly';
}

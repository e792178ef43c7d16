// The page's side of the machine: what it last showed, and what can be asked of it.
import { batch, computed, effect, signal } from '@preact/signals';
import type { BoardInput } from '../../boards/core/messages.ts';
import type { Project } from '../project.ts';
import type { Build, Motion, Outcome, View } from '../views.ts';
import { connect } from '../worker/calls.ts';
import type { TrapChanges } from '../worker/kept-traps.ts';
import type { PageMachine } from '../worker/machine.ts';
import { reportError } from './notices.ts';

const REFRESH_MS = 50;
const SLOW_TASK_MS = 250;

export const session = connect<PageMachine>('machine-worker.js', reportError);

export const build = signal<Build | undefined>(undefined);
/** Those of the last program that had no errors, which stays on show while the next is being typed. */
export const facts = signal<Build['facts']>(undefined);
export const view = signal<View | undefined>(undefined);
/** The view before the last motion, against which changes are marked. */
export const previous = signal<View | undefined>(undefined);
export const outcome = signal<Outcome | undefined>(undefined);
export const isRunning = signal(false);
export const canRun = computed(() => build.value?.facts !== undefined);
export const speed = signal('full');

export const inspectTab = signal('Disassembly');
export const worldTab = signal('Terminal');
export const memoryAt = signal(0);
/** Where the disassembly is, if it does not follow the program. */
export const codeAt = signal<number | undefined>(undefined);

let consoleFrom = 0;
let latestAction = 0;
let refreshing: Promise<void> = Promise.resolve();
let onConsole: ((piece: View['console']) => void) | undefined;

export function refresh(): Promise<void> {
  refreshing = refreshing
    .then(async () => {
      const panels = [inspectTab.peek(), worldTab.peek()];
      const from = consoleFrom;
      const next = await session.view({
        consoleFrom,
        panels,
        memoryAt: memoryAt.peek(),
        codeAt: codeAt.peek(),
      });
      if (!next) return;
      if (from === consoleFrom) {
        consoleFrom = next.console.to;
        onConsole?.(next.console);
      }
      view.value = next;
    })
    .catch(reportError);
  return refreshing;
}

/** Sends the console's text to a terminal, from its beginning. */
export function showConsole(listener: typeof onConsole): void {
  onConsole = listener;
  consoleFrom = 0;
  void refresh();
}

effect(() => {
  for (const wanted of [inspectTab, worldTab, memoryAt, codeAt]) void wanted.value;
  void refresh();
});

effect(() => {
  const real = facts.value?.board?.clock ?? Infinity;
  void session
    .setSpeed(speed.value === 'full' ? Infinity : speed.value === 'real' ? real : Number(speed.value))
    .catch(reportError);
});

/** Keeps the page up to date while the machine does something. */
export async function act<T>(task: Promise<T>, waitMs = SLOW_TASK_MS): Promise<T> {
  const number = ++latestAction;
  const before = view.peek();
  let timer = setTimeout(async function poll() {
    isRunning.value = true;
    previous.value = view.peek();
    await refresh();
    if (number === latestAction) timer = setTimeout(poll, REFRESH_MS);
  }, waitMs);
  try {
    return await task;
  } finally {
    clearTimeout(timer);
    if (number === latestAction) {
      const finished = ++latestAction;
      await refresh();
      previous.value = before;
      if (finished === latestAction) isRunning.value = false;
    }
  }
}

async function moveWith(task: Promise<Outcome>, waitMs?: number): Promise<void> {
  codeAt.value = undefined;
  try {
    outcome.value = await act(task, waitMs);
  } catch (error) {
    reportError(error);
  }
}

export async function rebuild(project: Project): Promise<void> {
  try {
    const result = await act(session.build(project), 60_000);
    batch(() => {
      build.value = result;
      if (result.facts) facts.value = result.facts;
      outcome.value = undefined;
      previous.value = undefined;
    });
    showConsole(onConsole);
  } catch (error) {
    reportError(error);
  }
}

export function runOrPause(): void {
  if (isRunning.value) {
    session.pause().catch(reportError);
    return;
  }
  const { history } = view.value ?? {};
  // After the end, running again shows the same run again.
  if (outcome.value?.reason === 'exit' && history) session.goTo(history.start).catch(reportError);
  isRunning.value = true;
  outcome.value = undefined;
  void moveWith(session.run(), 0);
}

const BY_LINE: Partial<Record<Motion, Motion>> = { step: 'line', over: 'line-over', back: 'line-back' };
export const stepsByLine = signal(true);

export function move(motion: Motion): Promise<void> {
  const isInC = facts.value?.isCompiled && stepsByLine.value && view.value?.place;
  return moveWith(session.move((isInC && BY_LINE[motion]) || motion));
}

let scrubbingTo: number | undefined;

/** While one seek is under way, only the latest wish is kept. */
export async function scrub(cycle: number): Promise<void> {
  const isBusy = scrubbingTo !== undefined;
  scrubbingTo = cycle;
  if (isBusy) return;
  for (let reached: number | undefined; reached !== scrubbingTo; ) {
    reached = scrubbingTo;
    await moveWith(session.goTo(reached));
  }
  scrubbingTo = undefined;
}

export function sendInput(input: BoardInput, heldCycles?: number): void {
  session.input(input, heldCycles).then(refresh, reportError);
}

export function download(name: string, data: Uint8Array | string): void {
  const href = URL.createObjectURL(new Blob([typeof data === 'string' ? data : data.slice()]));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

let keepTraps: ((changes: TrapChanges) => void) | undefined;

export function onTrapsChanged(listener: typeof keepTraps): void {
  keepTraps = listener;
}

/** Runs a line of the monitor, and gives what it prints. */
export async function monitor(line: string): Promise<string[]> {
  const task = session.command(line);
  // The project learns of a new trap before the panels show it.
  task.then(
    ({ traps }) => keepTraps?.(traps),
    () => {},
  );
  const { lines, downloads, hasMoved } = await act(task);
  const { halt, text } = view.value ?? {};
  if (halt || hasMoved || outcome.value?.reason === 'fault') outcome.value = halt && { reason: halt.reason, text };
  for (const { name, data } of downloads) download(name, data);
  return lines;
}

/** The same for a control, which has nowhere to print. */
export function command(line: string): void {
  monitor(line).catch(reportError);
}

import { useRef } from 'preact/hooks';
import { classes, duration, grouped } from '../format.ts';
import { build, canRun, facts, isRunning, move, outcome, runOrPause, scrub, speed, view } from '../state/machine.ts';
import { reportError, sentence } from '../state/notices.ts';
import { restoreSnapshot, saveSnapshot, waitingSnapshot } from '../state/snapshots.ts';
import { isBlank, restart, settle } from '../state/workspace.ts';
import { Button, type IconName } from './controls.tsx';

interface Action {
  icon: IconName;
  label: string;
  hint: string;
  keys: string;
  run(): unknown;
}

const RUN_KEYS = ['F8', 'Control+Enter', 'Meta+Enter'];

/** A longer status is set smaller, on several lines. */
const SHORT_STATUS = 28;

const ACTIONS: Action[] = [
  { icon: 'step', label: 'Step', hint: 'Run one instruction, or one line of C', keys: 'F7', run: () => move('step') },
  { icon: 'over', label: 'Over', hint: 'Step, taking a call as one step', keys: 'F10', run: () => move('over') },
  { icon: 'out', label: 'Out', hint: 'Run until this function returns', keys: 'Shift+F10', run: () => move('out') },
  { icon: 'back', label: 'Back', hint: 'Undo one step', keys: 'Shift+F7', run: () => move('back') },
  {
    icon: 'reverse',
    label: 'Reverse',
    hint: 'Run backwards to a breakpoint',
    keys: 'Shift+F8',
    run: () => move('reverse'),
  },
  { icon: 'restart', label: 'Restart', hint: 'Power up again, and forget the history', keys: 'F4', run: restart },
];

export const SPEEDS = [
  ['full', 'Full speed'],
  ['real', 'Real time'],
  ['10000000', '10 M cycles/s'],
  ['1000000', '1 M cycles/s'],
  ['100000', '100,000 cycles/s'],
  ['1000', '1,000 cycles/s'],
  ['10', '10 cycles/s'],
];

async function perform(run: () => unknown): Promise<void> {
  await settle();
  if (canRun.value) run();
}

export function pressKey(event: KeyboardEvent): void {
  const held = ['Control', 'Meta', 'Alt', 'Shift'].filter((modifier) => event.getModifierState(modifier));
  const pressed = [...held, event.key].join('+');
  const run = RUN_KEYS.includes(pressed) ? runOrPause : ACTIONS.find(({ keys }) => keys === pressed)?.run;
  if (!run) return;
  event.preventDefault();
  void perform(run);
}

function Timeline() {
  const { cycles = 0, instructions = 0, history = { start: 0, end: 0 } } = view.value ?? {};
  const clock = facts.value?.board?.clock;
  const share = (cycles - history.start) / (history.end - history.start || 1);
  return (
    <div class="timeline">
      <input
        type="range"
        aria-label="Timeline"
        aria-valuetext={`cycle ${cycles} of ${history.end}`}
        title="Drag to any moment of the run"
        style={{ '--share': `${100 * share}%` }}
        min={history.start}
        max={history.end}
        value={cycles}
        disabled={!canRun.value || history.end === history.start}
        // A cycle earlier is within the last instruction, and a seek there would end where it began.
        onKeyDown={(event) => {
          if (event.key !== 'ArrowLeft' && event.key !== 'ArrowDown') return;
          event.preventDefault();
          void move('back');
        }}
        onInput={({ currentTarget }) => scrub(currentTarget.valueAsNumber)}
      />
      <p class="counts">
        <span>
          <b data-count="instructions">{grouped(instructions)}</b> instructions
        </span>
        <span>
          <b data-count="cycles">{grouped(cycles)}</b> cycles{clock && ` · ${duration(cycles / clock)}`}
        </span>
      </p>
    </div>
  );
}

function Status() {
  const problems = isBlank.value ? [] : (build.value?.problems ?? []);
  const errors = problems.filter(({ severity }) => severity === 'error').length;
  const { reason, text = 'paused' } = outcome.value ?? { text: view.value?.instructions ? 'paused' : 'ready' };
  const hindrance = isBlank.value ? 'no program yet' : errors > 0 && `${errors} error${errors === 1 ? '' : 's'}`;
  const words = !build.value ? 'loading' : hindrance || (isRunning.value ? 'running' : text);
  const shown = sentence(words.split('\n')[0].replace(/^the program /, ''));
  return (
    <output
      class={classes({
        status: true,
        bad: errors > 0 || reason === 'fault',
        busy: isRunning.value,
        stopped: outcome.value,
        long: shown.length > SHORT_STATUS,
      })}
      title={words}
    >
      {shown}
    </output>
  );
}

function Snapshots({ disabled }: { disabled: boolean }) {
  const picker = useRef<HTMLInputElement>(null);
  return (
    <div class="group">
      <Button
        icon="snapshot"
        label="Save a snapshot"
        shows="never"
        disabled={disabled}
        onClick={() => perform(() => saveSnapshot().catch(reportError))}
      />
      <input
        type="file"
        hidden
        ref={picker}
        onChange={({ currentTarget }) => {
          const [file] = currentTarget.files ?? [];
          if (file) restoreSnapshot(file).catch(reportError);
          currentTarget.value = '';
        }}
      />
      <Button icon="restore" label="Restore a snapshot" shows="never" onClick={() => picker.current?.click()} />
    </div>
  );
}

function WaitingSnapshot() {
  const { file, cause } = waitingSnapshot.value ?? {};
  if (!file) return null;
  return (
    <p class="waiting" role="alert">
      <span>
        Not restored yet: {cause}. Open its program, or choose its CPU and board, and {file.name} will be restored.
      </span>
      <Button
        icon="close"
        label="Forget the snapshot"
        shows="never"
        onClick={() => (waitingSnapshot.value = undefined)}
      />
    </p>
  );
}

export function Toolbar() {
  const disabled = !canRun.value;
  const speeds = SPEEDS.filter(([value]) => value !== 'real' || facts.value?.board);
  return (
    <div class="toolbar">
      <Button
        class="primary"
        icon={isRunning.value ? 'pause' : 'run'}
        label={isRunning.value ? 'Pause' : 'Run'}
        shows="always"
        keys="F8"
        disabled={disabled}
        onClick={() => perform(runOrPause)}
      />
      <div class="group">
        {ACTIONS.map(({ run, ...action }) => (
          <Button key={action.label} {...action} disabled={disabled} onClick={() => perform(run)} />
        ))}
      </div>
      <Snapshots disabled={disabled} />
      <select
        aria-label="Speed"
        value={speed.value}
        onChange={({ currentTarget }) => (speed.value = currentTarget.value)}
      >
        {speeds.map(([value, name]) => (
          <option key={value} value={value}>
            {name}
          </option>
        ))}
      </select>
      <Timeline />
      <Status />
      <WaitingSnapshot />
    </div>
  );
}

// Controls that drive a board's pins.
import { useRef } from 'preact/hooks';
import { textOf } from '../project.ts';
import { facts, sendInput, view } from '../state/machine.ts';
import { project } from '../state/workspace.ts';
import { deviceShowing } from './device-view.ts';

const USUAL_VOLTS = 5;

/** Those that the source speaks of, if it is source. */
export function named(names: readonly string[]): string[] | undefined {
  const source = textOf(project.value, project.value.main);
  const words = new Set(typeof source === 'string' ? source.split(/\W+/) : []);
  return typeof source === 'string' ? names.filter((name) => words.has(name)) : undefined;
}

export function levelOf(pin: string): number {
  return view.value?.pins?.levels[facts.value?.board?.pins.indexOf(pin) ?? -1] ?? 0;
}

/** Drives a pin to its other level for as long as it is held. */
export function PushButton({ name }: { name: string }) {
  const restingLevel = useRef<number | undefined>(undefined);
  function press(): void {
    if (restingLevel.current !== undefined) return;
    restingLevel.current = levelOf(name);
    sendInput({ type: 'pin', name, level: 1 - restingLevel.current });
  }
  function release(): void {
    if (restingLevel.current !== undefined) sendInput({ type: 'pin', name, level: restingLevel.current });
    restingLevel.current = undefined;
  }
  return (
    <button
      type="button"
      class="push"
      title={`Hold to drive ${name}`}
      onPointerDown={press}
      onPointerUp={release}
      onPointerLeave={release}
      onBlur={release}
      onKeyDown={({ key }) => (key === ' ' || key === 'Enter') && press()}
      onKeyUp={release}
    >
      {name}
    </button>
  );
}

export function VoltageSlider({ name }: { name: string }) {
  const volts = view.value?.pins?.volts[facts.value?.board?.analogue.indexOf(name) ?? -1] ?? 0;
  const most = deviceShowing<{ vrh: number }>('kind', 'converter')?.view.vrh ?? USUAL_VOLTS;
  return (
    <label class="voltage">
      <b>{name}</b>
      <input
        type="range"
        min={0}
        max={most}
        step={0.01}
        value={volts}
        style={{ '--share': `${(100 * volts) / most}%` }}
        onInput={({ currentTarget }) => sendInput({ type: 'analogue', name, volts: currentTarget.valueAsNumber })}
      />
      <span>{volts.toFixed(2)} V</span>
    </label>
  );
}

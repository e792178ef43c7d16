// Controls that drive a board's pins.
import { computed } from '@preact/signals';
import { useRef } from 'preact/hooks';
import { textOf } from '../project.ts';
import { facts, sendInput, view } from '../state/machine.ts';
import { project } from '../state/workspace.ts';
import { deviceShowing } from './device-view.ts';

const USUAL_VOLTS = 5;

const wordsOfSource = computed(() => {
  const source = textOf(project.value, project.value.main);
  return source === undefined ? undefined : new Set(source.split(/\W+/));
});

/** Those that the source speaks of, if it is source. */
export function named(names: readonly string[]): string[] | undefined {
  const words = wordsOfSource.value;
  return words && names.filter((name) => words.has(name));
}

export function levelOf(pin: string): number {
  return view.value?.pins?.levels[facts.value?.board?.pins.indexOf(pin) ?? -1] ?? 0;
}

interface PushProps {
  name: string;
  label?: string;
  /** By default, the pin's level when the button is first pressed. */
  restsAt?: number;
  /** The least that a press lasts, by the machine's clock. */
  seconds?: number;
}

/** Drives a pin to its other level for as long as it is held. */
export function PushButton({ name, label = name, restsAt, seconds = 0 }: PushProps) {
  const state = useRef({ restingLevel: restsAt, isHeld: false }).current;
  function press(): void {
    if (state.isHeld) return;
    state.isHeld = true;
    state.restingLevel ??= levelOf(name);
    sendInput({ type: 'pin', name, level: 1 - state.restingLevel });
  }
  function release(): void {
    const heldCycles = Math.round(seconds * (facts.value?.board?.clock ?? 0));
    if (state.isHeld) sendInput({ type: 'pin', name, level: state.restingLevel ?? 0 }, heldCycles);
    state.isHeld = false;
  }
  const level = view.value?.pins && levelOf(name);
  return (
    <button
      type="button"
      class="push"
      title={`Hold to drive ${name}`}
      aria-label={`${label} button`}
      aria-pressed={level === 1 - (state.restingLevel ?? Number.NaN)}
      onPointerDown={press}
      onPointerUp={release}
      onPointerLeave={release}
      onBlur={release}
      onKeyDown={(event) => {
        if (event.key !== ' ' && event.key !== 'Enter') return;
        event.preventDefault();
        press();
      }}
      onKeyUp={release}
      // A screen reader clicks with neither a pointer nor a key.
      onClick={({ detail }) => {
        if (detail > 0 || state.isHeld) return;
        press();
        release();
      }}
    >
      {label}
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

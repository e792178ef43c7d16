import type { DisplayCell, DisplayView } from '../../boards/io/display.ts';
import { facts } from '../state/machine.ts';
import { setting } from '../state/storage.ts';
import { openings } from '../state/workspace.ts';
import { deviceShowing } from './device-view.ts';
import { named, PushButton, VoltageSlider } from './inputs.tsx';

const across = (y: number) => `M7 ${y}l4-4h20l4 4-4 4H11z`;
const upright = (x: number, y: number) => `M${x} ${y}l4 4v22l-4 4-4-4V${y + 4}z`;
/** a to g. */
const SEGMENTS = [across(5), upright(36, 6), upright(36, 38), across(69), upright(6, 38), upright(6, 6), across(37)];
const DOTS: Record<string, number[]> = { ':': [24, 50], '.': [69] };
const USUAL_BUTTONS = 4;
const PRESSES = [0.05, 0.2, 1, 3];

/** Firmware that sleeps may look at its buttons only once a second. */
const pressSeconds = setting('press', 1);

export const displayOf = () => deviceShowing<DisplayView>('kind', 'display');

export function Cell({ cell }: { cell: DisplayCell }) {
  const shade = (isLit: unknown) => (isLit ? 'lit' : 'unlit');
  if (cell.kind === 'mark' && !DOTS[cell.symbol]) return <b class={shade(cell.isLit)}>{cell.symbol}</b>;
  return (
    <svg
      viewBox={`0 0 ${cell.kind === 'digit' ? 42 : 8} 74`}
      class={cell.kind === 'mark' && cell.symbol === '.' ? 'point' : cell.kind}
      aria-hidden="true"
    >
      {cell.kind === 'digit'
        ? SEGMENTS.map((path, bit) => <path key={path} d={path} class={shade((cell.segments >> bit) & 1)} />)
        : DOTS[cell.symbol].map((y) => <circle key={y} cx={4} cy={y} r={4} class={shade(cell.isLit)} />)}
    </svg>
  );
}

export function Display() {
  const { view: display, report } = displayOf() ?? {};
  const { pins = [], analogue = [] } = facts.value?.board ?? {};
  const ports = pins.filter((pin) => /^P/.test(pin));
  const buttons = named(ports) ?? ports.slice(0, USUAL_BUTTONS);
  return (
    <div class="display">
      <div class="lcd" role="img" aria-label={`The display reads ${display?.text}`}>
        {display?.cells.map((cell, place) => (
          <Cell key={place} cell={cell} />
        ))}
      </div>
      <div class="knobs">
        {buttons.map((name) => (
          <PushButton key={`${openings.value} ${name}`} name={name} seconds={pressSeconds.value} />
        ))}
        {buttons.length > 0 && (
          <select
            aria-label="The least that a press lasts"
            value={pressSeconds.value}
            onChange={({ currentTarget }) => (pressSeconds.value = Number(currentTarget.value))}
          >
            {PRESSES.map((seconds) => (
              <option key={seconds} value={seconds}>
                for {seconds} s
              </option>
            ))}
          </select>
        )}
        {(named(analogue) ?? analogue.slice(0, 1)).map((name) => (
          <VoltageSlider key={name} name={name} />
        ))}
      </div>
      {buttons.length === 0 && named(analogue)?.length === 0 && (
        <p class="muted">The source names no input. Any can be driven under Pins.</p>
      )}
      {report && <p class="muted">{report}</p>}
    </div>
  );
}

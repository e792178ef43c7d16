import { classes, duration } from '../format.ts';
import { facts, sendInput, view, waveCycles } from '../state/machine.ts';
import type { Wave } from '../views.ts';
import { levelOf, named, VoltageSlider } from './inputs.tsx';

const WIDTH = 1000;
const ZOOM = { step: 2, fewest: 50, most: 1e12 };

function wavePath({ first, edges }: Wave, from: number, span: number): string {
  const height = (level: number) => (level & 1 ? 3 : 19);
  const across = (cycle: number) => ((Math.max(cycle - from, 0) / span) * WIDTH).toFixed(1);
  const steps = edges.map((cycle, index) => `H${across(cycle)}V${height(first + index + 1)}`);
  return `M${across(0)} ${height(first)}${steps.join('')}H${WIDTH}`;
}

function zoomTo(cycles: number): void {
  waveCycles.value = Math.min(Math.max(Math.round(cycles), ZOOM.fewest), ZOOM.most);
}

export function Pins() {
  const { pins = [], analogue = [], clock = 1 } = facts.value?.board ?? {};
  const { cycles = 0, pins: { waves = [], span = 1 } = {} } = view.value ?? {};
  const sliders = (names: string[]) => names.map((name) => <VoltageSlider key={name} name={name} />);
  return (
    <div class="pins">
      <div class="zoom">
        <span class="muted">The last {duration(span / clock)}</span>
        <button type="button" aria-label="Zoom out" onClick={() => zoomTo(span * ZOOM.step)}>
          −
        </button>
        <button type="button" aria-label="Zoom in" onClick={() => zoomTo(span / ZOOM.step)}>
          +
        </button>
      </div>
      {waves.map((wave) => (
        <div class="wave" key={wave.name}>
          <b>{wave.name}</b>
          <svg
            viewBox={`0 0 ${WIDTH} 22`}
            preserveAspectRatio="none"
            role="img"
            aria-label={`${wave.name}: ${wave.edges.length} edges`}
          >
            <path d={wavePath(wave, cycles - span, span)} />
          </svg>
        </div>
      ))}
      {waves.length === 0 && <p class="empty">Pins and interrupts are drawn here once they change.</p>}
      {sliders(named(analogue) ?? [])}
      <details>
        <summary>Drive a pin</summary>
        <div class="flags">
          {pins.map((name) => (
            <button
              key={name}
              type="button"
              class={classes({ flag: true, set: levelOf(name) })}
              aria-pressed={levelOf(name) === 1}
              onClick={() => sendInput({ type: 'pin', name, level: 1 - levelOf(name) })}
            >
              {name}
            </button>
          ))}
        </div>
        {sliders(analogue.filter((name) => !named(analogue)?.includes(name)))}
      </details>
    </div>
  );
}

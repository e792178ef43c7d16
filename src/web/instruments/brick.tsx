// The LEGO RCX.
import type { MotorView } from '../../boards/chips/generic/motor.ts';
import type { GlassView } from '../../boards/chips/rcx/glass.ts';
import type { ButtonsView, SourceView } from '../../boards/chips/rcx/inputs.ts';
import { classes } from '../format.ts';
import { deviceShowing, devicesShowing } from '../panels/device-view.ts';
import { Cell } from '../panels/display.tsx';
import { PushButton } from '../panels/inputs.tsx';
import { sendInput } from '../state/machine.ts';
import { Speaker } from './speaker.tsx';

const FIGURES = {
  standing: 'M8 7v8M8 15l-2 8M8 15l2 8M8 8l-3 7M8 8l3 7',
  walking: 'M8 7v8M8 15l-5 8M8 15l4 3v5M8 8l-5 5M8 8l6 4',
};

const shade = (isLit: boolean) => (isLit ? 'lit' : 'unlit');

function Marks({ symbols, lit }: { symbols: string | string[]; lit: boolean[] }) {
  return (
    <span>
      {[...symbols].map((symbol, at) => (
        <span key={at} class={shade(lit[at])} data-symbol={symbol} />
      ))}
    </span>
  );
}

function Glass({ glass: { cells, text, symbols } }: { glass: GlassView }) {
  const { figure, motors, sensors, gauges, battery } = symbols;
  const digits = cells
    .filter((cell) => cell.kind === 'digit' || cell.symbol.length === 1)
    .map((cell, at) => <Cell key={at} cell={cell} />);
  return (
    <div class="lcd" role="img" aria-label={`The display reads ${text}`}>
      <div class="symbols">
        {Object.entries(sensors).map(([name, [selected, active]]) => (
          <Marks key={name} symbols={['▴', name, '▾']} lit={[selected, selected || active, active]} />
        ))}
        <Marks symbols={gauges.dots.map(() => '•')} lit={gauges.dots} />
        <Marks symbols={['LOW']} lit={[battery]} />
      </div>
      <div class="digits">
        {digits.slice(0, -1)}
        <svg viewBox="0 0 16 24" class="figure" aria-hidden="true">
          <g class={shade(figure !== undefined)}>
            <circle cx={8} cy={3.5} r={2.5} />
            <path d={FIGURES[figure ?? 'standing']} />
          </g>
        </svg>
        {digits.at(-1)}
      </div>
      <div class="symbols">
        {Object.entries(motors).map(([name, [selected, left, right]]) => (
          <Marks key={name} symbols={['◂', name, '▸', '▾']} lit={[left, selected || left || right, right, selected]} />
        ))}
        <Marks symbols="◜◝◞◟" lit={gauges.circle} />
        <Marks symbols="))" lit={gauges.ir} />
      </div>
    </div>
  );
}

function Motor({ name, view: { direction, power } }: { name: string; view: MotorView }) {
  const isTurning = direction === 'forward' || direction === 'reverse';
  return (
    <li class={classes({ motor: true, turning: isTurning })}>
      <b>{name}</b>
      <meter min={0} max={100} value={isTurning ? power : 0} aria-label={`The power of ${name}`} />
      <span>{isTurning ? `${direction} ${power}%` : direction}</span>
    </li>
  );
}

function Source({ name, view: { value, most, unit, pressed } }: { name: string; view: SourceView }) {
  const set = (data: number) => sendInput({ type: 'device', name, data });
  return (
    <li class="voltage">
      <b>{name}</b>
      <input
        type="range"
        aria-label={name}
        min={0}
        max={most}
        step={unit ? 0.1 : 1}
        value={value}
        style={{ '--share': `${(100 * value) / most}%` }}
        onInput={({ currentTarget }) => set(currentTarget.valueAsNumber)}
      />
      <span>{unit ? `${value.toFixed(1)} ${unit}` : Math.round(value)}</span>
      {pressed !== undefined && (
        <input
          type="checkbox"
          aria-label={`Press a touch sensor on ${name}`}
          title="A touch sensor is pressed"
          checked={Math.round(value) === pressed}
          onChange={({ currentTarget }) => set(currentTarget.checked ? pressed : most)}
        />
      )}
    </li>
  );
}

export function Brick() {
  const glass = deviceShowing<GlassView>('symbols')?.view;
  const { buttons = [], pressSeconds } = deviceShowing<ButtonsView>('kind', 'buttons')?.view ?? {};
  return (
    <div class="brick">
      <div class="case">
        {glass && <Glass glass={glass} />}
        <div class="knobs">
          {buttons.map(({ label, pin }) => (
            <PushButton key={pin} name={pin} label={label} restsAt={1} seconds={pressSeconds} />
          ))}
        </div>
      </div>
      <div>
        <ul>
          {devicesShowing<MotorView>('kind', 'motor').map((motor) => (
            <Motor key={motor.name} {...motor} />
          ))}
          {devicesShowing<SourceView>('kind', 'source').map((source) => (
            <Source key={source.name} {...source} />
          ))}
        </ul>
        <Speaker />
      </div>
    </div>
  );
}

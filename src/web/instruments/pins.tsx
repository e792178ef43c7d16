// A logic analyser on the board's pins and interrupt requests.
import { classes, duration, grouped } from '../format.ts';
import { levelOf, named, VoltageSlider } from '../panels/inputs.tsx';
import { Button } from '../shell/controls.tsx';
import { download, facts, scrub, sendInput, session } from '../state/machine.ts';
import { announce, reportError } from '../state/notices.ts';
import type { WaveRow, WaveWindow } from '../worker/instruments/analyser.ts';
import { fileNamed, useReading } from './reading.ts';
import { KEYS, stepCursor, WavePlot, ZOOM_STEP } from './wave-plot.tsx';
import { activeCursor, chosenRow, cursors, hiddenRows, range, showAll, zoom } from './wave-window.ts';

const PRECISION = 5;

const rounded = (value: number) => Number(value.toPrecision(PRECISION));

function frequency(hertz: number): string {
  return hertz >= 1e6
    ? `${rounded(hertz / 1e6)} MHz`
    : hertz >= 1e3
      ? `${rounded(hertz / 1e3)} kHz`
      : `${rounded(hertz)} Hz`;
}

async function saveVcd(clock: number): Promise<void> {
  const dump = await session.instruments.vcd(hiddenRows.value);
  if (!dump) return;
  const name = fileNamed('.vcd');
  download(name, dump.text);
  if (dump.from > 0)
    announce(`${name} starts at ${duration(dump.from / clock)}, as not every line is held before that.`);
}

function Readout({ shown, row: { label, from, measures }, clock }: { shown: WaveWindow; row: WaveRow; clock: number }) {
  const [a, b] = cursors.value;
  const { edges, period } = measures;
  const time = (cycles: number) =>
    `${duration(cycles / clock, PRECISION)} (${grouped(Math.round(10 * cycles) / 10)} cycles)`;
  const isPartial = from > shown.from;
  return (
    <div class="readout">
      <p>
        <b>{label}</b> {b === undefined ? 'in view' : 'from A to B'}: {isPartial && 'at least '}
        {grouped(edges)} edge{edges === 1 ? '' : 's'}
        {period
          ? `, period ${time(period.mean)}, ${frequency(clock / period.mean)}, duty ${(100 * period.duty).toFixed(1)}%`
          : ', no whole period'}
        {period &&
          period.least < period.most &&
          `; periods vary from ${grouped(period.least)} to ${grouped(period.most)} cycles`}
      </p>
      <p>
        {cursors.value.map((cycle, index) => (
          <button
            key={index}
            type="button"
            class="link"
            title="Take the machine to this moment"
            onClick={() => scrub(cycle)}
          >
            {'AB'[index]} at cycle {grouped(cycle)}
          </button>
        ))}
        {b !== undefined && <b>B − A = {(b < a ? '−' : '') + time(Math.abs(b - a))}</b>}
        {a === undefined && (
          <span class="muted">Click for cursors, drag to pan, and zoom with Ctrl and the wheel.</span>
        )}
        {a !== undefined && (
          <button type="button" class="link" onClick={() => (cursors.value = [])}>
            Clear
          </button>
        )}
      </p>
    </div>
  );
}

function Analyser({ shown, clock }: { shown: WaveWindow; clock: number }) {
  const rows = shown.rows.filter(({ label }) => !hiddenRows.value.includes(label));
  const chosen = rows.find(({ label }) => label === chosenRow.value) ?? rows[0];
  const cursor = 'AB'[Math.min(activeCursor.value, cursors.value.length)];
  if (!chosen) return <p class="empty">Pins and interrupts are drawn here once they change.</p>;
  return (
    <>
      <div class="tools">
        <Button icon="minus" label="Zoom out" shows="never" onClick={() => zoom(shown, ZOOM_STEP)} />
        <Button icon="add" label="Zoom in" shows="never" onClick={() => zoom(shown, 1 / ZOOM_STEP)} />
        <button type="button" title="Show the whole run" aria-pressed={range.value.span === Infinity} onClick={showAll}>
          All
        </button>
        <button
          type="button"
          title="Follow the latest edges"
          aria-pressed={range.value.span === undefined}
          onClick={() => (range.value = {})}
        >
          Latest
        </button>
        <Button
          icon="left"
          label={`Cursor ${cursor} to the edge before`}
          shows="never"
          onClick={() => stepCursor(shown, chosen, -1)}
        />
        <Button
          icon="right"
          label={`Cursor ${cursor} to the next edge`}
          shows="never"
          onClick={() => stepCursor(shown, chosen, 1)}
        />
        <span class="muted">{shown.to < shown.now && `${duration((shown.now - shown.to) / clock)} ago`}</span>
        <Button
          icon="download"
          label="VCD"
          hint="Save these lines as a value change dump"
          onClick={() => saveVcd(clock).catch(reportError)}
        />
      </div>
      <WavePlot {...{ shown, rows, chosen, clock }} />
      <Readout shown={shown} row={chosen} clock={clock} />
    </>
  );
}

function Switch({ name, isOn, onClick }: { name: string; isOn: boolean; onClick(): void }) {
  return (
    <button type="button" class={classes({ flag: true, set: isOn })} aria-pressed={isOn} onClick={onClick}>
      {name}
    </button>
  );
}

export function Pins() {
  const { pins = [], analogue = [], clock = 1 } = facts.value?.board ?? {};
  const shown = useReading(
    () => session.instruments.waves({ ...range.value, cursors: cursors.value }),
    [range.value, cursors.value],
  );
  const sliders = (names: string[]) => names.map((name) => <VoltageSlider key={name} name={name} />);
  const hidden = hiddenRows.value;
  const toggle = (label: string) =>
    (hiddenRows.value = hidden.includes(label) ? hidden.filter((each) => each !== label) : [...hidden, label]);
  return (
    <div class="pins">
      {shown && <Analyser shown={shown} clock={clock} />}
      {sliders(named(analogue) ?? [])}
      {shown && shown.rows.length > 0 && (
        <details>
          <summary>Lines and keys {hidden.length > 0 && <small>{hidden.length} hidden</small>}</summary>
          <div class="flags">
            {shown.rows.map(({ label }) => (
              <Switch key={label} name={label} isOn={!hidden.includes(label)} onClick={() => toggle(label)} />
            ))}
          </div>
          <p class="muted">{KEYS}</p>
        </details>
      )}
      <details>
        <summary>Drive a pin</summary>
        <div class="flags">
          {pins.map((name) => (
            <Switch
              key={name}
              name={name}
              isOn={levelOf(name) === 1}
              onClick={() => sendInput({ type: 'pin', name, level: 1 - levelOf(name) })}
            />
          ))}
        </div>
        {sliders(analogue.filter((name) => !named(analogue)?.includes(name)))}
      </details>
    </div>
  );
}

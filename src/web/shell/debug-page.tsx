import { computed, effect, type Signal, signal } from '@preact/signals';
import type { ComponentType } from 'preact';
import { Banks, bankReport } from '../panels/banks.tsx';
import { Breakpoints } from '../panels/breakpoints.tsx';
import { deviceShowing, streamOf } from '../panels/device-view.ts';
import { Devices } from '../panels/devices.tsx';
import { Disassembly } from '../panels/disassembly.tsx';
import { Display, displayOf } from '../panels/display.tsx';
import { Memory } from '../panels/memory.tsx';
import { MonitorPanel } from '../panels/monitor.tsx';
import { Registers } from '../panels/registers.tsx';
import { Source } from '../panels/source.tsx';
import { Stack } from '../panels/stack.tsx';
import { Terminal } from '../panels/terminal.tsx';
import { Tlb, tlbOf } from '../panels/tlb.tsx';
import { build, facts, inspectTab, view, worldTab } from '../state/machine.ts';
import { Button, Tabs } from './controls.tsx';
import { onDemand } from './on-demand.tsx';
import { Splitter, split } from './splitter.tsx';
import { Toolbar } from './toolbar.tsx';

type Panels = Record<string, [panel: ComponentType, applies?: () => unknown]>;

const INSIDE: Panels = {
  Disassembly: [Disassembly],
  Memory: [Memory],
  Stack: [Stack],
  Devices: [Devices, () => facts.value?.board],
  Breakpoints: [Breakpoints],
  Monitor: [MonitorPanel],
};

const isBrick = () => deviceShowing('kind', 'buttons');

/** The first that applies is shown first. */
const OUTSIDE: Panels = {
  Brick: [onDemand(async () => (await import('../instruments/brick.tsx')).Brick), isBrick],
  Display: [Display, () => !isBrick() && displayOf()],
  Signal: [onDemand(async () => (await import('../instruments/signal.tsx')).SignalPanel), streamOf],
  TLB: [Tlb, tlbOf],
  Banks: [Banks, bankReport],
  Pins: [onDemand(async () => (await import('../instruments/pins.tsx')).Pins), () => facts.value?.board?.pins.length],
};

/** The brick's console only presses its buttons. */
const hasTerminal = computed(() => !isBrick() && (facts.value?.board?.hasConsole ?? true));
/** The group of panels that has the whole column. */
const enlarged = signal('');

/** The names that apply, as one string, so that their tabs are drawn again only when they change. */
function namesOf(panels: Panels, tab: Signal<string>): Signal<string> {
  const names = computed(() =>
    Object.keys(panels)
      .filter((name) => !panels[name][1] || panels[name][1]())
      .join(),
  );
  effect(() => {
    if (view.value && !names.value.split(',').includes(tab.value)) tab.value = names.value.split(',')[0];
  });
  return names;
}

const insideNames = namesOf(INSIDE, inspectTab);
const outsideNames = namesOf(OUTSIDE, worldTab);

function PanelGroup({
  label,
  panels,
  names,
  tab,
}: {
  label: string;
  panels: Panels;
  names: Signal<string>;
  tab: Signal<string>;
}) {
  const [Panel] = panels[tab.value] ?? [];
  const isEnlarged = enlarged.value === label;
  return (
    <section class={`panel ${label.toLowerCase()}${isEnlarged ? ' enlarged' : ''}`} aria-label={label}>
      <Tabs label={label} names={names.value.split(',')} chosen={tab.value} onChoose={(name) => (tab.value = name)} />
      <Button
        icon="widen"
        label={`${isEnlarged ? 'Shrink' : 'Enlarge'} ${tab.value}`}
        shows="never"
        class="enlarge"
        onClick={() => (enlarged.value = isEnlarged ? '' : label)}
      />
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: keys scroll it */}
      <div class="content" role="tabpanel" aria-label={tab.value} tabIndex={0}>
        {Panel && <Panel />}
      </div>
    </section>
  );
}

export function DebugPage({ hidden }: { hidden: boolean }) {
  return (
    <main class="debug" hidden={hidden} style={{ '--split': split.value }}>
      <Toolbar />
      <div class="column">
        <Source />
      </div>
      <Splitter />
      <div class="column machine">
        {view.value && build.value && !build.value.facts && (
          <p class="earlier">These panels show the last version that had no errors.</p>
        )}
        <div class="row">
          <Registers />
          <PanelGroup label="Inside" panels={INSIDE} names={insideNames} tab={inspectTab} />
        </div>
        <div class="row world">
          {outsideNames.value && <PanelGroup label="Outside" panels={OUTSIDE} names={outsideNames} tab={worldTab} />}
          {hasTerminal.value && <Terminal />}
        </div>
      </div>
    </main>
  );
}

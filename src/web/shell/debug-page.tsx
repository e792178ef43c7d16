import { computed, effect, type Signal } from '@preact/signals';
import type { ComponentType } from 'preact';
import { Banks, bankReport } from '../panels/banks.tsx';
import { Breakpoints } from '../panels/breakpoints.tsx';
import { Devices } from '../panels/devices.tsx';
import { Disassembly } from '../panels/disassembly.tsx';
import { Display, displayOf } from '../panels/display.tsx';
import { Memory } from '../panels/memory.tsx';
import { MonitorPanel } from '../panels/monitor.tsx';
import { Pins } from '../panels/pins.tsx';
import { Registers } from '../panels/registers.tsx';
import { SignalPanel, streamOf } from '../panels/signal.tsx';
import { Source } from '../panels/source.tsx';
import { Stack } from '../panels/stack.tsx';
import { Terminal } from '../panels/terminal.tsx';
import { Tlb, tlbOf } from '../panels/tlb.tsx';
import { facts, inspectTab, view, worldTab } from '../state/machine.ts';
import { Tabs } from './controls.tsx';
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

/** The first that applies is shown first. */
const OUTSIDE: Panels = {
  Display: [Display, displayOf],
  Signal: [SignalPanel, streamOf],
  TLB: [Tlb, tlbOf],
  Banks: [Banks, bankReport],
  Pins: [Pins, () => facts.value?.board?.pins.length],
};

const hasTerminal = computed(() => facts.value?.board?.hasConsole ?? true);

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
  return (
    <section class={`panel ${label.toLowerCase()}`} aria-label={label}>
      <Tabs label={label} names={names.value.split(',')} chosen={tab.value} onChoose={(name) => (tab.value = name)} />
      <div class="content" role="tabpanel" aria-label={tab.value}>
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

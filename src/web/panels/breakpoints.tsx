import { useState } from 'preact/hooks';
import { baseName } from '../project.ts';
import { Button, Entry } from '../shell/controls.tsx';
import { build, command, view } from '../state/machine.ts';
import { reportError } from '../state/notices.ts';
import { removeTrap, unsetLines, withPlainAddress } from '../state/traps.ts';
import { edit, project, toggleBreakpoint } from '../state/workspace.ts';

const KINDS = [
  ['break', 'Break at', 'loop if r0 == 5'],
  ['watch', 'Watch writes', 'buffer, 4'],
  ['rwatch', 'Watch reads', 'buffer, 4'],
];

export function Breakpoints() {
  const [[verb, , example], setKind] = useState(KINDS[0]);
  const traps = view.value?.traps ?? [];
  const unset = build.value?.unsetTraps ?? [];
  const drop = (gone: string) => edit({ traps: project.value.traps?.filter((each) => each !== gone) });
  return (
    <>
      <Entry
        label={`For example: ${example}`}
        onEnter={(text) => withPlainAddress(text).then((place) => command(`${verb} ${place}`), reportError)}
      >
        <select
          class="first"
          aria-label="Kind"
          onChange={({ currentTarget }) => setKind(KINDS[currentTarget.selectedIndex])}
        >
          {KINDS.map(([, name]) => (
            <option key={name}>{name}</option>
          ))}
        </select>
      </Entry>
      <div class="rows traps">
        {traps.map((trap) => (
          <div key={trap.id}>
            <Button icon="close" label={`Delete ${trap.id}`} shows="never" onClick={() => removeTrap(trap)} />
            <span>{trap.text}</span>
            <span class="muted">{trap.place && `${baseName(trap.place.file)}:${trap.place.line}`}</span>
          </div>
        ))}
        {unset.map(({ command: kept, cause }) => (
          <div key={kept}>
            <Button icon="close" label={`Delete ${kept}`} shows="never" onClick={() => drop(kept)} />
            <span>{kept}</span>
            <span class="muted">not set: {cause}</span>
          </div>
        ))}
        {unsetLines.value.map((place) => (
          <div key={`${place.file}:${place.line}`}>
            <Button
              icon="close"
              label={`Delete the breakpoint on line ${place.line}`}
              shows="never"
              onClick={() => toggleBreakpoint(place)}
            />
            <span>
              {baseName(place.file)}:{place.line}
            </span>
            <span class="muted">not set: the line has no code of its own</span>
          </div>
        ))}
        {traps.length + unset.length + unsetLines.value.length === 0 && (
          <p class="empty">Click beside a line of source or press F9, or add one above.</p>
        )}
      </div>
    </>
  );
}

import { Fragment } from 'preact';
import { useState } from 'preact/hooks';
import { groupBy } from '../../sweep/groups.ts';
import { hexDigits } from '../../text/hex.ts';
import { classes } from '../format.ts';
import { facts, previous, view } from '../state/machine.ts';
import { Flags } from './registers.tsx';

export function Devices() {
  const [filter, setFilter] = useState('');
  const before = previous.value?.io;
  const registers = (view.value?.io ?? [])
    .map((register, index) => ({
      ...register,
      device: register.device ?? 'not modelled',
      old: before?.[index]?.value ?? register.value,
    }))
    .filter(({ name, device }) => `${name} ${device}`.toLowerCase().includes(filter.toLowerCase()));
  return (
    <>
      <div class="entry">
        <input
          type="search"
          aria-label="Filter by name"
          placeholder="Filter by name"
          onInput={({ currentTarget }) => setFilter(currentTarget.value)}
        />
      </div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: keys scroll it */}
      <section class="rows devices" aria-label="Registers of the devices" tabIndex={0}>
        {registers.length === 0 && view.value?.io && (
          <p class="empty">
            {view.value.io.length > 0
              ? `No register or device has "${filter}" in its name.`
              : 'This board has no registers in memory.'}
          </p>
        )}
        {[...groupBy(registers, ({ device }) => device)].map(([device, rows]) => (
          <Fragment key={device}>
            <h3>{device}</h3>
            {rows.map(({ name, address, size, value, old, flags }) => (
              <div key={`${name} ${address}`}>
                <span class="muted">{hexDigits(address, facts.value?.addressDigits)}</span>
                <b>{name}</b>
                <span class={classes({ hex: true, changed: value !== old })}>{hexDigits(value, 2 * size)}</span>
                {flags && <Flags names={flags} value={value} before={old} />}
              </div>
            ))}
          </Fragment>
        ))}
      </section>
    </>
  );
}

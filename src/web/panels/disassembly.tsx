import { Fragment } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { hex, hexDigits } from '../../text/hex.ts';
import { classes } from '../format.ts';
import { Entry } from '../shell/controls.tsx';
import { codeAt, command, facts, session, view } from '../state/machine.ts';
import { reportError } from '../state/notices.ts';
import { project, toggleBreakpoint } from '../state/workspace.ts';
import type { View } from '../views.ts';
import { removeTrap } from './breakpoints.tsx';

function toggle({ address, place }: NonNullable<View['code']>[number]): void {
  const trap = view.value?.traps.find((each) => each.address === address);
  if (trap) removeTrap(trap);
  else if (place && place.file in project.value.files) toggleBreakpoint(place);
  else command(`break ${hex(address)}`);
}

async function show(text: string): Promise<void> {
  codeAt.value = text.trim() === '' ? undefined : await session.locate(text, 'code');
}

export function Disassembly() {
  const { code = [], pc, traps = [] } = view.value ?? {};
  const list = useRef<HTMLDivElement>(null);
  const centre = codeAt.value ?? pc;
  useLayoutEffect(() => {
    const row = list.current?.querySelector<HTMLElement>('[data-centre=true]');
    if (list.current && row) list.current.scrollTop = row.offsetTop - list.current.clientHeight / 3;
  }, [centre, code[0]?.address]);
  return (
    <>
      <Entry label="Go to a symbol or an address" onEnter={(text) => show(text).catch(reportError)} />
      <div class="rows code" ref={list}>
        {code.map((row) => {
          const { address, bytes, text, label } = row;
          const isTrapped = traps.some((trap) => trap.address === address);
          const [mnemonic, ...operands] = text.split(' ');
          return (
            <Fragment key={address}>
              {label && <div class="label">{label}:</div>}
              <div class={classes({ instruction: true, 'next-line': address === pc })} data-centre={address === centre}>
                <button
                  type="button"
                  class={classes({ dot: true, breakpoint: isTrapped })}
                  tabIndex={address === centre ? 0 : -1}
                  aria-pressed={isTrapped}
                  aria-label={`Breakpoint at ${hex(address)}`}
                  onClick={() => toggle(row)}
                />
                <span class="muted">{hexDigits(address, facts.value?.addressDigits)}</span>
                <span class="bytes" title={bytes}>
                  {bytes}
                </span>
                <span>
                  <b>{mnemonic}</b> {operands.join(' ')}
                </span>
              </div>
            </Fragment>
          );
        })}
      </div>
    </>
  );
}

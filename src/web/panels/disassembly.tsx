import { Fragment } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { hex, hexDigits } from '../../text/hex.ts';
import { classes } from '../format.ts';
import { isImage } from '../project.ts';
import type { Row } from '../rom/answers.ts';
import { Button, Entry } from '../shell/controls.tsx';
import { codeAt, command, facts, session, view } from '../state/machine.ts';
import { reportError } from '../state/notices.ts';
import { removeTrap, withPlainAddress } from '../state/traps.ts';
import { page, project, romRequest, toggleBreakpoint } from '../state/workspace.ts';
import type { View } from '../views.ts';

function toggle({ address, place }: NonNullable<View['code']>[number]): void {
  const trap = view.value?.traps.find((each) => each.address === address);
  if (trap) removeTrap(trap);
  else if (place && place.file in project.value.files) toggleBreakpoint(place);
  else command(`break ${hex(address)}`);
}

async function show(text: string): Promise<void> {
  codeAt.value = text.trim() === '' ? undefined : await session.locate(await withPlainAddress(text), 'code');
}

const textOf = (pieces: Row['pieces']) => pieces.map(({ text }) => text).join('');

type Analysed = Map<number, Row & { label?: string }>;

/** The ROM view's rows for these addresses, where the debugger would have less to say than they do. */
function useAnalysedRows(addresses: number[]): Analysed | undefined {
  const [rows, setRows] = useState<Analysed>();
  const [rom, setRom] = useState<typeof import('../rom/reading.ts')>();
  const isBare = facts.value !== undefined && isImage(project.value) && !facts.value.hasSymbols;
  const isWanted = isBare || project.value.hints !== undefined;
  useEffect(() => void (isWanted && import('../rom/reading.ts').then(setRom, reportError)), [isWanted]);
  useEffect(() => (isWanted ? rom?.addViewer() : undefined), [isWanted, rom]);
  const reading = isWanted ? rom?.reading.value : undefined;
  useEffect(
    () => void reading?.reader.service.rowsAt(addresses).then(setRows, reportError),
    [reading, addresses.join()],
  );
  return reading && rows;
}

export function Disassembly() {
  const { code = [], pc, traps = [] } = view.value ?? {};
  const list = useRef<HTMLDivElement>(null);
  const analysed = useAnalysedRows(code.map(({ address }) => address));
  const centre = codeAt.value ?? pc;
  useLayoutEffect(() => {
    const row = list.current?.querySelector<HTMLElement>('[data-centre=true]');
    if (list.current && row) list.current.scrollTop = row.offsetTop - list.current.clientHeight / 3;
  }, [centre, code[0]?.address, analysed]);
  return (
    <>
      <Entry label="Go to a symbol or an address" onEnter={(text) => show(text).catch(reportError)}>
        <Button
          icon="right"
          label="Show in the ROM view"
          shows="never"
          onClick={() => ([romRequest.value, page.value] = [centre, 'ROM'])}
        />
      </Entry>
      <div class="rows code" ref={list}>
        {code.map((row) => {
          const { address, bytes } = row;
          const found = analysed?.get(address);
          // Memory may no longer hold what the image did.
          const known = found?.kind === 'code' && found.bytes.replaceAll(' ', '') === bytes ? found : undefined;
          const text = known ? textOf(known.pieces).replace(/ +/, ' ') : row.text;
          const label = row.label ?? found?.label;
          const remark = known && textOf(known.remark);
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
                {found?.comment && <span class="as-own-comment">; {found.comment}</span>}
                {remark && <span class="muted">; {remark}</span>}
              </div>
            </Fragment>
          );
        })}
      </div>
    </>
  );
}

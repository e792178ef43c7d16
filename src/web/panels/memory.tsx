import { useRef } from 'preact/hooks';
import { hex, hexDigits } from '../../text/hex.ts';
import { Button, Entry, HexField } from '../shell/controls.tsx';
import { command, facts, memoryAt, previous, session, view } from '../state/machine.ts';
import { reportError } from '../state/notices.ts';
import { withPlainAddress } from '../state/traps.ts';
import { settle } from '../state/workspace.ts';
import type { View } from '../views.ts';

const ROW_BYTES = 8;
const PAGE_BYTES = 256;

async function show(text: string): Promise<void> {
  // A build that is under way may move symbols, and a new machine starts at its own address.
  await settle();
  memoryAt.value = await session.locate(await withPlainAddress(text), 'data');
}

function turnPage(distance: number): void {
  memoryAt.value = Math.min(Math.max(memoryAt.value + distance, 0), 2 ** 32 - PAGE_BYTES);
}

const letter = (byte = 0) => (byte >= 32 && byte < 127 ? String.fromCharCode(byte) : '·');

export function Memory() {
  const shown = useRef<View['memory']>({ address: 0, bytes: [] });
  shown.current = view.value?.memory ?? shown.current;
  const { address = 0, bytes = [] } = shown.current ?? {};
  const before = previous.value?.memory?.address === address ? previous.value.memory.bytes : bytes;
  const cell = (at: number) => {
    const [byte, place] = [bytes[at], `byte[${hex(address + at)}]`];
    if (byte === undefined)
      return (
        <span key={at} class="hex muted">
          --
        </span>
      );
    return (
      <HexField
        key={at}
        label={place}
        text={hexDigits(byte, 2)}
        isChanged={byte !== before[at]}
        onSet={(typed) => command(`set ${place} = ${typed}`)}
      />
    );
  };
  const starts = Array.from({ length: bytes.length / ROW_BYTES }, (_, row) => row * ROW_BYTES);
  return (
    <>
      <Entry label="Go to a symbol, a register or an address" onEnter={(text) => show(text).catch(reportError)}>
        <Button icon="up" label="Earlier" shows="never" onClick={() => turnPage(-PAGE_BYTES)} />
        <Button icon="down" label="Later" shows="never" onClick={() => turnPage(PAGE_BYTES)} />
      </Entry>
      <div class="rows memory">
        {starts.map((start) => (
          <div key={start}>
            <span class="muted">{hexDigits(address + start, facts.value?.addressDigits)}</span>
            <span>{Array.from({ length: ROW_BYTES }, (_, column) => cell(start + column))}</span>
            <span class="letters">
              {bytes
                .slice(start, start + ROW_BYTES)
                .map((byte) => letter(byte))
                .join('')}
            </span>
          </div>
        ))}
      </div>
    </>
  );
}

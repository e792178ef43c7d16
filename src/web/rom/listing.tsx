import { computed } from '@preact/signals';
import { useEffect, useRef } from 'preact/hooks';
import { classes } from '../format.ts';
import { build, view } from '../state/machine.ts';
import { toggleBreakpointAt } from './actions.ts';
import { FIRST_ITEM_KIND, ROW_KINDS } from './answers.ts';
import { anchor, chooseLink, cursorIndex, follow, followLink, moveBy, moves, moveTo, selection } from './navigation.ts';
import { clickedLink, Pieces } from './pieces.tsx';
import type { Reading } from './reading.ts';
import { VirtualList } from './virtual-list.tsx';

const MAP_BANDS = 400;

const nextInstruction = computed(() => (build.value?.facts && view.value?.instructions ? view.value.pc : undefined));
/** As one string, so that a running machine does not have the listing drawn again. */
const trapped = computed(() => (view.value?.traps ?? []).map(({ address }) => address).join());

function RowText({ rom, index }: { rom: Reading; index: number }) {
  const row = rom.row(index);
  const { addresses, kinds, bytesPerAddress } = rom.overview;
  const isItem = kinds[index] >= FIRST_ITEM_KIND;
  const codeAddress = addresses[index] / bytesPerAddress;
  const isTrapped = isItem && trapped.value.split(',').includes(`${codeAddress}`);
  const kind = ROW_KINDS[kinds[index]];
  return (
    <div
      class={classes({
        [`is-${kind}`]: true,
        patched: row?.isPatched,
        'next-line': isItem && codeAddress === nextInstruction.value,
      })}
    >
      <span class="margin">{isTrapped && <span class="breakpoint" role="img" aria-label="Breakpoint" />}</span>
      {kind === 'gap' && <span role="img" aria-label="Blank line" />}
      {isItem && <span class="muted">{rom.digits(addresses[index])}</span>}
      {isItem && (
        <span class="bytes" title={row?.isPatched ? `Patched: ${row.bytes}` : row?.bytes}>
          {row?.bytes}
        </span>
      )}
      <span class="statement">{row && <Pieces pieces={row.pieces} />}</span>
      {row?.comment && <span class="as-own-comment">; {row.comment}</span>}
      {row && row.remark.length > 0 && (
        <span class="remark">
          ; <Pieces pieces={row.remark} />
        </span>
      )}
    </div>
  );
}

/** The whole listing as a strip, coloured by what most of each band is. */
function Minimap({ rom }: { rom: Reading }) {
  const canvas = useRef<HTMLDivElement>(null);
  const { kinds, addresses } = rom.overview;
  useEffect(() => {
    const bands = Math.min(MAP_BANDS, kinds.length);
    const stops = Array.from({ length: bands }, (_, band) => {
      const counts = ROW_KINDS.map(() => 0);
      const [from, to] = [band, band + 1].map((edge) => Math.floor((edge * kinds.length) / bands));
      for (let index = from; index < to; index++) counts[Math.max(kinds[index], FIRST_ITEM_KIND)]++;
      return `var(--${ROW_KINDS[counts.indexOf(Math.max(...counts))]}-rows) 0 ${(100 * (band + 1)) / bands}%`;
    });
    if (canvas.current) canvas.current.style.background = `linear-gradient(${stops})`;
  }, [rom]);
  function addressAt({ clientY }: PointerEvent): number {
    const { top, height } = (canvas.current as HTMLElement).getBoundingClientRect();
    return addresses[Math.floor(Math.min(Math.max((clientY - top) / height, 0), 0.999999) * addresses.length)];
  }
  return (
    <div
      class="minimap"
      ref={canvas}
      aria-hidden="true"
      title="The whole listing: code is blue, text green, pointers violet and other data amber"
      onPointerDown={(event) => {
        event.preventDefault();
        event.currentTarget.setPointerCapture(event.pointerId);
        follow(addressAt(event));
      }}
      onPointerMove={(event) => event.currentTarget.hasPointerCapture(event.pointerId) && moveTo(addressAt(event))}
    >
      <span style={{ top: `${(100 * cursorIndex.value) / kinds.length}%` }} />
    </div>
  );
}

/** The keys that every view of code shares. */
export function pressLinkKey(event: KeyboardEvent): void {
  const action = { ArrowLeft: () => chooseLink(-1), ArrowRight: () => chooseLink(1), Enter: followLink }[event.key];
  if (!action || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  action();
}

export function Listing({ rom }: { rom: Reading }) {
  const { addresses, kinds } = rom.overview;
  const { first, last } = selection.value;
  function choose(index: number, event: MouseEvent): void {
    const [address, to] = [addresses[index], clickedLink(event)];
    const isInMargin = (event.target as HTMLElement).closest('.margin') !== null;
    if (isInMargin && kinds[index] >= FIRST_ITEM_KIND) toggleBreakpointAt(address);
    else if (to !== undefined && !event.shiftKey) follow(to, address);
    else moveTo(address, event.shiftKey);
  }
  return (
    <div class="listing-with-map">
      <VirtualList
        label="Listing"
        class="listing"
        count={addresses.length}
        active={cursorIndex.value}
        moment={moves.value}
        isSelected={(index) =>
          anchor.value === undefined
            ? index === cursorIndex.value
            : addresses[index] >= first && addresses[index] <= last
        }
        onMove={(rows, { shiftKey }) => moveBy(rows, shiftKey)}
        onKeyDown={pressLinkKey}
        onChoose={choose}
      >
        {(index) => <RowText rom={rom} index={index} />}
      </VirtualList>
      <Minimap rom={rom} />
    </div>
  );
}

export function focusListing(): void {
  document.querySelector<HTMLElement>('.rom .listing')?.focus();
}

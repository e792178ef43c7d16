import type { TlbView } from '../../boards/chips/etrax/mmu-registers.ts';
import { hex, hexDigits } from '../../text/hex.ts';
import { classes, grouped } from '../format.ts';
import { SPEEDS } from '../shell/toolbar.tsx';
import { outcome, runOrPause, speed, view } from '../state/machine.ts';
import { deviceShowing } from './device-view.ts';

const ROWS = 16;
const COLOURS = ['blue', 'teal', 'violet', 'amber', 'pink', 'green'];

const REPLAY_SECONDS = 5;

export const tlbOf = () => deviceShowing<TlbView>('type', 'tlb')?.view;

/** At the fastest speed that leaves time to watch. */
function replaySlowly(): void {
  const { start = 0, end = 0 } = view.value?.history ?? {};
  speed.value = SPEEDS.find(([rate]) => Number(rate) * REPLAY_SECONDS <= end - start)?.[0] ?? speed.value;
  runOrPause();
}

export function Tlb() {
  const tlb = tlbOf();
  if (!tlb) return null;
  const { entries, selected, misses, pageId } = tlb;
  const isValid = (entry: TlbView['entries'][number]) => entry?.flags.includes('valid');
  const colour = (id: number) => ({ '--owner': `var(--${COLOURS[id % COLOURS.length]})` });
  const owners = [...new Set(entries.flatMap((entry) => (entry && isValid(entry) ? entry.pageId : [])))].sort(
    (a, b) => a - b,
  );
  function cell(slot: number) {
    const entry = entries[slot];
    const meaning =
      entry &&
      `${hex(entry.page, 8)} → ${hex(entry.frame, 8)}, page id ${entry.pageId}, ${entry.flags.join(', ') || 'no flags'}`;
    return (
      <td
        key={slot}
        class={classes({ filled: isValid(entry), dropped: entry && !isValid(entry), selected: slot === selected })}
        style={colour(entry?.pageId ?? 0)}
        title={meaning ?? 'Empty'}
      >
        {entry ? hexDigits(entry.page, 8) : '·'}
      </td>
    );
  }
  const ways = Array.from({ length: entries.length / ROWS }, (_, way) => way);
  return (
    <div class="tlb">
      <p>
        <span>
          <b>{entries.filter(isValid).length}</b> of {entries.length} valid
        </span>
        <span>
          <b>{grouped(misses)}</b> misses
        </span>
        {owners.map((id) => (
          <span key={id} class={classes({ owner: true, running: id === pageId })} style={colour(id)}>
            id {id}
          </span>
        ))}
        {outcome.value?.reason === 'exit' && (
          <button type="button" class="link" onClick={replaySlowly}>
            Watch it again slowly
          </button>
        )}
      </p>
      <table aria-label="The virtual page of each entry, by row and way">
        <tbody>
          {Array.from({ length: ROWS }, (_, row) => (
            <tr key={row}>
              <th scope="row">{row}</th>
              {ways.map((way) => cell(way * ROWS + row))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

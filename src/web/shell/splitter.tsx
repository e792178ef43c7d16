import { setting } from '../state/storage.ts';

const LIMITS = { least: 20, most: 65 };
const KEY_STEPS: Record<string, number> = { ArrowLeft: -2, ArrowRight: 2 };

/** The editor's share of the width, in per cent. */
export const split = setting('split', 45);

function moveTo(share: number): void {
  split.value = Math.min(Math.max(share, LIMITS.least), LIMITS.most);
}

export function Splitter() {
  return (
    <hr
      class="splitter"
      tabIndex={0}
      aria-label="Width of the editor"
      aria-orientation="vertical"
      aria-valuenow={Math.round(split.value)}
      onKeyDown={({ key }) => moveTo(split.value + (KEY_STEPS[key] ?? 0))}
      onPointerDown={(event) => {
        event.preventDefault();
        event.currentTarget.setPointerCapture(event.pointerId);
      }}
      onPointerMove={({ currentTarget, pointerId, clientX }) =>
        currentTarget.hasPointerCapture(pointerId) && moveTo((100 * clientX) / innerWidth)
      }
    />
  );
}

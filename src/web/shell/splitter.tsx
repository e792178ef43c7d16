import type { Signal } from '@preact/signals';
import { setting } from '../state/storage.ts';

const KEY_STEPS: Record<string, number> = { ArrowLeft: -2, ArrowRight: 2 };

/** The editor's share of the width, in per cent. */
export const split = setting('split', 45);

interface Props {
  label?: string;
  share?: Signal<number>;
  least?: number;
  most?: number;
}

export function Splitter({ label = 'Width of the editor', share = split, least = 20, most = 65 }: Props) {
  const moveTo = (wanted: number) => (share.value = Math.min(Math.max(wanted, least), most));
  return (
    <hr
      class="splitter"
      tabIndex={0}
      aria-label={label}
      aria-orientation="vertical"
      aria-valuemin={least}
      aria-valuemax={most}
      aria-valuenow={Math.round(share.value)}
      onKeyDown={({ key }) => moveTo(share.value + (KEY_STEPS[key] ?? 0))}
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

// A board's flash memories, for those who keep their contents from one run to the next.
import type { Board } from '../core/board.ts';

export interface FlashView {
  kind: 'flash';
  address: number;
  size: number;
  isBusy: boolean;
}

export interface Flash extends FlashView {
  name: string;
  /** Where its cells lie in `memory.ram`. */
  storage: number;
}

/** In the order of their addresses. */
export function flashesOf({ devices, machine }: Board): Flash[] {
  return [...devices].flatMap(([name, device]) => {
    const view = device.view?.() as FlashView | undefined;
    const area = view?.kind === 'flash' && machine.memory.map.areaAt(view.address);
    return area ? { ...view, name, storage: area.storage } : [];
  });
}

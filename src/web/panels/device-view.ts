import type { StreamView } from '../../boards/io/stream.ts';
import { view } from '../state/machine.ts';

type Shown<T> = { name: string; view: T; report?: string };

/** The devices whose view has a member, or has it with a value. */
export function devicesShowing<T>(member: string, value?: string): Shown<T>[] {
  return (view.value?.devices ?? []).filter((device) => {
    const found = (device.view as Record<string, unknown> | undefined)?.[member];
    return value === undefined ? found !== undefined : found === value;
  }) as Shown<T>[];
}

export const deviceShowing = <T>(member: string, value?: string): Shown<T> | undefined =>
  devicesShowing<T>(member, value)[0];

export const streamOf = () => deviceShowing<StreamView>('kind', 'stream');

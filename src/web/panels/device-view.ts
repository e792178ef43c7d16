import { view } from '../state/machine.ts';

/** The first device whose view has a member, or has it with a value. */
export function deviceShowing<T>(member: string, value?: string): { view: T; report?: string } | undefined {
  return view.value?.devices.find((device) => {
    const found = (device.view as Record<string, unknown> | undefined)?.[member];
    return value === undefined ? found !== undefined : found === value;
  }) as { view: T; report?: string } | undefined;
}

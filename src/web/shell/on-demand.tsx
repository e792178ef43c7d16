import { signal } from '@preact/signals';
import type { ComponentType } from 'preact';
import { reportError } from '../state/notices.ts';

/** A view whose code is fetched when it is first shown. */
export function onDemand(load: () => Promise<ComponentType>): ComponentType {
  const loaded = signal<ComponentType | 'failed' | undefined>(undefined);
  let loading: Promise<unknown> | undefined;
  return function OnDemand() {
    loading ??= load().then(
      (view) => (loaded.value = view),
      (error) => {
        loaded.value = 'failed';
        reportError(error);
      },
    );
    const View = loaded.value;
    if (typeof View === 'function') return <View />;
    return <p class="empty">{View ? 'This view did not load. Reload the page.' : 'Loading…'}</p>;
  };
}

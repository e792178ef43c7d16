// The lists beside the listing.
import { signal } from '@preact/signals';
import type { ComponentChildren } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { grouped } from '../format.ts';
import { Tabs } from '../shell/controls.tsx';
import type { Listed, Uses } from './answers.ts';
import { focusListing } from './listing.tsx';
import { follow, here, rowAddress, subject } from './navigation.ts';
import type { Reading } from './reading.ts';
import { useAnswer } from './use-answer.ts';
import { VirtualList } from './virtual-list.tsx';

const LISTS = { Functions: 'functions', Strings: 'strings', Data: 'variables' } as const;

export const listTab = signal('Functions');
/** While the user goes through a list of references, it stays. */
const heldUses = signal<Uses | undefined>(undefined);

interface PlacesProps<T> {
  label: string;
  places: T[];
  /** The address of the entry to mark, if the user has not moved to another. */
  current?: number;
  onFollow?(): void;
  children(place: T): ComponentChildren;
}

/** The arrow keys choose an entry, and Enter goes there. */
function Places<T extends Listed>({ label, places, current, onFollow, children }: PlacesProps<T>) {
  const [chosen, choose] = useState<{ places: T[]; current?: number; index: number }>();
  const marked = useMemo(() => places.findIndex(({ address }) => address === current), [places, current]);
  const active = chosen?.places === places && chosen.current === current ? chosen.index : marked;
  function go(index: number): void {
    if (!places[index]) return;
    onFollow?.();
    choose({ places, current, index });
    follow(places[index].address);
  }
  return (
    <VirtualList
      label={label}
      class="places"
      count={places.length}
      active={active}
      moment={active}
      onMove={(rows) => choose({ places, current, index: Math.max(Math.min(active + rows, places.length - 1), 0) })}
      onKeyDown={({ key }) => {
        if (key !== 'Enter') return;
        go(Math.max(active, 0));
        focusListing();
      }}
      onChoose={go}
    >
      {(index) => children(places[index])}
    </VirtualList>
  );
}

export function Lists({ rom }: { rom: Reading }) {
  const [filters, setFilters] = useState<Record<string, string>>({});
  const [sought, seek] = useState('');
  const tab = listTab.value;
  const filter = filters[tab] ?? '';
  const isSearch = tab === 'Find';
  const found = useAnswer(
    () => (isSearch && sought ? rom.reader.service.search(sought) : undefined),
    [rom, sought, isSearch],
  );
  const all = isSearch ? (found.value?.list ?? []) : rom.overview[LISTS[tab as keyof typeof LISTS]];
  const places = useMemo(() => {
    const wanted = isSearch ? '' : filter.trim().toLowerCase();
    return wanted
      ? all.filter(({ text, address }) => `${rom.digits(address)} ${text.toLowerCase()}`.includes(wanted))
      : all;
  }, [all, filter]);
  const label = isSearch ? 'Text or hex bytes, then Enter' : `Filter the ${tab.toLowerCase()}`;
  const count = grouped(places.length);
  const summary = !isSearch
    ? `${count}${places.length < all.length ? ` of ${grouped(all.length)}` : ''}`
    : sought && (found.isStale ? 'Searching…' : `${found.value?.isCut ? 'First ' : ''}${count}`);
  function onKeyDown(event: KeyboardEvent): void {
    if (event.key === 'ArrowDown') document.querySelector<HTMLElement>('.rom-lists .places')?.focus();
    else if (event.key === 'Escape') focusListing();
    else if (event.key === 'Enter' && isSearch) seek(filter.trim());
    else if (event.key === 'Enter' && places.length > 0) {
      follow(places[0].address);
      focusListing();
    }
  }
  return (
    <section class="panel rom-lists" aria-label="Lists">
      <Tabs
        label="Lists"
        names={[...Object.keys(LISTS), 'Find']}
        chosen={tab}
        onChoose={(name) => (listTab.value = name)}
      />
      <div class="entry">
        <input
          type="text"
          aria-label={label}
          placeholder={label}
          spellcheck={false}
          value={filter}
          onInput={({ currentTarget }) => setFilters({ ...filters, [tab]: currentTarget.value })}
          onKeyDown={onKeyDown}
        />
        <output class="muted">{summary}</output>
      </div>
      <Places
        key={tab}
        label={tab}
        places={places}
        current={tab === 'Functions' ? here.value?.function?.address : (subject.value ?? rowAddress.value)}
      >
        {({ address, text, detail }) => (
          <>
            <span class="muted">{rom.digits(address)}</span>
            <span class={tab === 'Strings' ? 'main as-string' : 'main'} title={text}>
              {text}
            </span>
            <small>{detail}</small>
          </>
        )}
      </Places>
    </section>
  );
}

export function References({ rom }: { rom: Reading }) {
  const address = subject.value ?? rowAddress.value;
  const isRow = subject.value === undefined;
  const latest = useAnswer(() => rom.reader.service.uses(address, isRow), [rom, address, isRow]);
  const isHeld = isRow && heldUses.value?.list.some((use) => use.address === address);
  const uses = isHeld ? heldUses.value : latest.value;
  const { name = '', count = 0, list = [] } = uses ?? {};
  return (
    <section class="panel rom-references" aria-label="References">
      <h2>
        <span title={name}>
          References to <code>{name}</code>
        </span>
        <small>{list.length < count ? `first ${grouped(list.length)} of ${grouped(count)}` : grouped(count)}</small>
      </h2>
      {uses && count === 0 ? (
        <p class="empty">Nothing is seen to refer to it.</p>
      ) : (
        <Places
          label={`References to ${name}`}
          places={list}
          current={rowAddress.value}
          onFollow={() => (heldUses.value = uses)}
        >
          {({ address: from, kind, text, detail }) => (
            <>
              <span class="muted">{rom.digits(from)}</span>
              <span class="main" title={detail}>
                {text || detail}
              </span>
              <small class={`use-${kind}`}>{kind}</small>
            </>
          )}
        </Places>
      )}
    </section>
  );
}

export function showReferences(): void {
  heldUses.value = undefined;
  document.querySelector<HTMLElement>('.rom-references .places')?.focus();
}

export function showSearch(): void {
  listTab.value = 'Find';
  document.querySelector<HTMLInputElement>('.rom-lists input')?.focus();
}

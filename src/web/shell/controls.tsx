import type { ComponentChildren } from 'preact';
import { bareAsHex } from '../format.ts';

const ICONS = {
  run: 'M5 3l8 5-8 5z',
  pause: 'M5.5 3v10M10.5 3v10',
  step: 'M8 2v8M5 7l3 3 3-3M8 13.5v.1',
  over: 'M2.5 9a5.5 5.5 0 0 1 10.5-2M13.5 3v4h-4M8 12.5v.1',
  out: 'M8 10V2M5 5l3-3 3 3M8 13.5v.1',
  back: 'M13.5 9A5.5 5.5 0 0 0 3 7M2.5 3v4h4M8 12.5v.1',
  reverse: 'M11 3L3 8l8 5zM14 3v10',
  restart: 'M3 8a5 5 0 1 0 1.7-3.8M4.5 1.5v3h3',
  open: 'M2 4h4l1.5 1.5H14V13H2z',
  download: 'M8 2v8M5 7l3 3 3-3M3 13.5h10',
  link: 'M6.5 9.5l3-3M7 4.5l1-1a3 3 0 0 1 4.5 4.5l-1 1M9 11.5l-1 1A3 3 0 0 1 3.5 8l1-1',
  theme: 'M8 2a6 6 0 1 0 6 6 4.5 4.5 0 0 1-6-6z',
  down: 'M4 6l4 4 4-4',
  up: 'M4 10l4-4 4 4',
  left: 'M13 8H3M7 4L3 8l4 4',
  right: 'M3 8h10M9 4l4 4-4 4',
  add: 'M8 3v10M3 8h10',
  rename: 'M3 13l.7-3L11 2.7 13.3 5 6 12.3z',
  copy: 'M6 6h7v7H6zM3 10V3h7',
  remove: 'M3 4.5h10M6.5 4.5v-2h3v2M4.5 4.5l.5 9h6l.5-9',
  undo: 'M3 6h6.5a3.5 3.5 0 0 1 0 7H6M6 3L3 6l3 3',
  snapshot: 'M2 5h2.5l1-1.5h5l1 1.5H14v8H2zM8 6.8a2 2 0 1 0 0 4 2 2 0 0 0 0-4z',
  restore: 'M8 10V2M5 5l3-3 3 3M3 9.5v4h10v-4',
  widen: 'M9.5 2.5h4v4M6.5 13.5h-4v-4M13.5 2.5L9 7M2.5 13.5L7 9',
  minus: 'M3 8h10',
  close: 'M4 4l8 8M12 4l-8 8',
};

export type IconName = keyof typeof ICONS;

export function Icon({ name }: { name: IconName }) {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={ICONS[name]} />
    </svg>
  );
}

interface ButtonProps {
  icon: IconName;
  label: string;
  /** How much room the label gets: always, in a wide window, or never. */
  shows?: 'always' | 'wide' | 'never';
  hint?: string;
  keys?: string;
  class?: string;
  disabled?: boolean;
  onClick(): void;
}

export function Button({ icon, label, shows = 'wide', hint = label, keys, ...rest }: ButtonProps) {
  return (
    <button
      type="button"
      aria-label={label}
      aria-keyshortcuts={keys}
      title={keys ? `${hint} (${keys})` : hint}
      {...rest}
    >
      <Icon name={icon} />
      {shows !== 'never' && <span class={shows}>{label}</span>}
    </button>
  );
}

interface TabsProps {
  label: string;
  names: readonly string[];
  chosen: string;
  onChoose(name: string): void;
  title?(name: string): string;
}

export function Tabs({ label, names, chosen, onChoose, title = (name) => name }: TabsProps) {
  function onKeyDown({ key, currentTarget }: KeyboardEvent): void {
    const [at, count] = [names.indexOf(chosen), names.length];
    const index = { ArrowLeft: (at + count - 1) % count, ArrowRight: (at + 1) % count, Home: 0, End: count - 1 }[key];
    if (index === undefined) return;
    onChoose(names[index]);
    ((currentTarget as HTMLElement).children[index] as HTMLElement).focus();
  }
  return (
    <div class="tabs" role="tablist" aria-label={label} onKeyDown={onKeyDown}>
      {names.map((name) => (
        <button
          key={name}
          type="button"
          role="tab"
          aria-selected={name === chosen}
          tabIndex={name === chosen ? 0 : -1}
          onClick={() => onChoose(name)}
        >
          {title(name)}
        </button>
      ))}
    </div>
  );
}

/** The `data-index` of the row that an event came from, or NaN. */
export const rowIndexOf = ({ target }: Pick<Event, 'target'>) =>
  Number((target as HTMLElement).closest<HTMLElement>('[data-index]')?.dataset.index);

/** A one-line field that acts on Enter. */
export function Entry({
  label,
  onEnter,
  children,
}: {
  label: string;
  onEnter(text: string): void;
  children?: ComponentChildren;
}) {
  return (
    <div class="entry">
      <input
        type="text"
        aria-label={label}
        placeholder={label}
        spellcheck={false}
        onKeyDown={({ key, currentTarget }) => key === 'Enter' && onEnter(currentTarget.value)}
      />
      {children}
    </div>
  );
}

/** A number in hexadecimal that can be typed over. */
export function HexField({
  label,
  text,
  isChanged,
  onSet,
}: {
  label: string;
  text: string;
  isChanged?: boolean;
  onSet(value: string): void;
}) {
  return (
    <input
      type="text"
      class={isChanged ? 'hex changed' : 'hex'}
      style={{ width: `calc(${text.length}ch + 6px)` }}
      aria-label={label}
      spellcheck={false}
      value={text}
      onFocus={({ currentTarget }) => currentTarget.select()}
      onKeyDown={({ key, currentTarget }) => {
        if (key !== 'Escape') return;
        currentTarget.value = text;
        currentTarget.blur();
      }}
      onChange={({ currentTarget }) => {
        const typed = currentTarget.value.trim();
        currentTarget.value = text;
        if (typed !== text) onSet(bareAsHex(typed));
      }}
    />
  );
}

import type { ComponentChildren } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { classes } from '../format.ts';
import { rowIndexOf } from '../shell/controls.tsx';

export const ROW_PIXELS = 20;
/** Browsers cannot make an element much taller. A longer list scrolls faster than its bar. */
const MOST_PIXELS = 12_000_000;
/** Rows that are kept in sight beyond the active one. */
const MARGIN = 2;

interface Props {
  label: string;
  class: string;
  count: number;
  /** The row that is kept in sight, or -1. */
  active: number;
  /** If `active` changes and this does not, rows have come or gone above, and the active one stays where it is. */
  moment: unknown;
  isSelected?(index: number): boolean;
  /** Hears the keys that move the active row. */
  onMove(rows: number, event: KeyboardEvent): void;
  onKeyDown?(event: KeyboardEvent): void;
  onChoose(index: number, event: MouseEvent): void;
  children(index: number): ComponentChildren;
}

/** A list of any length, of which only the rows in sight exist. */
export function VirtualList({
  label,
  count,
  active,
  moment,
  isSelected = (index) => index === active,
  ...props
}: Props) {
  const id = useId();
  const scroller = useRef<HTMLDivElement>(null);
  const [height, setHeight] = useState(0);
  const [scrolled, setScrolled] = useState(0);
  const last = useRef<{ active: number; moment: unknown }>(undefined);
  const inSight = height / ROW_PIXELS;
  const whole = Math.min(count * ROW_PIXELS, MOST_PIXELS);
  const rowsPerPixel = whole > height ? (count - inSight) / (whole - height) : 0;

  useLayoutEffect(() => {
    const element = scroller.current as HTMLElement;
    const observer = new ResizeObserver(() => setHeight(element.clientHeight));
    observer.observe(element);
    return () => observer.disconnect();
  }, []);

  useLayoutEffect(() => {
    const element = scroller.current as HTMLElement;
    if (height === 0 || active < 0) return;
    const before = last.current;
    last.current = { active, moment };
    let top = element.scrollTop * rowsPerPixel;
    const margin = Math.min(MARGIN, inSight / 4);
    if (before && before.moment === moment) top += active - before.active;
    else if (!before || active < top - 2 * MARGIN || active > top + inSight + 2 * MARGIN)
      top = active - Math.floor(inSight / 3);
    else top = Math.min(Math.max(top, active + 1 + margin - inSight), active - margin);
    if (rowsPerPixel > 0) element.scrollTop = top / rowsPerPixel;
    setScrolled(element.scrollTop);
  }, [active, moment, height === 0]);

  function onKeyDown(event: KeyboardEvent): void {
    const page = Math.max(Math.floor(inSight) - 2 * MARGIN, 1);
    const rows = { ArrowUp: -1, ArrowDown: 1, PageUp: -page, PageDown: page, Home: -count, End: count }[event.key];
    props.onKeyDown?.(event);
    if (rows === undefined) return;
    event.preventDefault();
    props.onMove(rows, event);
  }

  const top = Math.max(Math.min(scrolled * rowsPerPixel, count - inSight), 0);
  const first = Math.floor(top);
  const indexes = Array.from({ length: Math.min(Math.ceil(inSight) + 1, count - first) }, (_, at) => first + at);
  return (
    <div
      class={`virtual ${props.class}`}
      ref={scroller}
      role="listbox"
      tabIndex={0}
      aria-label={label}
      aria-activedescendant={indexes.includes(active) ? `${id}-${active}` : undefined}
      onScroll={({ currentTarget }) => setScrolled(currentTarget.scrollTop)}
      onKeyDown={onKeyDown}
      onClick={(event) => {
        const index = rowIndexOf(event);
        if (index >= 0) props.onChoose(index, event);
      }}
    >
      <div style={{ height: `${whole}px` }}>
        <div class="window" style={{ height: `${Math.min(height, whole)}px` }}>
          <div style={{ translate: `0 ${Math.round((first - top) * ROW_PIXELS)}px` }}>
            {indexes.map((index) => (
              // biome-ignore lint/a11y/useFocusableInteractive: the list has the focus, and names its active row
              <div
                key={index}
                id={`${id}-${index}`}
                role="option"
                class={classes({ active: index === active })}
                data-index={index}
                aria-selected={isSelected(index)}
                aria-posinset={index + 1}
                aria-setsize={count}
              >
                {props.children(index)}
              </div>
            ))}
          </div>
        </div>
      </div>
    </div>
  );
}

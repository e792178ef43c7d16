// The calls and variables of a program that was compiled with -g.
import { signal } from '@preact/signals';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { hex } from '../../text/hex.ts';
import { classes } from '../format.ts';
import { baseName } from '../project.ts';
import { Button, rowIndexOf } from '../shell/controls.tsx';
import { chooseFrame, chosenFrame, inProject, showsHex } from '../state/frames.ts';
import {
  canRun,
  command,
  inspectTab,
  isRunning,
  memoryAt,
  monitor,
  refresh,
  session,
  stepsByLine,
  view,
} from '../state/machine.ts';
import { reportError } from '../state/notices.ts';
import { edit, project } from '../state/workspace.ts';
import type { Inspection, VariableRow } from '../worker/inspection.ts';

const PARTS_AT_ONCE = 50;

const unfolded = signal<ReadonlyMap<string, number>>(
  new Map([
    ['Watches', Infinity],
    ['Locals', Infinity],
  ]),
);

function unfold(key: string, count: number | undefined): void {
  const next = new Map(unfolded.value);
  if (count === undefined) next.delete(key);
  else next.set(key, count);
  unfolded.value = next;
}

function toggle({ kind, key, parent = '', parts }: VariableRow): void {
  if (kind === 'more') unfold(parent, (unfolded.value.get(parent) ?? 0) * 2);
  else if (parts > 0) unfold(key, unfolded.value.has(key) ? undefined : PARTS_AT_ONCE);
}

function setWatch(expression: string, isWanted: boolean): void {
  const others = project.value.watches?.filter((each) => each !== expression) ?? [];
  edit({ watches: isWanted ? [...others, expression] : others });
}

async function breakOnChange(expression: string): Promise<void> {
  const { address, size } = await session.locateObject(expression, chosenFrame.value.index);
  await monitor(`watch ${hex(address)}, ${size}`);
  inspectTab.value = 'Breakpoints';
}

interface Shown extends Inspection {
  /** The values at the stop before, if that was in the same function. */
  before?: Map<string, string>;
  moment: string;
}

function useInspection(): Shown | undefined {
  const [shown, show] = useState<Shown>();
  const wants = {
    frame: chosenFrame.value.index,
    watches: project.value.watches ?? [],
    unfolded: unfolded.value,
    inHex: showsHex.value,
  };
  const now = isRunning.value || !canRun.value ? undefined : view.value;
  useEffect(() => {
    let isWanted = true;
    if (now)
      session.inspect(wants).then((next) => {
        if (!isWanted || !next) return;
        const moment = `${next.frames[wants.frame]?.name} ${next.frames.length - wants.frame} ${wants.inHex}:${now.cycles}`;
        show((old) => {
          const isSameFrame = old?.moment.split(':')[0] === moment.split(':')[0];
          const values = isSameFrame ? new Map(old?.rows.map(({ key, value }) => [key, value])) : undefined;
          return { ...next, moment, before: old?.moment === moment ? old.before : values };
        });
        const name = next.frames[wants.frame]?.name;
        if (chosenFrame.value.name !== name) chosenFrame.value = { ...chosenFrame.value, name };
      }, reportError);
    return () => {
      isWanted = false;
    };
  }, [now, wants.frame, project.value.watches, wants.unfolded, wants.inHex]);
  return shown;
}

function Calls({ frames, hasMoreFrames }: Inspection) {
  return (
    <section class="panel calls" aria-label="Calls">
      <h2>
        Calls
        <select
          aria-label="Size of a step"
          value={stepsByLine.value ? 'line' : ''}
          onChange={({ currentTarget }) => (stepsByLine.value = currentTarget.value === 'line')}
        >
          <option value="line">Step by line</option>
          <option value="">Step by instruction</option>
        </select>
      </h2>
      <div class="content">
        {frames.map((frame, index) => {
          const { name, text, place, isInlined, interrupt } = frame;
          return (
            <button
              key={index}
              type="button"
              aria-current={index === chosenFrame.value.index}
              title={text}
              onClick={() => chooseFrame(index, frame)}
            >
              <span class={classes({ muted: !inProject(place) })}>
                {[name ?? /<(.*)>/.exec(text)?.[1] ?? text, isInlined && '(inlined)', interrupt]
                  .filter(Boolean)
                  .join(' ')}
              </span>
              <small>{place && `${baseName(place.file)}:${place.line}`}</small>
            </button>
          );
        })}
        {hasMoreFrames && <small>Outer calls are not shown; the monitor's backtrace has them.</small>}
        {view.value?.instructions === 0 && (
          <button type="button" class="link" onClick={() => command('until main')}>
            Run to main
          </button>
        )}
      </div>
    </section>
  );
}

function ValueField({ row, onDone }: { row: VariableRow; onDone(): void }) {
  const field = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => {
    field.current?.focus();
    field.current?.select();
  }, []);
  function onKeyDown(event: KeyboardEvent): void {
    event.stopPropagation();
    if (event.key === 'Enter')
      session
        .assign(row.expression ?? '', field.current?.value ?? '', chosenFrame.value.index)
        .then(refresh)
        .then(onDone, reportError);
    else if (event.key === 'Escape') onDone();
  }
  const text = /^"/.test(row.value) ? row.value : row.value.replace(/ .*/, '');
  return (
    <input
      type="text"
      ref={field}
      aria-label={`New value of ${row.expression}`}
      spellcheck={false}
      defaultValue={text}
      onKeyDown={onKeyDown}
    />
  );
}

function Variables({ rows, before }: Shown) {
  const tree = useRef<HTMLDivElement>(null);
  const [activeKey, activate] = useState('');
  const [editedKey, startEdit] = useState('');
  const index = Math.max(
    rows.findIndex(({ key }) => key === activeKey),
    0,
  );
  const active = rows[index];
  const { expression, address } = active;
  const isWatch = active.kind === 'watch';
  useLayoutEffect(() => tree.current?.querySelector('.active')?.scrollIntoView({ block: 'nearest' }), [activeKey]);

  function onKeyDown(event: KeyboardEvent): void {
    const isOpen = unfolded.value.has(active.key);
    const moveTo = (row: VariableRow | undefined) => row && activate(row.key);
    const action = {
      ArrowUp: () => moveTo(rows[index - 1]),
      ArrowDown: () => moveTo(rows[index + 1]),
      Home: () => moveTo(rows[0]),
      End: () => moveTo(rows.at(-1)),
      ArrowRight: () => (isOpen ? moveTo(rows[index + 1]) : toggle(active)),
      ArrowLeft: () => (isOpen ? toggle(active) : activate(active.parent ?? active.key)),
      Enter: () => (expression ? startEdit(active.key) : toggle(active)),
      Delete: () => isWatch && setWatch(active.name, false),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action();
  }
  function endEdit(): void {
    startEdit('');
    tree.current?.focus();
  }
  const rowOf = ({ target }: MouseEvent) => rows[rowIndexOf({ target })];
  const isOnValue = ({ target }: MouseEvent) => (target as HTMLElement).closest('.value') !== null;
  function onClick(event: MouseEvent): void {
    const row = rowOf(event);
    if (!row || row.key === editedKey) return;
    activate(row.key);
    startEdit(event.detail === 2 && isOnValue(event) && row.expression ? row.key : '');
    if (!isOnValue(event)) toggle(row);
  }
  return (
    <section class="panel variables" aria-label="Variables">
      <h2>
        <input
          type="text"
          aria-label="Watch an expression"
          placeholder="Watch an expression"
          spellcheck={false}
          onKeyDown={({ key, currentTarget }) => {
            if (key !== 'Enter' || currentTarget.value.trim() === '') return;
            setWatch(currentTarget.value.trim(), true);
            currentTarget.value = '';
          }}
        />
        <Button
          icon={isWatch ? 'close' : 'add'}
          label={isWatch ? 'Remove this watch' : 'Watch this variable'}
          shows="never"
          disabled={!isWatch && !expression}
          onClick={() => setWatch(isWatch ? active.name : (expression ?? ''), !isWatch)}
        />
        <Button
          icon="pause"
          label="Break when it is written"
          shows="never"
          disabled={!expression}
          onClick={() => breakOnChange(expression ?? '').catch(reportError)}
        />
        <Button
          icon="right"
          label="Show it in memory"
          shows="never"
          disabled={address === undefined}
          onClick={() => ([memoryAt.value, inspectTab.value] = [address ?? 0, 'Memory'])}
        />
        <button type="button" aria-pressed={showsHex.value} onClick={() => (showsHex.value = !showsHex.value)}>
          Hex
        </button>
      </h2>
      <div
        class="content"
        ref={tree}
        role="tree"
        tabIndex={0}
        aria-label="Variables and watches"
        aria-activedescendant={`variable-${index}`}
        onKeyDown={onKeyDown}
        onClick={onClick}
      >
        {rows.map((row, at) => {
          const { key, kind, depth, name, value, type, parts, isError } = row;
          const isChanged = (before?.get(key) ?? value) !== value;
          return (
            // biome-ignore lint/a11y/useFocusableInteractive: the tree has the focus, and names its active row
            <div
              key={key}
              id={`variable-${at}`}
              role="treeitem"
              class={classes({ [`is-${kind}`]: true, active: at === index })}
              style={{ '--depth': depth }}
              data-index={at}
              aria-level={depth + 1}
              aria-selected={at === index}
              aria-expanded={parts > 0 ? unfolded.value.has(key) : undefined}
            >
              <span class="name">{name}</span>
              {key === editedKey ? (
                <ValueField row={row} onDone={endEdit} />
              ) : (
                <span class={classes({ value: true, changed: isChanged, muted: isError })} title={value}>
                  {value}
                </span>
              )}
              <small title={type}>{type}</small>
            </div>
          );
        })}
      </div>
    </section>
  );
}

export function CallsAndVariables() {
  const shown = useInspection();
  return (
    <div class={classes({ row: true, inspection: true, stale: isRunning.value })} aria-busy={isRunning.value}>
      {shown && <Calls {...shown} />}
      {shown && <Variables {...shown} />}
    </div>
  );
}

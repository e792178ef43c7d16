import { useEffect } from 'preact/hooks';
import { forPage } from '../format.ts';
import { ImageDownload, OriginEntry } from '../panels/image.tsx';
import { Button } from '../shell/controls.tsx';
import { Splitter } from '../shell/splitter.tsx';
import { steps, undo } from '../state/file-actions.ts';
import { reportError } from '../state/notices.ts';
import { setting } from '../state/storage.ts';
import { comment, copySelection, declare, goTo, mark, patch, question, rename, toggleBreakpointAt } from './actions.ts';
import { Decompiled } from './decompiled.tsx';
import { Graph } from './graph.tsx';
import { focusListing, Listing } from './listing.tsx';
import { Lists, References, showReferences, showSearch } from './lists.tsx';
import { anchor, here, moveTo, retrace, rowAddress, subject, trail } from './navigation.ts';
import { QuestionDialog } from './question-dialog.tsx';
import { cursor, isAnalysing, type Reading, reading, trouble, useReading } from './reading.ts';

const showsGraph = setting<boolean>('rom-graph', true);
const showsC = setting<boolean>('rom-c', false);
const split = setting<number>('rom-split', 66);

type Command = [label: string, key: string, hint: string, run: () => unknown];

const GROUPS: Command[][] = [
  [['Go to', 'G', 'Go to a label or an address', goTo]],
  [
    ['Name', 'N', 'Name this address, or the one chosen in the row', rename],
    ['Comment', ';', 'Comment on this row', comment],
    ['Type', 'Y', 'Declare this function or variable in C', declare],
    ['Patch', 'E', 'Assemble over this row, in a copy of the image', patch],
  ],
  [
    ['Code', 'C', 'A function starts here', () => mark('code')],
    ['Data', 'D', 'Mark as bytes; again for words, and for longs', () => mark('data')],
    ['Text', 'A', 'Mark as text', () => mark('text')],
    ['Pointers', 'P', 'Mark as a table of addresses', () => mark('pointers')],
    ['Handlers', 'H', 'Mark as a table of addresses of code', () => mark('handlers')],
    ['Unmark', 'U', 'Take your marks away', () => mark('unmarked')],
  ],
];

const VIEWS = [
  ['Graph', 'Space', showsGraph],
  ['C', 'F5', showsC],
] as const;

function stepBack(): void {
  if (subject.value !== undefined || anchor.value !== undefined) moveTo(cursor.value);
  else retrace('back');
}

const KEYS: Record<string, () => unknown> = {
  ...Object.fromEntries(GROUPS.flat().map(([, key, , run]) => [key, run])),
  ...Object.fromEntries(VIEWS.map(([, key, shows]) => [key, () => (shows.value = !shows.value)])),
  L: rename,
  X: showReferences,
  '/': showSearch,
  'Control+F': showSearch,
  'Control+Z': undo,
  'Control+C': () => copySelection().catch(reportError),
  Escape: stepBack,
  'Alt+ArrowLeft': () => retrace('back'),
  'Alt+ArrowRight': () => retrace('forward'),
  F9: () => toggleBreakpointAt(rowAddress.value),
};

function pressKey(event: KeyboardEvent): void {
  const { key, target, ctrlKey, metaKey, altKey } = event;
  const name = key === ' ' ? 'Space' : key.length === 1 ? key.toUpperCase() : key;
  const pressed = (ctrlKey || metaKey ? 'Control+' : '') + (altKey ? 'Alt+' : '') + name;
  const typedInto = `input, textarea, select, dialog, .menu[open]${name === 'Space' ? ', button, summary' : ''}`;
  const copiesText = pressed === 'Control+C' && getSelection()?.isCollapsed === false;
  if (!reading.value || !Object.hasOwn(KEYS, pressed) || (target as HTMLElement).closest(typedInto) || copiesText)
    return;
  event.preventDefault();
  KEYS[pressed]();
}

function Commands({ isReady }: { isReady: boolean }) {
  const last = steps.value.at(-1);
  const { back, forward } = trail.value;
  return (
    <div class="toolbar">
      <div class="group">
        <Button
          icon="left"
          label="Go back"
          keys="Escape"
          shows="never"
          disabled={back.length === 0}
          onClick={() => retrace('back')}
        />
        <Button
          icon="right"
          label="Go forward"
          keys="Alt+ArrowRight"
          shows="never"
          disabled={forward.length === 0}
          onClick={() => retrace('forward')}
        />
      </div>
      {GROUPS.map((commands) => (
        <div class="group" key={commands[0][0]}>
          {commands.map(([label, key, hint, run]) => (
            <button
              key={label}
              type="button"
              aria-keyshortcuts={key}
              data-key={key}
              title={`${hint} (${key})`}
              disabled={!isReady}
              onClick={() => {
                focusListing();
                run();
              }}
            >
              {label}
            </button>
          ))}
        </div>
      ))}
      <Button
        icon="undo"
        label="Undo"
        hint={last ? `Undo ${last.what}` : 'Nothing to undo'}
        keys="Control+Z"
        shows="never"
        disabled={!last}
        onClick={undo}
      />
      <ImageDownload />
      <div class="group views">
        {VIEWS.map(([label, key, shows]) => (
          <button
            key={label}
            type="button"
            aria-pressed={shows.value}
            aria-keyshortcuts={key}
            title={`Show or hide (${key})`}
            onClick={() => (shows.value = !shows.value)}
          >
            {label}
          </button>
        ))}
      </div>
    </div>
  );
}

function Whereabouts({ rom }: { rom: Reading }) {
  const around = here.value?.function;
  const offset = (cursor.value - (around?.address ?? 0)) / rom.overview.bytesPerAddress;
  const distance = offset === 0 ? '' : `${offset < 0 ? '-' : '+'}0x${Math.abs(offset).toString(16)}`;
  return (
    <span>
      Listing <code>{`${rom.digits(cursor.value)} ${around ? around.name + distance : ''}`}</code>
    </span>
  );
}

function Views({ rom }: { rom: Reading }) {
  useEffect(focusListing, []);
  const { warnings } = rom.overview;
  const hasSide = showsGraph.value || showsC.value;
  return (
    <div class="rom-views" style={{ '--split': hasSide ? split.value : 100 }}>
      <div class="rom-main">
        <div class="rom-side">
          <Lists rom={rom} />
          <References rom={rom} />
        </div>
        <section class="panel rom-listing" aria-label="Listing" aria-busy={isAnalysing.value}>
          <h2>
            <Whereabouts rom={rom} />
            <small role="status">{isAnalysing.value && 'Analysing…'}</small>
            <OriginEntry />
          </h2>
          <Listing rom={rom} />
          <ul class="problems" aria-label="Problems with the ROM" hidden={!trouble.value && warnings.length === 0}>
            {trouble.value && <li class="error">{forPage(trouble.value)}. The listing is from before.</li>}
            {warnings.map((warning) => (
              <li key={warning}>{forPage(warning)}</li>
            ))}
          </ul>
        </section>
      </div>
      {hasSide && <Splitter label="Width of the listing" share={split} least={35} most={85} />}
      {hasSide && (
        <div class="rom-side">
          {showsGraph.value && <Graph rom={rom} />}
          {showsC.value && <Decompiled rom={rom} />}
        </div>
      )}
    </div>
  );
}

export function RomPage() {
  const rom = useReading();
  useEffect(() => {
    addEventListener('keydown', pressKey);
    return () => removeEventListener('keydown', pressKey);
  }, []);
  return (
    <main class="rom">
      <Commands isReady={rom !== undefined} />
      {rom ? (
        <Views rom={rom} />
      ) : (
        <section class="panel">
          <p class="empty" role="status">
            {trouble.value && !isAnalysing.value ? forPage(trouble.value) : 'Following the code…'}
          </p>
        </section>
      )}
      {question.value && <QuestionDialog key={question.value} asked={question.value} />}
    </main>
  );
}

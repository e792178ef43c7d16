import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { classes } from '../format.ts';
import type { Project } from '../project.ts';
import { rowIndexOf } from '../shell/controls.tsx';
import { openings } from '../state/workspace.ts';
import type { CLine } from './answers.ts';
import { follow, here, moveTo, rowAddress, subject, word } from './navigation.ts';
import { clickedLink, Pieces } from './pieces.tsx';
import { type Reader, type Reading, startReader } from './reading.ts';
import { useAnswer } from './use-answer.ts';

/** Lifting a program can take long, so C has a worker of its own, and the listing goes on answering. */
let decompiler: { reader: Reader; opening: number; project?: Project } | undefined;
let queue: Promise<unknown> = Promise.resolve();
let questions = 0;

/** Of the pane's questions that pile up while it works, only the last is answered. */
function decompile(project: Project, entry: number, isAside = false): Promise<CLine[] | undefined> {
  const number = isAside ? questions : ++questions;
  const isWanted = () => isAside || number === questions;
  if (decompiler?.opening !== openings.peek()) {
    decompiler?.reader.stop();
    [decompiler, queue] = [{ reader: startReader(), opening: openings.peek() }, Promise.resolve()];
  }
  const own = decompiler;
  const answer = queue.then(async () => {
    if (!isWanted()) return undefined;
    if (own.project !== project) await own.reader.service.open(project, true);
    own.project = project;
    return isWanted() ? own.reader.service.decompile(entry) : undefined;
  });
  queue = answer.catch(() => {});
  return answer;
}

/** The head of the function's C, as the decompiler would write it now. */
export async function signatureOf({ project }: Reading, entry: number): Promise<string | undefined> {
  const head = (await decompile(project, entry, true))?.find((line) => line.instructions.includes(entry));
  const text = head?.pieces.flatMap(({ text, style }) => (style === 'own-comment' ? [] : text)).join('');
  return /^(\w.*\)) \{$/.exec(text ?? '')?.[1];
}

function Body({ lines }: { lines: CLine[] }) {
  const list = useRef<HTMLDivElement>(null);
  const [chosen, choose] = useState(-1);
  const address = rowAddress.value;
  const active =
    lines[chosen]?.address === address ? chosen : lines.findIndex((line) => line.instructions.includes(address));
  useLayoutEffect(() => list.current?.querySelector('.active')?.scrollIntoView({ block: 'nearest' }), [lines, active]);

  function moveToLine(index: number): void {
    if (!lines[index]) return;
    choose(index);
    moveTo(lines[index].address ?? rowAddress.value);
  }
  function onKeyDown(event: KeyboardEvent): void {
    const names = lines[active]?.pieces.filter(({ to, style }) => to !== undefined || style === 'variable') ?? [];
    const choices = [undefined, ...new Map(names.map((piece) => [piece.text, piece])).values()];
    function turn(distance: number): void {
      const at = choices.findIndex((each) =>
        each?.to === undefined
          ? each?.text === word.value?.text && subject.value === undefined
          : each.to === subject.value,
      );
      const next = choices.at((Math.max(at, 0) + distance) % choices.length);
      [subject.value, word.value] = [next?.to, next?.to === undefined ? next : undefined];
    }
    const link = subject.value ?? names.find(({ to }) => to !== undefined)?.to;
    const action = {
      ArrowUp: () => moveToLine(active - 1),
      ArrowDown: () => moveToLine(active + 1),
      ArrowLeft: () => turn(-1),
      ArrowRight: () => turn(1),
      Enter: () => link !== undefined && follow(link),
    }[event.key];
    if (!action || event.altKey) return;
    event.preventDefault();
    action();
  }
  function onClick(event: MouseEvent): void {
    moveToLine(rowIndexOf(event));
    const to = clickedLink(event);
    if (to !== undefined) follow(to);
  }
  return (
    <div
      class="c-lines"
      ref={list}
      role="listbox"
      tabIndex={0}
      aria-label="Lines of C"
      aria-activedescendant={active < 0 ? undefined : `c-line-${active}`}
      onKeyDown={onKeyDown}
      onClick={onClick}
    >
      {lines.map(({ pieces }, index) => (
        // biome-ignore lint/a11y/useFocusableInteractive: the list has the focus, and names its active line
        <div
          key={index}
          id={`c-line-${index}`}
          role="option"
          class={classes({ active: index === active })}
          aria-selected={index === active}
          data-index={index}
          style={{ '--indent': /^ */.exec(pieces[0]?.text ?? '')?.[0].length }}
        >
          <Pieces pieces={pieces} />
        </div>
      ))}
    </div>
  );
}

export function Decompiled({ rom }: { rom: Reading }) {
  const { address, name } = here.value?.function ?? {};
  const {
    value: lines,
    error,
    isStale,
  } = useAnswer(() => (address === undefined ? undefined : decompile(rom.project, address)), [rom, address]);
  const body = useMemo(
    () =>
      lines?.filter(
        ({ isDeclaration, pieces }, index) => !isDeclaration && (pieces.length > 0 || !lines[index - 1]?.isDeclaration),
      ),
    [lines],
  );
  const isWorking = isStale && address !== undefined;
  const absence = isWorking
    ? 'Decompiling. The first function waits for the whole program to be read.'
    : 'The cursor is in no function.';
  return (
    <section class="panel rom-c" aria-label="Decompiled C" aria-busy={isWorking}>
      <h2>
        <span>C {name && <code>{name}</code>}</span>
        <small role="status">{isWorking && 'Decompiling…'}</small>
      </h2>
      {lines && body ? (
        <div class={classes({ content: true, stale: isStale })}>
          <details>
            <summary>Declarations</summary>
            {lines.map(
              ({ isDeclaration, pieces }, index) =>
                isDeclaration && (
                  <div key={index}>
                    <Pieces pieces={pieces.map(({ text, style }) => ({ text, style }))} />
                  </div>
                ),
            )}
          </details>
          <Body lines={body} />
        </div>
      ) : (
        <p class="empty">{error && !isStale ? `${error}.` : absence}</p>
      )}
    </section>
  );
}

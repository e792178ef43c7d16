import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { classes } from '../format.ts';
import { Button } from '../shell/controls.tsx';
import type { GraphBlock } from './answers.ts';
import { type Box, LAYER_GAP, type Layout, layOut, type Point } from './layout.ts';
import { pressLinkKey } from './listing.tsx';
import { follow, here, moveTo, rowAddress } from './navigation.ts';
import { clickedLink, Pieces } from './pieces.tsx';
import type { Reading } from './reading.ts';
import { useAnswer } from './use-answer.ts';

/** In pixels, at full size. The style sheet agrees. */
const [LETTER, LINE, INSET] = [7, 16, 18];
const LONGEST_LINE = 56;
const ZOOM = { least: 0.1, most: 1.5, step: 1.25 };

const titleOf = ({ cycles }: GraphBlock) => (cycles ? `${cycles} cycle${cycles === '1' ? '' : 's'}` : '');

function boxesOf(blocks: GraphBlock[]) {
  const indexes = new Map(blocks.map(({ start }, index) => [start, index]));
  return blocks.map((block) => {
    const lengths = block.rows.map(
      ({ pieces, comment }) =>
        pieces.reduce((sum, { text }) => sum + text.length, 0) + ((comment && comment.length + 3) || 0),
    );
    const letters = Math.min(Math.max(block.name.length + titleOf(block).length + 2, ...lengths), LONGEST_LINE);
    const successors = block.successors.map(({ to }) => indexes.get(to) ?? 0);
    return { width: letters * LETTER + INSET, height: (block.rows.length + 1) * LINE + 4, successors };
  });
}

/** Straight through each layer, and curved between two. An edge that leads back turns at both ends. */
function pathOf({ points, isBack }: Layout['edges'][number]): string {
  const steps = points.slice(1).map(({ x, y }, at) => {
    const from = points[at];
    if (at % 2 === 0) return `L${x} ${y}`;
    const [isFirst, isLast] = [at === 1, at === points.length - 2];
    const leaves = isBack && !isFirst ? -1 : 1;
    const arrives = isBack && !isLast ? 1 : -1;
    const bend = LAYER_GAP * (isBack && (isFirst || isLast) ? 0.65 : 0.5);
    return `C${from.x} ${from.y + leaves * bend} ${x} ${y + arrives * bend} ${x} ${y}`;
  });
  const end = points[points.length - 1];
  return `M${points[0].x} ${points[0].y}${steps.join('')}M${end.x - 3.5} ${end.y - 6}l3.5 6l3.5-6`;
}

/** Only the blocks that the cursor enters and leaves are drawn again. */
function Block({ block, corner, box, active }: { block: GraphBlock; corner: Point; box: Box; active?: number }) {
  const { start, name, rows } = block;
  return useMemo(
    () => (
      <div
        class={classes({ block: true, current: active !== undefined, other: rows.length === 0 })}
        style={{ left: `${corner.x}px`, top: `${corner.y}px`, width: `${box.width}px`, height: `${box.height}px` }}
      >
        <header data-address={rows[0]?.address}>
          <Pieces pieces={[{ text: name, style: 'label', to: rows.length === 0 ? start : undefined }]} />
          <small>{titleOf(block)}</small>
        </header>
        {rows.map(({ address, pieces, comment }) => (
          // biome-ignore lint/a11y/useFocusableInteractive: the graph has the focus, and names its active row
          <div
            key={address}
            id={`flow-${address}`}
            role="option"
            class={classes({ active: address === active })}
            aria-selected={address === active}
            data-address={address}
          >
            <Pieces pieces={pieces} />
            {comment && <span class="as-own-comment"> ; {comment}</span>}
          </div>
        ))}
      </div>
    ),
    [block, active],
  );
}

function Drawing({ blocks, zoom, onZoom }: { blocks: GraphBlock[]; zoom: number; onZoom(factor: number): void }) {
  const scroller = useRef<HTMLDivElement>(null);
  const boxes = useMemo(() => boxesOf(blocks), [blocks]);
  const { width, height, corners, edges } = useMemo(() => layOut(boxes), [boxes]);
  const paths = useMemo(
    () =>
      edges.map((edge) => {
        const { successors } = blocks[edge.from];
        const way = successors.length === 1 ? 'only' : successors[edge.exit].isJump ? 'taken' : 'not-taken';
        return <path key={`${edge.from} ${edge.exit}`} class={way} d={pathOf(edge)} />;
      }),
    [edges],
  );
  const address = rowAddress.value;
  const current = blocks.findIndex(({ rows }) => rows.some((row) => row.address === address));
  useLayoutEffect(() => {
    const [frame, row] = [scroller.current, scroller.current?.querySelector('.active')];
    if (!frame || !row) return;
    const [outer, inner] = [frame.getBoundingClientRect(), row.getBoundingClientRect()];
    if (inner.left < outer.left || inner.right > outer.right)
      frame.scrollLeft += inner.left - outer.left - Math.max(outer.width - inner.width, 0) / 2;
    if (inner.top < outer.top || inner.bottom > outer.bottom - LINE)
      frame.scrollTop += inner.top - outer.top - outer.height / 3;
  }, [blocks, address, zoom]);

  function onKeyDown(event: KeyboardEvent): void {
    const all = blocks.flatMap(({ rows }) => rows.map((row) => row.address)).sort((a, b) => a - b);
    const distance = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    pressLinkKey(event);
    if (distance === undefined) return;
    event.preventDefault();
    moveTo(all[all.indexOf(address) + distance] ?? address);
  }
  function onClick(event: MouseEvent): void {
    const at = (event.target as HTMLElement).closest<HTMLElement>('[data-address]')?.dataset.address;
    const to = clickedLink(event);
    if (to !== undefined) follow(to, at ? Number(at) : undefined);
    else if (at) moveTo(Number(at));
  }
  return (
    <div
      class="flow"
      ref={scroller}
      role="listbox"
      tabIndex={0}
      aria-label={`Blocks of ${blocks[0].name}`}
      aria-activedescendant={current < 0 ? undefined : `flow-${address}`}
      onKeyDown={onKeyDown}
      onClick={onClick}
      onPointerMove={({ buttons, currentTarget, movementX, movementY, pointerType }) =>
        buttons === 1 && pointerType === 'mouse' && currentTarget.scrollBy(-movementX, -movementY)
      }
      onWheel={(event) => {
        if (!event.ctrlKey) return;
        event.preventDefault();
        onZoom(event.deltaY < 0 ? 1.1 : 1 / 1.1);
      }}
    >
      <div style={{ width: `${width * zoom}px`, height: `${height * zoom}px` }}>
        <div style={{ scale: `${zoom}` }}>
          <svg width={width} height={height} aria-hidden="true">
            {paths}
            <g class="near">{paths.filter((_, index) => edges[index].from === current)}</g>
          </svg>
          {blocks.map((block, index) => (
            <Block
              key={block.start}
              block={block}
              corner={corners[index]}
              box={boxes[index]}
              active={index === current ? address : undefined}
            />
          ))}
        </div>
      </div>
    </div>
  );
}

export function Graph({ rom }: { rom: Reading }) {
  const { address, name } = here.value?.function ?? {};
  const { value: blocks, error } = useAnswer(
    () => (address === undefined ? undefined : rom.reader.service.graph(address)),
    [rom, address],
  );
  const [zoom, setZoom] = useState(1);
  const zoomBy = (factor: number) => setZoom((old) => Math.min(Math.max(old * factor, ZOOM.least), ZOOM.most));
  return (
    <section class="panel rom-graph" aria-label="Graph">
      <h2>
        <span>Graph {name && <code>{name}</code>}</span>
        <span>
          <Button icon="minus" label="Zoom out" shows="never" onClick={() => zoomBy(1 / ZOOM.step)} />
          <button type="button" title="Full size" onClick={() => setZoom(1)}>
            {Math.round(100 * zoom)}%
          </button>
          <Button icon="add" label="Zoom in" shows="never" onClick={() => zoomBy(ZOOM.step)} />
        </span>
      </h2>
      {blocks ? (
        <Drawing blocks={blocks} zoom={zoom} onZoom={zoomBy} />
      ) : (
        <p class="empty">{error ? `${error}.` : address === undefined && 'The cursor is in no function.'}</p>
      )}
    </section>
  );
}

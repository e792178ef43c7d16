import { effect, signal } from '@preact/signals';
import { useEffect, useRef } from 'preact/hooks';
import { grouped } from '../format.ts';
import { Button } from '../shell/controls.tsx';
import { build, download, facts, sendInput, session, showConsole } from '../state/machine.ts';
import { announce, reportError } from '../state/notices.ts';
import { edit, project } from '../state/workspace.ts';

const FONT_PIXELS = 13;
const SCROLLBACK = 10_000;
const MOST_INPUT_ROWS = 5;
const FULL_RESET = '\x1bc';
const HYPERLINK = 8;
/** What the terminal answers to a query, after its escape. Sent on, it would be new input in every replay. */
const ANSWER = /^(\[[?>]?[\d;$]*[cRnty]$|[P\]])/;

/** The start of the output is no longer on show. */
const isCut = signal(false);

async function saveOutput(): Promise<void> {
  const { bytes, lost } = await session.instruments.console();
  download('output.txt', bytes);
  if (lost > 0)
    announce(`output.txt has the last ${grouped(bytes.length)} bytes; the ${grouped(lost)} before them are not held.`);
}

async function openTerminal(parent: HTMLElement): Promise<() => void> {
  const { Terminal } = await import('@xterm/xterm');
  const { fontFamily } = getComputedStyle(parent);
  const theme = { background: '#0d1117', foreground: '#d7dde7', cursor: '#34c5b2' };
  const terminal = new Terminal({
    fontFamily,
    fontSize: FONT_PIXELS,
    theme,
    convertEol: true,
    screenReaderMode: true,
    scrollback: SCROLLBACK,
  });
  terminal.open(parent);
  terminal.parser.registerOscHandler(HYPERLINK, () => true);
  terminal.attachCustomKeyEventHandler(({ key }) => !/^(Tab|F\d+)$/.test(key));
  terminal.onData((text) => {
    if (text.startsWith('\x1b') && ANSWER.test(text.slice(1))) return;
    sendInput({ type: 'serial', bytes: [...new TextEncoder().encode(text)] });
  });
  const resizes = new ResizeObserver(() => {
    const screen = parent.querySelector('.xterm-screen')?.getBoundingClientRect();
    if (!screen?.width || parent.clientWidth === 0) return;
    const fitting = (room: number, taken: number, count: number) => Math.max(Math.floor((room * count) / taken), 2);
    terminal.resize(
      fitting(parent.clientWidth - 14, screen.width, terminal.cols),
      fitting(parent.clientHeight, screen.height, terminal.rows),
    );
  });
  resizes.observe(parent);
  let shown = 0;
  function clear(): void {
    terminal.write(FULL_RESET);
    isCut.value = false;
    shown = 0;
  }
  const stop = effect(() => {
    terminal.options.disableStdin = !facts.value?.board;
    if (build.value && !build.value.facts) clear();
  });
  showConsole(({ from, to, bytes }) => {
    if (from !== shown) clear();
    shown = to;
    if (bytes.length === 0) return;
    terminal.write(bytes, () => {
      if (shown >= to) isCut.value ||= bytes.length < to - from || terminal.buffer.normal.baseY >= SCROLLBACK;
    });
  });
  return () => {
    showConsole(undefined);
    stop();
    resizes.disconnect();
    terminal.dispose();
  };
}

function StandardInput() {
  const text = project.value.stdin?.replace(/\n$/, '') ?? '';
  return (
    <textarea
      aria-label="Standard input"
      placeholder="Standard input"
      spellcheck={false}
      rows={Math.min(text.split('\n').length, MOST_INPUT_ROWS)}
      value={text}
      onInput={({ currentTarget: { value } }) => edit({ stdin: value ? `${value}\n` : undefined })}
    />
  );
}

export function Terminal() {
  const parent = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const opened = openTerminal(parent.current as HTMLElement).catch(reportError);
    return () => void opened.then((close) => close?.());
  }, []);
  const isHosted = facts.value && !facts.value.board;
  return (
    <section class="panel terminal-panel" aria-label="Terminal">
      <h2>
        Terminal
        <small>{!isHosted && 'click in it to type'}</small>
        <Button icon="download" label="Save the output" shows="never" onClick={() => saveOutput().catch(reportError)} />
      </h2>
      {isCut.value && <p class="warning">The start of the output is no longer on show. Save the output to read it.</p>}
      <div class="screen">
        <div ref={parent} />
      </div>
      {isHosted && <StandardInput />}
    </section>
  );
}

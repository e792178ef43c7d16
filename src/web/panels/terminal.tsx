import { effect } from '@preact/signals';
import { useEffect, useRef } from 'preact/hooks';
import { facts, sendInput, showConsole } from '../state/machine.ts';
import { reportError } from '../state/notices.ts';
import { edit, project } from '../state/workspace.ts';

const FONT_PIXELS = 13;
const FULL_RESET = '\x1bc';
const HYPERLINK = 8;
/** What the terminal answers to a query, after its escape. Sent on, it would be new input in every replay. */
const ANSWER = /^(\[[?>]?[\d;$]*[cRnty]$|[P\]])/;

async function openTerminal(parent: HTMLElement): Promise<() => void> {
  const { Terminal } = await import('@xterm/xterm');
  const { fontFamily } = getComputedStyle(parent);
  const theme = { background: '#0d1117', foreground: '#d7dde7', cursor: '#34c5b2' };
  const terminal = new Terminal({ fontFamily, fontSize: FONT_PIXELS, theme, convertEol: true, scrollback: 2000 });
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
  const stop = effect(() => {
    terminal.options.disableStdin = !facts.value?.board;
  });
  let shown = 0;
  showConsole(({ from, to, bytes }) => {
    if (from !== shown) terminal.write(FULL_RESET);
    if (bytes.length > 0) terminal.write(bytes);
    shown = to;
  });
  return () => {
    showConsole(undefined);
    stop();
    resizes.disconnect();
    terminal.dispose();
  };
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
        {isHosted ? (
          <input
            type="text"
            aria-label="Standard input"
            placeholder="Standard input"
            value={project.value.stdin?.trimEnd() ?? ''}
            onChange={({ currentTarget }) => edit({ stdin: `${currentTarget.value}\n` })}
          />
        ) : (
          <small>click in it to type</small>
        )}
      </h2>
      <div class="screen">
        <div ref={parent} />
      </div>
    </section>
  );
}

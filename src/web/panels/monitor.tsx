import { effect, signal } from '@preact/signals';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { InputError } from '../../errors.ts';
import { grouped } from '../format.ts';
import { download, monitor, session } from '../state/machine.ts';
import { reportError } from '../state/notices.ts';
import { openings } from '../state/workspace.ts';

/** Of a longer answer, half of these come from its start and half from its end. */
const SHOWN_LINES = 5000;
const KEPT_ANSWERS = 100;

interface Answer {
  id: number;
  line?: string;
  lines: string[];
}

const GREETING = { id: 0, lines: ['The commands of "coresmith debug" work here. Try help, trace or profile.'] };

const log = signal<Answer[]>([GREETING]);
const typed: string[] = [];
let recalled = 0;

// The answers were about another program.
effect(() => {
  void openings.value;
  log.value = [GREETING];
});

function print(line: string | undefined, lines: string[]): Answer {
  const answer = { id: log.value[log.value.length - 1].id + 1, line, lines };
  log.value = [...log.value, answer].slice(-KEPT_ANSWERS);
  return answer;
}

async function execute(line: string): Promise<void> {
  const asked = print(line, []);
  const lines = await monitor(line).catch((error) => {
    if (error instanceof InputError) return [error.message];
    throw error;
  });
  log.value = log.value.map((answer) => (answer === asked ? { ...asked, lines } : answer));
}

async function onKey(event: KeyboardEvent, field: HTMLInputElement): Promise<void> {
  const line = field.value;
  if (event.key === 'Enter') {
    field.value = '';
    recalled = typed.push(line);
    await execute(line);
  } else if (event.key === 'ArrowUp' || event.key === 'ArrowDown') {
    event.preventDefault();
    recalled = Math.min(Math.max(recalled + (event.key === 'ArrowUp' ? -1 : 1), 0), typed.length);
    field.value = typed[recalled] ?? '';
  } else if (event.key === 'Escape') {
    field.value = '';
  } else if (event.key === 'Tab' && !event.shiftKey && line !== '') {
    event.preventDefault();
    const [candidates, word] = await session.complete(line);
    if (candidates.length === 1) field.value = `${line}${candidates[0].slice(word.length)} `;
    else if (candidates.length > 1) print(undefined, [candidates.join('  ')]);
  }
}

function Printed({ answer: { line, lines } }: { answer: Answer }) {
  const hidden = lines.length - SHOWN_LINES;
  const text = (part: string[]) => part.map((each) => `${each}\n`).join('');
  return (
    <span>
      {line !== undefined && <b>{`> ${line}\n`}</b>}
      {text(hidden > 0 ? lines.slice(0, SHOWN_LINES / 2) : lines)}
      {hidden > 0 && (
        <>
          <button type="button" class="link" onClick={() => download('monitor.txt', text(lines))}>
            {grouped(hidden)} lines are left out here. Save all {grouped(lines.length)}
          </button>
          {`\n${text(lines.slice(-SHOWN_LINES / 2))}`}
        </>
      )}
    </span>
  );
}

export function MonitorPanel() {
  const output = useRef<HTMLPreElement>(null);
  // A long answer, such as a profile, is read from its start.
  useLayoutEffect(
    () => output.current?.scrollTo(0, (output.current.lastElementChild as HTMLElement).offsetTop),
    [log.value],
  );
  return (
    <>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: keys scroll it */}
      <pre class="rows log" ref={output} role="log" aria-label="Answers" tabIndex={0}>
        {log.value[0].id > 0 && `(Only the last ${KEPT_ANSWERS} answers are kept.)\n`}
        {log.value.map((answer) => (
          <Printed key={answer.id} answer={answer} />
        ))}
      </pre>
      <div class="entry">
        <input
          type="text"
          aria-label="Command"
          placeholder="Command"
          spellcheck={false}
          onKeyDown={(event) => onKey(event, event.currentTarget).catch(reportError)}
        />
      </div>
    </>
  );
}

import { signal } from '@preact/signals';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { InputError } from '../../errors.ts';
import { monitor, session } from '../state/machine.ts';
import { reportError } from '../state/notices.ts';

const KEPT_LINES = 3000;

const log = signal(['The commands of "coresmith debug" work here. Try help, trace or profile.']);
const typed: string[] = [];
let recalled = 0;

function print(lines: string[]): void {
  log.value = [...log.value, ...lines].slice(-KEPT_LINES);
}

async function onKey(event: KeyboardEvent, field: HTMLInputElement): Promise<void> {
  const line = field.value;
  if (event.key === 'Enter') {
    field.value = '';
    recalled = typed.push(line);
    print([`> ${line}`]);
    print(await monitor(line));
  } else if (event.key === 'ArrowUp' || event.key === 'ArrowDown') {
    event.preventDefault();
    recalled = Math.min(Math.max(recalled + (event.key === 'ArrowUp' ? -1 : 1), 0), typed.length);
    field.value = typed[recalled] ?? '';
  } else if (event.key === 'Tab' && !event.shiftKey && line !== '') {
    event.preventDefault();
    const [candidates, word] = await session.complete(line);
    if (candidates.length === 1) field.value = `${line}${candidates[0].slice(word.length)} `;
    else if (candidates.length > 1) print([candidates.join('  ')]);
  }
}

export function MonitorPanel() {
  const output = useRef<HTMLPreElement>(null);
  useLayoutEffect(() => output.current?.scrollTo(0, output.current.scrollHeight), [log.value]);
  const failed = (error: unknown) => (error instanceof InputError ? print([error.message]) : reportError(error));
  return (
    <>
      <pre class="rows log" ref={output} role="log">
        {log.value.join('\n')}
      </pre>
      <div class="entry">
        <input
          type="text"
          aria-label="Command"
          placeholder="Command"
          spellcheck={false}
          onKeyDown={(event) => onKey(event, event.currentTarget).catch(failed)}
        />
      </div>
    </>
  );
}

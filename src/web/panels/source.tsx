import { hex } from '../../text/hex.ts';
import { parseAddress } from '../../text/numbers.ts';
import { Editor } from '../editor/editor.tsx';
import { grouped } from '../format.ts';
import { baseName, fileOf, textOf } from '../project.ts';
import { Entry, Tabs } from '../shell/controls.tsx';
import { build, outcome, view } from '../state/machine.ts';
import { announce } from '../state/notices.ts';
import { changeMachine, project, revealed, shownFile } from '../state/workspace.ts';
import type { Problem } from '../views.ts';
import { FileBar } from './file-bar.tsx';

/** Messages that name an option of the command line get the page's way to do the same. */
function forPage(message: string): string {
  return message
    .replace(/add --cpu with .*/, 'choose one at the top of the page')
    .replace(/name its board with --board, .*/, 'it needs a CPU: choose one at the top of the page')
    .replace('name its folder with -I', 'drop it on the page');
}

function Problems() {
  const fault = outcome.value?.reason === 'fault' ? outcome.value.text : undefined;
  const problems: Problem[] = [
    ...(build.value?.problems ?? []),
    ...(fault ? [{ severity: 'error' as const, message: fault, ...view.value?.place }] : []),
    ...(view.value?.warnings ?? []).map((message) => ({ severity: 'warning' as const, message })),
  ];
  return (
    <ul class="problems" aria-label="Problems" hidden={problems.length === 0}>
      {problems.slice(0, 50).map(({ severity, message, file, line }) => (
        <li key={`${file}${line}${message}`} class={severity}>
          {file && line && (
            <button type="button" class="link" onClick={() => (revealed.value = { file, line, takesCursor: true })}>
              {baseName(file)}:{line}
            </button>
          )}
          {forPage(message)}
        </li>
      ))}
    </ul>
  );
}

function Binary({ size }: { size: number }) {
  const { origin, main } = project.value;
  function place(text: string): void {
    // Bare digits are hexadecimal, as the page shows addresses.
    const address = parseAddress(text.trim().replace(/^[\da-f]+$/i, '0x$&'));
    if (address !== undefined || text.trim() === '') void changeMachine({ origin: address });
    else announce(`"${text}" is no address; write one such as 0x8000`, true);
  }
  return (
    <div class="empty">
      <strong>{baseName(shownFile.value)}</strong>
      <p>{grouped(size)} bytes, which are not source.</p>
      {shownFile.value === main && (
        <>
          <p>
            Its code is under Disassembly. A raw image starts at{' '}
            {origin === undefined ? "its board's usual address" : hex(origin)}.
          </p>
          <Entry label="Another address, such as 0x8000" onEnter={place} />
        </>
      )}
    </div>
  );
}

export function Source() {
  const content = fileOf(project.value, shownFile.value);
  const isBinary = content !== undefined && textOf(project.value, shownFile.value) === undefined;
  const folder = project.value.main.replace(/[^/]*$/, '');
  return (
    <section class="panel source" aria-label="Source">
      <Tabs
        label="Files"
        names={Object.keys(project.value.files)}
        chosen={shownFile.value}
        title={(name) => (name.startsWith(folder) ? name.slice(folder.length) : name)}
        onChoose={(name) => (shownFile.value = name)}
      />
      <FileBar />
      <div class="content" hidden={isBinary}>
        <Editor />
      </div>
      {isBinary && <Binary size={content.length} />}
      <Problems />
    </section>
  );
}

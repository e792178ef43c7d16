import { useEffect, useRef, useState } from 'preact/hooks';
import { cpuEntries } from '../../cpus/registry.ts';
import { baseName } from '../project.ts';
import type { SavedProject } from '../state/database.ts';
import { facts } from '../state/machine.ts';
import { reportError } from '../state/notices.ts';
import { savedProjects } from '../state/saving.ts';
import { discard, examples, openNew, openSaved, page, project, projectId, revealed } from '../state/workspace.ts';
import { Button } from './controls.tsx';

/** An id of the user's own starts with the time at which the project was made. */
function started(id: string): string {
  const time = Number(/^own\/(\d+)/.exec(id)?.[1]);
  return time ? `Started ${new Date(time).toLocaleString()}.` : 'Kept in this browser.';
}

export function Gallery({ onClose }: { onClose(): void }) {
  const dialog = useRef<HTMLDialogElement>(null);
  const [saved, setSaved] = useState<SavedProject[]>([]);
  const list = () => savedProjects().then(setSaved);
  useEffect(() => {
    dialog.current?.showModal();
    void list();
  }, []);

  function card(id: string, name: string, tag: string | undefined, summary: string) {
    const isOwn = id.startsWith('own/');
    const isSaved = saved.some((each) => each.id === id);
    const open = () => {
      openSaved(id).catch(reportError);
      dialog.current?.close();
    };
    const forget = () =>
      confirm(`${isOwn ? 'Delete' : 'Undo your changes to'} ${name}?`) && discard(id).then(list, reportError);
    return (
      <li key={id}>
        <button type="button" class="example" aria-current={id === projectId.value} onClick={open}>
          <span>
            <b class="tag">{tag}</b> <code>{name}</code> {isSaved && !isOwn && <small>changed</small>}
          </span>
          {summary}
        </button>
        {isSaved && (
          <Button
            icon={isOwn ? 'close' : 'restart'}
            label={`${isOwn ? 'Delete' : 'Revert'} ${name}`}
            shows="never"
            class="forget"
            onClick={forget}
          />
        )}
      </li>
    );
  }

  function startProgram(): void {
    const cpu = facts.value?.cpu ?? project.value.cpu;
    page.value = 'Debug';
    openNew({ main: 'main.s', files: { 'main.s': '' }, cpu, breakpoints: [] })
      .then(() => (revealed.value = { file: 'main.s', line: 1, takesCursor: true }))
      .catch(reportError);
    dialog.current?.close();
  }

  const own = saved.filter(({ id }) => !examples.value.some(({ path }) => path === id)).reverse();
  const order = (cpu?: string) => (cpu ? cpuEntries().findIndex(({ name }) => name === cpu) : cpuEntries().length);
  return (
    <dialog class="gallery" ref={dialog} aria-label="Examples and your work" onClose={onClose}>
      <Button icon="close" label="Close" shows="never" class="close" onClick={() => dialog.current?.close()} />
      <Button icon="add" label="New program" shows="always" onClick={startProgram} />
      {own.length > 0 && <h2>Your work</h2>}
      <ul>{own.map(({ id, project }) => card(id, baseName(project.main), project.cpu, started(id)))}</ul>
      <h2>Examples</h2>
      <ul>
        {examples.value
          .toSorted((a, b) => order(a.cpu) - order(b.cpu))
          .map(({ path, summary, cpu }) => card(path, path.replace(/^examples\//, ''), cpu ?? 'own board', summary))}
      </ul>
    </dialog>
  );
}

import { effect, signal } from '@preact/signals';
import { useEffect } from 'preact/hooks';
import { reportError } from '../state/notices.ts';
import { openFiles } from '../state/open-files.ts';
import { page } from '../state/workspace.ts';
import { DebugPage } from './debug-page.tsx';
import { Header, theme } from './header.tsx';
import { Notices, UnsavedWork } from './notices.tsx';
import { onDemand } from './on-demand.tsx';
import { pressKey } from './toolbar.tsx';

const LabPage = onDemand(async () => (await import('../lab/lab-page.tsx')).LabPage);
const RomPage = onDemand(async () => (await import('../rom/rom-page.tsx')).RomPage);

const isDragging = signal(false);

effect(() => {
  document.documentElement.dataset.theme = theme.value;
});

function listen(): void {
  const hasFiles = ({ dataTransfer }: DragEvent) => dataTransfer?.types.includes('Files');
  addEventListener('keydown', (event) => page.value === 'Debug' && pressKey(event));
  addEventListener('dragover', (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    isDragging.value = true;
  });
  addEventListener('dragleave', ({ relatedTarget }) => {
    if (!relatedTarget) isDragging.value = false;
  });
  addEventListener('drop', (event) => {
    isDragging.value = false;
    if (!hasFiles(event)) return;
    event.preventDefault();
    openFiles([...(event.dataTransfer?.files ?? [])]).catch(reportError);
  });
}

export function App() {
  useEffect(listen, []);
  return (
    <>
      <Header />
      <UnsavedWork />
      <DebugPage hidden={page.value !== 'Debug'} />
      {page.value === 'ROM' && <RomPage />}
      {page.value === 'Lab' && <LabPage />}
      {isDragging.value && <div class="drop-zone">Drop a source, a ROM, a board file, a snapshot or a trace</div>}
      <Notices />
    </>
  );
}

import { useRef, useState } from 'preact/hooks';
import { boardNames, builtInBoard } from '../../boards/registry.ts';
import { cpuEntries } from '../../cpus/registry.ts';
import { baseName, fileOf } from '../project.ts';
import { studiesProgram } from '../state/lab.ts';
import { download, facts } from '../state/machine.ts';
import { announce, reportError } from '../state/notices.ts';
import { openFiles } from '../state/open-files.ts';
import { setting } from '../state/storage.ts';
import { changeMachine, linkToProject, page, project, shownFile } from '../state/workspace.ts';
import { Button, Icon, Tabs } from './controls.tsx';
import { Gallery } from './gallery-dialog.tsx';

/** Empty, to follow the system. */
export const theme = setting<string>('theme', '');

function switchTheme(): void {
  const isDark = theme.value ? theme.value === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  theme.value = isDark ? 'light' : 'dark';
}

async function share(): Promise<void> {
  const link = await linkToProject();
  try {
    await navigator.clipboard.writeText(link);
    announce('A link that carries this program is on the clipboard.');
  } catch {
    prompt('This link carries the program:', link);
  }
}

/** A board brings its own CPU in place of one that it cannot have. */
async function chooseBoard(board: string | undefined): Promise<void> {
  const { cpu } = project.value;
  const spec = cpu && board && boardNames().includes(board) ? await builtInBoard(board) : undefined;
  await changeMachine({
    board,
    ...(spec && ![spec.cpu, ...(spec.otherCpus ?? [])].includes(cpu ?? '') && { cpu: spec.cpu }),
  });
}

function MachineChoice() {
  const { cpu = '', board = '', files } = project.value;
  const boards = [...boardNames(), ...Object.keys(files).filter((name) => /\.ya?ml$/i.test(name))];
  const built = facts.value;
  return (
    <div class="machine-choice">
      <select
        aria-label="CPU"
        value={cpu}
        onChange={({ currentTarget }) => changeMachine({ cpu: currentTarget.value || undefined })}
      >
        <option value="">{!cpu && built ? built.cpu : 'CPU of the file'}</option>
        {cpuEntries().map(({ name, title }) => (
          <option key={name} value={name} title={title}>
            {name}
          </option>
        ))}
      </select>
      <select
        aria-label="Board"
        value={board}
        onChange={({ currentTarget }) => chooseBoard(currentTarget.value || undefined).catch(reportError)}
      >
        <option value="">
          {board || !built ? 'Hosted or usual board' : built.board ? `on ${built.board.name}` : 'hosted'}
        </option>
        {boards.map((name) => (
          <option key={name} value={name}>
            on {baseName(name)}
          </option>
        ))}
      </select>
    </div>
  );
}

export function Header() {
  const [isBrowsing, setBrowsing] = useState(false);
  const picker = useRef<HTMLInputElement>(null);
  return (
    <header class="top">
      <h1>
        <img src="icon.svg" alt="" /> <span>Coresmith</span>
      </h1>
      <Tabs label="Page" names={['Debug', 'ROM', 'Lab']} chosen={page.value} onChoose={(name) => (page.value = name)} />
      <div class="program">
        <span>{project.value.main.replace(/^examples\//, '')}</span>
        <button
          type="button"
          aria-label="Examples and your work"
          aria-haspopup="dialog"
          onClick={() => setBrowsing(true)}
        >
          <small>Examples</small>
          <Icon name="down" />
        </button>
      </div>
      <MachineChoice />
      <div class="actions">
        <Button
          icon="open"
          label="Open"
          hint="Open a source, a ROM, a snapshot or a trace"
          onClick={() => picker.current?.click()}
        />
        <Button
          icon="download"
          label="Download"
          hint="Download the file on show"
          disabled={page.value === 'Lab' && !studiesProgram.value}
          onClick={() => download(baseName(shownFile.value), fileOf(project.value, shownFile.value) ?? '')}
        />
        <Button
          icon="link"
          label="Share"
          hint="Copy a link that carries this program"
          onClick={() => share().catch(reportError)}
        />
        <Button icon="theme" label="Light or dark" shows="never" onClick={switchTheme} />
      </div>
      <input
        type="file"
        multiple
        hidden
        ref={picker}
        onChange={({ currentTarget }) => {
          openFiles([...(currentTarget.files ?? [])]).catch(reportError);
          currentTarget.value = '';
        }}
      />
      {isBrowsing && <Gallery onClose={() => setBrowsing(false)} />}
    </header>
  );
}

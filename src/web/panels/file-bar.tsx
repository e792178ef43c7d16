import { entryOf, ROLES, type Role, roleOf } from '../projects/files.ts';
import { ENCODINGS } from '../projects/text.ts';
import { Button } from '../shell/controls.tsx';
import {
  convertToUtf8,
  copyFile,
  downloadProject,
  newFile,
  removeFile,
  renameFile,
  setRole,
  steps,
  undo,
} from '../state/file-actions.ts';
import { reportError } from '../state/notices.ts';
import { project, shownFile } from '../state/workspace.ts';
import { ImageDownload } from './image.tsx';

const ROLE_TITLES: Record<Role, string> = {
  main: 'Program',
  board: 'Board',
  input: 'Timed input',
  samples: 'Samples',
  hints: 'Hints',
  original: 'Unpatched image',
};

function attempt(action: () => void): void {
  try {
    action();
  } catch (error) {
    reportError(error);
  }
}

function askName(question: string, suggested: string, use: (name: string) => void): void {
  const name = prompt(question, suggested)?.trim();
  if (name) attempt(() => use(name));
}

/** What the file on show is, and what can be done with it. */
export function FileBar() {
  const name = shownFile.value;
  const role = roleOf(project.value, name);
  const encoding = entryOf(project.value, name)?.encoding ?? 'utf-8';
  const last = steps.value.at(-1);
  const folder = project.value.main.replace(/[^/]*$/, '');
  return (
    <div class="file-bar">
      <select
        aria-label="Role of the file"
        value={role ?? ''}
        disabled={role === 'main'}
        onChange={({ currentTarget }) => attempt(() => setRole(name, ROLES[currentTarget.selectedIndex]))}
      >
        {ROLES.map((each) => (
          <option key={each} value={each}>
            {ROLE_TITLES[each]}
          </option>
        ))}
        <option value="">Include or data</option>
      </select>
      {encoding !== 'utf-8' && (
        <button
          type="button"
          title="Convert to UTF-8"
          onClick={() =>
            confirm(`Convert ${name} to UTF-8? Its strings may change their bytes.`) && convertToUtf8(name)
          }
        >
          {ENCODINGS[encoding]}
        </button>
      )}
      <span class="gap" />
      <Button
        icon="add"
        label="New file"
        shows="never"
        onClick={() => askName('Name of the new file', folder, newFile)}
      />
      <Button
        icon="rename"
        label="Rename file"
        shows="never"
        onClick={() => askName('New name, with any folder', name, (to) => renameFile(name, to))}
      />
      <Button icon="copy" label="Copy file" shows="never" onClick={() => copyFile(name)} />
      <Button
        icon="remove"
        label="Remove file"
        shows="never"
        disabled={role === 'main'}
        onClick={() => removeFile(name)}
      />
      <Button
        icon="undo"
        label="Undo file change"
        hint={last ? `Undo ${last.what}` : 'No change to the files to undo'}
        shows="never"
        disabled={!last}
        onClick={() => attempt(undo)}
      />
      <ImageDownload />
      <Button
        icon="download"
        label="Zip"
        hint="Download the whole project as a zip"
        shows="always"
        onClick={() => downloadProject(project.value).catch(reportError)}
      />
    </div>
  );
}

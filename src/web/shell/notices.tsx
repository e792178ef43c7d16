import { baseName } from '../project.ts';
import { downloadProject } from '../state/file-actions.ts';
import { notice, reportError } from '../state/notices.ts';
import { unsaved } from '../state/saving.ts';
import { saveAgain } from '../state/workspace.ts';
import { Button } from './controls.tsx';

export function Notices() {
  const { text, isError, offer } = notice.value ?? {};
  const dismiss = () => (notice.value = undefined);
  function accept(): void {
    dismiss();
    offer?.run();
  }
  return (
    <div class="notices" role="alert">
      {text && (
        <p class={isError ? 'error' : ''}>
          {text}
          {offer && <Button icon="undo" label={offer.label} shows="always" onClick={accept} />}
          {offer && <Button icon="close" label="Dismiss" shows="never" onClick={dismiss} />}
        </p>
      )}
    </div>
  );
}

/** Stays for as long as leaving the page would lose something. */
export function UnsavedWork() {
  return unsaved.value.map(({ id, project, cause }) => (
    <div class="unsaved" role="alert" key={id}>
      <span>
        {baseName(project.main)} is not saved: {cause}.
      </span>
      <Button
        icon="download"
        label="Download the project"
        shows="always"
        onClick={() => downloadProject(project).catch(reportError)}
      />
      <Button icon="restart" label="Try again" shows="always" onClick={() => saveAgain(id, project)} />
    </div>
  ));
}

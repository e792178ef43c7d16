import { computed } from '@preact/signals';
import { Editor } from '../editor/editor.tsx';
import { forPage, grouped } from '../format.ts';
import { baseName, fileOf, isCSource, isImage, type LinePlace, textOf } from '../project.ts';
import { Button, Tabs } from '../shell/controls.tsx';
import { onDemand } from '../shell/on-demand.tsx';
import { chosenFrame, inProject } from '../state/frames.ts';
import { build, facts, isRunning, outcome, view } from '../state/machine.ts';
import { isBlank, mentions, page, project, revealed, shownFile } from '../state/workspace.ts';
import type { Problem } from '../views.ts';
import { FileBar } from './file-bar.tsx';
import { OriginEntry } from './image.tsx';

const MOST_PROBLEMS = 50;

const CallsAndVariables = onDemand(async () => (await import('./variables.tsx')).CallsAndVariables);
const isCompiled = computed(() => facts.value?.isCompiled);

function LineLink({ place }: { place: LinePlace & { column?: number } }) {
  const own = inProject(place);
  const text = `${baseName(place.file)}:${place.line}`;
  if (!own) return <span class="muted">{text}</span>;
  return (
    <button type="button" class="link" onClick={() => (revealed.value = { ...place, ...own, takesCursor: true })}>
      {text}
    </button>
  );
}

/** What keeps the source from being shown beside the run. */
function sourceProblems(): Problem[] {
  const now = project.value;
  const place = isRunning.value ? undefined : (chosenFrame.value.place ?? view.value?.place);
  const lacks = (message: string): Problem[] => [{ severity: 'warning', message }];
  if (!build.value?.facts) return [];
  if (place && isImage(now) && !inProject(place))
    return lacks(`The program is at line ${place.line} of ${place.file}. Drop that file on the page to see it.`);
  if (!isCSource(now, shownFile.value) || isCompiled.value) return [];
  return lacks(
    'The page does not compile C. To debug it, drop the program that was compiled with -g, together with its sources.',
  );
}

function Problems() {
  const fault = outcome.value?.reason === 'fault' ? outcome.value.text : undefined;
  const problems: Problem[] = [
    ...(isBlank.value ? [] : (build.value?.problems ?? [])),
    ...(fault ? [{ severity: 'error' as const, message: fault, ...view.value?.place }] : []),
    ...(view.value?.warnings ?? []).map((message) => ({ severity: 'warning' as const, message })),
    ...sourceProblems(),
  ];
  return (
    <ul class="problems" aria-label="Problems" hidden={problems.length === 0}>
      {problems.slice(0, MOST_PROBLEMS).map(({ severity, message, file, line, column }) => (
        <li key={`${file}${line}${message}`} class={severity}>
          {file && line && <LineLink place={{ file, line, column }} />}
          {forPage(message)}
        </li>
      ))}
      {problems.length > MOST_PROBLEMS && <li>{grouped(problems.length - MOST_PROBLEMS)} more are not shown.</li>}
    </ul>
  );
}

function Mentions() {
  if (!mentions.value) return null;
  const { name, places } = mentions.value;
  const lines = new Map(
    [...new Set(places.map(({ file }) => file))].map((file) => [file, textOf(project.value, file)?.split('\n')]),
  );
  return (
    <ul class="problems mentions" aria-label={`References to ${name}`}>
      <li>
        <code>References to {name}</code>
        <Button
          icon="close"
          label="Close the references"
          shows="never"
          class="link"
          onClick={() => (mentions.value = undefined)}
        />
      </li>
      {places.map((place) => (
        <li key={`${place.file}:${place.line}:${place.column}`}>
          <LineLink place={place} />
          <code>{lines.get(place.file)?.[place.line - 1]?.trim()}</code>
        </li>
      ))}
    </ul>
  );
}

function Binary({ size }: { size: number }) {
  return (
    <div class="empty">
      <strong>{baseName(shownFile.value)}</strong>
      <p>{grouped(size)} bytes, which are not source.</p>
      {shownFile.value === project.value.main && (
        <>
          <Button icon="right" label="Read it in the ROM view" shows="always" onClick={() => (page.value = 'ROM')} />
          <OriginEntry />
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
    <div class="sources">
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
        <Mentions />
        <Problems />
      </section>
      {isCompiled.value && <CallsAndVariables />}
    </div>
  );
}

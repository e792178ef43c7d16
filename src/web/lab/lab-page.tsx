import { useEffect, useRef, useState } from 'preact/hooks';
import { REPORT_STYLE } from '../../report/style.ts';
import { classes } from '../format.ts';
import { Button, Tabs } from '../shell/controls.tsx';
import { lab } from '../state/lab.ts';
import { download } from '../state/machine.ts';
import { reportError } from '../state/notices.ts';
import { revision } from '../state/workspace.ts';
import type { Findings } from '../worker/lab.ts';
import { addDesign, type Catalogue, change, plan, searchRequest, studyRequest } from './plan.ts';
import type { FILES } from './report.ts';
import { Conditions, Designs, Goal, Inputs } from './settings.tsx';
import { LabTask } from './task.ts';

const study = new LabTask(studyRequest, (request) => lab.value.study(request));
const search = new LabTask(searchRequest, (request) => lab.value.search(request));

const SAVED: [file: keyof typeof FILES, label: string, hint: string][] = [
  ['report.html', 'Save the report', 'One HTML file, with its charts'],
  ['results.csv', 'Results as CSV', 'A row for each input and design'],
  ['counts.csv', 'Counts as CSV', 'Lookups and misses by level and side'],
  ['results.json', 'JSON', 'Every figure'],
];

function Report({ findings }: { findings: Findings }) {
  const parent = useRef<HTMLDivElement>(null);
  useEffect(() => {
    import('./report.ts')
      .then(({ reportOf }) => parent.current?.replaceChildren(reportOf(findings)))
      .catch(reportError);
  }, [findings]);
  return <div ref={parent} />;
}

async function save(file: keyof typeof FILES, findings: Findings): Promise<void> {
  download(file, (await import('./report.ts')).FILES[file](findings));
}

async function compare(spec: string): Promise<void> {
  await addDesign(await lab.value.levelsOf(spec));
  change({ mode: 'Compare' });
}

function Results({ catalogue, isSearch }: { catalogue: Catalogue; isSearch: boolean }) {
  const task = isSearch ? search : study;
  const key = task.keyOf(catalogue);
  useEffect(() => {
    if (!isSearch && study.found.peek()?.key !== key) void study.run(catalogue);
    else if (!isSearch && study.progress.peek()) void lab.value.stop();
  }, [key, isSearch]);
  const [found, progress] = [task.found.value, task.progress.value];
  const problem = task.problem.value?.key === key ? task.problem.value.text : undefined;
  const current = found?.key === key ? found.findings : undefined;
  const winner = current && 'winner' in current.study ? current.study.winner : undefined;
  return (
    <section class="results" aria-label="Report" aria-busy={progress !== undefined}>
      <div class="actions">
        {progress ? (
          <>
            <Button icon="pause" label="Stop" shows="always" onClick={() => lab.value.stop()} />
            <progress aria-label="Progress" {...(progress.share === undefined ? {} : { value: progress.share })} />
            <small>{progress.text}</small>
          </>
        ) : (
          <>
            {!current && (isSearch || !problem) && (
              <Button
                icon="run"
                class="primary"
                label={isSearch ? 'Search' : 'Study'}
                shows="always"
                onClick={() => task.run(catalogue)}
              />
            )}
            {SAVED.map(([file, label, hint]) => (
              <Button
                key={file}
                icon="download"
                {...{ label, hint }}
                shows="always"
                disabled={!current}
                onClick={() => current && save(file, current).catch(reportError)}
              />
            ))}
            {winner && (
              <Button
                icon="add"
                label="Compare the winner"
                shows="always"
                onClick={() => compare(winner.design).catch(reportError)}
              />
            )}
          </>
        )}
      </div>
      {problem && (
        <p class="problem" role="alert">
          {problem}
        </p>
      )}
      {found && !current && !progress && <p class="outdated">These results are from before the last change.</p>}
      {!found && !problem && (
        <p class="empty">
          {progress
            ? 'Playing the memory references through each design…'
            : isSearch
              ? 'A search tries sizes and shapes of each design, and finds the one that meets your goal best.'
              : 'The study was stopped.'}
        </p>
      )}
      <div class={classes({ stale: !current })}>{found && <Report findings={found.findings} />}</div>
    </section>
  );
}

function Bench({ catalogue }: { catalogue: Catalogue }) {
  const isSearch = plan.value.mode === 'Search';
  return (
    <>
      <aside class="panel" aria-label="Settings">
        <Tabs
          label="Task"
          names={['Compare', 'Search']}
          chosen={isSearch ? 'Search' : 'Compare'}
          onChoose={(mode) => change({ mode })}
        />
        <div class="content">
          <Inputs />
          <Conditions catalogue={catalogue} isSearch={isSearch} />
          {isSearch && <Goal catalogue={catalogue} />}
          {(!isSearch || plan.value.family === '') && <Designs catalogue={catalogue} />}
        </div>
      </aside>
      <Results catalogue={catalogue} isSearch={isSearch} />
    </>
  );
}

export function LabPage() {
  const [catalogue, setCatalogue] = useState<Catalogue>();
  useEffect(() => void lab.value.catalogue().then(setCatalogue, reportError), []);
  return (
    <main class="lab">
      <style>{REPORT_STYLE}</style>
      {catalogue && revision.value > 0 && <Bench catalogue={catalogue} />}
    </main>
  );
}

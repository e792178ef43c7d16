import { useEffect, useRef, useState } from 'preact/hooks';
import { InputError } from '../../errors.ts';
import type { Study } from '../../lab/result.ts';
import { REPORT_STYLE } from '../../report/style.ts';
import { classes, grouped } from '../format.ts';
import { baseName } from '../project.ts';
import { Button } from '../shell/controls.tsx';
import { lab, trace } from '../state/lab.ts';
import { download } from '../state/machine.ts';
import { reportError } from '../state/notices.ts';
import { setting } from '../state/storage.ts';
import { project, revision } from '../state/workspace.ts';
import type { Lab, LabInput } from '../worker/lab.ts';
import { type Choice, DesignCard, specOf } from './design-card.tsx';

type Catalogue = ReturnType<Lab['catalogue']>;

const CYCLE_LIMITS = [1e6, 1e7, 1e8, 1e9];
const PROGRESS_MS = 200;

const plan = setting<{ choices?: Choice[]; nodeNm?: number; maxCycles?: number }>('lab', {});

function labInput(maxCycles: number): LabInput {
  const file = trace.value;
  if (file) return { key: `${file.name} ${file.size} ${file.lastModified}`, trace: file };
  return { key: `${revision.value} ${maxCycles}`, project: project.peek(), maxCycles };
}

/** The latest study stays on show while the next is under way. */
function useStudy(input: LabInput, specs: string[], nodeNm: number) {
  const [state, setState] = useState<{ study?: Study; problem?: string; isBusy?: boolean; share?: number }>({});
  useEffect(() => {
    let isCurrent = true;
    const update = (changes: typeof state) => isCurrent && setState((old) => ({ ...old, ...changes }));
    const timer = setInterval(async () => update({ share: await lab.value.progress() }), PROGRESS_MS);
    update({ isBusy: true, share: undefined });
    lab.value
      .study(input, specs, nodeNm)
      .then(
        (study) => study && update({ study, problem: undefined }),
        (error) => (error instanceof InputError ? update({ problem: error.message }) : reportError(error)),
      )
      .finally(() => {
        clearInterval(timer);
        update({ isBusy: false });
      });
    return () => {
      isCurrent = false;
    };
  }, [input.key, specs.join(' '), nodeNm]);
  return state;
}

function Report({ study }: { study: Study }) {
  const parent = useRef<HTMLDivElement>(null);
  useEffect(() => {
    import('../../report/page.ts')
      .then(({ reportElement }) => parent.current?.replaceChildren(reportElement(document, study)))
      .catch(reportError);
  }, [study]);
  return <div ref={parent} />;
}

async function save(study: Study): Promise<void> {
  download('study.csv', (await import('../../report/csv.ts')).studyCsv(study));
}

function Bench({ catalogue: { designs, defaults, nodes, defaultNode } }: { catalogue: Catalogue }) {
  const { nodeNm = defaultNode, maxCycles = CYCLE_LIMITS[1] } = plan.value;
  const designOf = ({ name }: Choice) => designs.find((design) => design.name === name) as Catalogue['designs'][number];
  const choices = (plan.value.choices ?? defaults.map((name) => ({ name, values: {} }))).filter(designOf);
  const change = (changes: typeof plan.value) => (plan.value = { ...plan.value, ...changes });
  const { study, problem, isBusy, share } = useStudy(labInput(maxCycles), [...new Set(choices.map(specOf))], nodeNm);
  const numbers = (values: number[], chosen: number, text: (value: number) => string, key: 'nodeNm' | 'maxCycles') => (
    <select id={key} value={chosen} onChange={({ currentTarget }) => change({ [key]: Number(currentTarget.value) })}>
      {values.map((value) => (
        <option key={value} value={value}>
          {text(value)}
        </option>
      ))}
    </select>
  );
  return (
    <>
      <aside class="panel" aria-label="Designs">
        <h2>
          {trace.value?.name ?? baseName(project.value.main)}
          {trace.value && (
            <Button
              icon="close"
              label="Study the program instead"
              shows="never"
              onClick={() => (trace.value = undefined)}
            />
          )}
        </h2>
        <div class="content">
          {!trace.value && (
            <label for="maxCycles">
              At most {numbers(CYCLE_LIMITS, maxCycles, (cycles) => `${grouped(cycles)} cycles`, 'maxCycles')}
            </label>
          )}
          <label for="nodeNm">Process {numbers(nodes, nodeNm, (node) => `${node} nm`, 'nodeNm')}</label>
          <select
            aria-label="Add a design"
            value=""
            onChange={({ currentTarget }) =>
              change({ choices: [...choices, { name: currentTarget.value, values: {} }] })
            }
          >
            <option value="">Add a design…</option>
            {designs.map(({ name, title }) => (
              <option key={name} value={name}>
                {name}: {title}
              </option>
            ))}
          </select>
          <ul>
            {choices.map((choice, index) => (
              <DesignCard
                key={`${index} ${choice.name}`}
                choice={choice}
                design={designOf(choice)}
                isOpen={index === 0}
                onChange={(changed) =>
                  change({ choices: changed ? choices.with(index, changed) : choices.toSpliced(index, 1) })
                }
              />
            ))}
          </ul>
          {study && (
            <Button
              icon="download"
              label="Results as CSV"
              shows="always"
              disabled={isBusy || problem !== undefined}
              onClick={() => save(study).catch(reportError)}
            />
          )}
        </div>
      </aside>
      <section class="results" aria-label="Report" aria-busy={isBusy}>
        {isBusy && <progress aria-label="Studying" {...(share === undefined ? {} : { value: share })} />}
        {problem && (
          <p class="problem" role="alert">
            {problem}
          </p>
        )}
        {!study && isBusy && <p class="empty">Playing the memory references through each design…</p>}
        <div class={classes({ stale: isBusy || problem })}>{study && <Report study={study} />}</div>
      </section>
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

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openTrace, Simulation } from '../../src/index.ts';
import { projectOf } from '../../src/web/link.ts';
import { coresmith } from '../support/cli.ts';
import { frozenBytes, frozenJson, frozenText, V1, workingCopy } from './frozen.ts';
import { sha256 } from './observe.ts';
import { summarise } from './trace-summary.ts';

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name).slice(folder.length).replaceAll('\\', '/'))
    .sort();

test('the frozen files are as they were', () => {
  const lines = filesIn(V1).map((path) => `${sha256(frozenBytes(path))} ${path}\n`);
  expect(sha256(lines.join(''))).toBe('7d9d081820208f1b47cd5afb763d9a5909e3cea5044775e37389ddd89f1ed723');
});

// `lines` picks the results out of the output, so that the wording around them may change.
test.each(frozenJson('commands.json'))('$name', ({ args, input, lines, status, stdout, files = {} }) => {
  const cwd = workingCopy();
  const result = coresmith(args, { cwd, input });
  const results = (text) => text.split('\n').filter((line) => new RegExp(lines).test(line));
  expect(result.status, result.stderr).toBe(status);
  expect(results(result.stdout)).toEqual(results(stdout));
  for (const [path, hash] of Object.entries(files)) expect(sha256(readFileSync(join(cwd, path))), path).toBe(hash);
});

test('hints give their names, comments and kinds of data', () => {
  const { stdout } = coresmith(['disasm', 'hints/rom.bin', '--cpu', 'h8-300', '--hints', 'hints/rom.hints'], {
    cwd: V1,
  });
  const statements = (listing) =>
    listing.split('\n').flatMap((line) => line.split(';')[0].trim().replace(/\s+/g, ' ') || []);
  expect(statements(stdout)).toEqual(statements(frozenText('hints/rom.listing')));
  expect(stdout).toContain('Waits for the motor.');
});

test.each(Object.entries(frozenJson('traces.json')))(
  '%s holds the same references and events',
  async (name, summary) => {
    const chunks = (async function* () {
      yield frozenBytes(name);
    })();
    expect(await summarise(await openTrace({ name, chunks }))).toEqual(summary);
  },
);

test('a plan is answered from its store', () => {
  const cwd = workingCopy();
  const { status, stderr } = coresmith(['sweep', 'plan.yaml', '--store', 'store', '-o', 'now', '--jobs', '1'], {
    cwd: join(cwd, 'sweep'),
  });
  expect(status, stderr).toBe(0);
  // Prices are worked out afresh from the counts, and a better energy model may change them.
  const counts = ({ results }) => results.map(({ input, design, lookups, misses }) => [input, design, lookups, misses]);
  expect(counts(JSON.parse(readFileSync(join(cwd, 'sweep/now/results.json'), 'utf8')))).toEqual(
    counts(frozenJson('sweep/results.json')),
  );
  expect(filesIn(join(cwd, 'sweep/store/')), 'nothing is counted again').toEqual(filesIn(`${V1}sweep/store/`));
});

test('a share link holds the whole project, which runs', async () => {
  const { link, project, output } = frozenJson('browser/link.json');
  const opened = await projectOf(link);
  const binary = (file) => (typeof file === 'string' ? file : new Uint8Array(Buffer.from(file.base64, 'base64')));
  const files = Object.fromEntries(Object.entries(project.files).map(([name, file]) => [name, binary(file)]));
  expect(opened).toMatchObject({ ...project, files });
  const simulation = await Simulation.load(opened.files[opened.main], { board: opened.files[opened.board] });
  simulation.setVolts('AN0', 1.25);
  simulation.runFor(1000);
  simulation.setPin('BUTTON', 0);
  expect(simulation.runUntilOutput('\n')).toBe(output);
});

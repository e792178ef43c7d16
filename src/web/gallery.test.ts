import { describe, expect, test } from 'vitest';
import { exampleTexts } from '../../scripts/build-web.mjs';
import { wholeState } from '../../test/support/random-machine.ts';
import { cpuEntries } from '../cpus/registry.ts';
import { Debugger } from '../debug/debugger.ts';
import { decodeSnapshot, encodeSnapshot } from '../debug/history/snapshot-file.ts';
import { Transcript } from '../debug/history/transcript.ts';
import { complete } from '../debug/task.ts';
import { readGallery } from './gallery.ts';
import { fragmentOf, projectOf } from './link.ts';
import type { Project } from './project.ts';
import { frequencyResponse } from './worker/instruments/response.ts';
import { openProject } from './worker/open.ts';

const gallery = readGallery(exampleTexts());
const example = (name: string) => gallery.find(({ path }) => path.endsWith(name))?.project as Project;

async function debugging(project: Project) {
  const transcript = new Transcript();
  const debug = new Debugger((await openProject(project)).target, { transcript, checkpointMs: 1 });
  const text = () => String.fromCharCode(...transcript.console.since(0));
  return { debug, text, shown: () => [text(), transcript.events.since(0)] };
}

test('the gallery covers every CPU', () => {
  expect(gallery.map(({ cpu }) => cpu)).toEqual(expect.arrayContaining(cpuEntries().map(({ name }) => name)));
});

test('the examples of the two other modes print what they say', async () => {
  const primes = Array.from({ length: 98 }, (_, index) => index + 2).filter((number, _, all) =>
    all.every((factor) => factor >= number || number % factor),
  );
  const expected = {
    'normal-primes.s': primes.map((prime) => `${prime}\n`.padStart(3, '0')).join(''),
    'max-pages.src': 'Page 0 called page 1, which read this from page 2.\n',
  };
  for (const [name, output] of Object.entries(expected)) {
    const { debug, text } = await debugging(example(name));
    expect([complete(debug.resume(1e6)), text()]).toEqual([{ reason: 'exit', status: 0 }, output]);
  }
});

describe.each(gallery.filter(({ project }) => project.board || /^(hd|hsp)/.test(project.cpu ?? '')))(
  '$path',
  ({ project }) => {
    test('replays and restores exactly, with its devices and input', async () => {
      const { debug, shown } = await debugging(project);
      const { board, machine } = debug.target;
      machine.expectsInput = true;
      complete(debug.resume(9_000));
      if (board?.console) debug.input({ type: 'serial', bytes: [0x61, 0x0d] });
      for (const name of board?.analogueNames.slice(0, 1) ?? []) debug.input({ type: 'analogue', name, volts: 1.2 });
      complete(debug.resume(30_000));
      const middle = {
        state: wholeState(debug),
        shown: shown(),
        file: encodeSnapshot(debug.target, debug.timeline.snapshot()),
      };
      complete(debug.resume(90_000));
      const end = { state: wholeState(debug), shown: shown() };

      for (const { state, shown: output } of [middle, end]) {
        complete(debug.goTo({ until: 0 }));
        complete(debug.goTo({ until: state.cycles }));
        expect([wholeState(debug), shown()]).toEqual([state, output]);
      }

      const { debug: other } = await debugging(project);
      other.timeline.load(decodeSnapshot(other.target, 'saved', middle.file));
      other.machine.expectsInput = true;
      complete(other.resume(90_000));
      expect(wholeState(other)).toEqual(end.state);
    });
  },
);

test("the measured response is that of the filter's taps", async () => {
  const project = example('hsp/fir.s');
  const source = project.files[project.main] as string;
  const taps = (/^taps[\s\S]*?\n\n/m.exec(source)?.[0].match(/-?\d[\d.]*/g) ?? []).map(Number);
  expect(taps).toHaveLength(31);
  const { points } = await frequencyResponse(project, 8000);
  expect(points).toHaveLength(63);
  for (const { hertz, decibels } of points) {
    const sum = (wave: (angle: number) => number) =>
      taps.reduce((total, tap, at) => total + tap * wave((2 * Math.PI * hertz * at) / 8000), 0);
    expect(10 ** (decibels / 20)).toBeCloseTo(Math.hypot(sum(Math.sin), sum(Math.cos)), 2);
  }
});

test('a link carries text, bytes and breakpoints, and a damaged one is refused', async () => {
  const project = {
    main: 'é.bin',
    files: { 'é.bin': Uint8Array.of(0, 255), 'a.inc': '; ü' },
    origin: 0x8000,
    breakpoints: [{ file: 'a.inc', line: 1 }],
  };
  const fragment = await fragmentOf(project);
  expect(await projectOf(fragment)).toEqual(project);
  for (const damaged of [fragment.slice(0, -9), '#v1=!', await fragmentOf({ main: 5 } as never)])
    await expect(projectOf(damaged)).rejects.toThrow('the link is damaged');
  await expect(projectOf('#v2=')).rejects.toThrow('newer');
});

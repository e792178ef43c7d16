import { expect, test } from 'vitest';
import { exampleTexts } from '../../../../scripts/build-web.mjs';
import { recordSound } from '../../../boards/io/sound.ts';
import { playSamples } from '../../../boards/io/stream.ts';
import { writeWav } from '../../../samples/wav.ts';
import { readGallery } from '../../gallery.ts';
import type { Project } from '../../project.ts';
import { PageMachine } from '../machine.ts';
import { openProject } from '../open.ts';
import { KEPT_EDGES } from './wave.ts';

const gallery = readGallery(exampleTexts());
const example = (name: string) => gallery.find(({ path }) => path.endsWith(name))?.project as Project;

async function built(project: Project): Promise<PageMachine> {
  const machine = new PageMachine();
  expect((await machine.build(project)).problems).toEqual([]);
  return machine;
}

const rowsOf = ({ instruments }: PageMachine, span?: number) => instruments.waves({ span, cursors: [] })?.rows ?? [];

test('a burst that is long over stays on show, and its dump has the times that the source gives', async () => {
  const machine = await built(example('deadline-waveform.s'));
  // A press that lasts lets time pass while the chip sleeps.
  await machine.input({ type: 'pin', name: 'P20', level: 0 }, 1e8);
  const running = machine.run();
  await expect.poll(() => machine.instruments.waves({ cursors: [] })?.now).toBe(1e8);
  await Promise.all([machine.pause(), running]);
  expect(rowsOf(machine)[0].measures.period).toEqual({ mean: 200, least: 200, most: 200, duty: 0.3 });
  const text = machine.instruments.vcd(['P11'])?.text ?? '';
  expect(text.match(/\$var .*/g)).toEqual(['$var wire 1 _0 P10 $end']);
  // A state at 16 MHz is 62,500 ps, and 27 takes 111 steps to reach 1.
  const times = [...text.matchAll(/#(\d+)\n[01]_0/g)].map(([, time]) => Number(time) / 62_500);
  expect(times.slice(1).map((time, at) => time - times[at])).toEqual(
    Array.from({ length: 221 }, (_, at) => (at % 2 ? 140 : 60)),
  );
});

test('a busy pin says where its history ends, and costs a quiet one nothing', async () => {
  const source = '.word 2\n mov.b #3,r0l\n mov.b r0l,@0xffb0:8\n bset #1,@0xffb2:8\n1: bnot #0,@0xffb2:8\n bra 1b\n';
  const machine = await built({
    main: 'a.s',
    files: { 'a.s': source },
    cpu: 'h8-300',
    board: 'h8-3292',
    breakpoints: [],
  });
  // A turn of the loop takes fewer than 16 states.
  await machine.goTo(2 * KEPT_EDGES * 16);
  const [busy, quiet] = rowsOf(machine, Infinity);
  expect([busy.from > 0, busy.measures.edges >= KEPT_EDGES]).toEqual([true, true]);
  expect(quiet).toMatchObject({ label: 'P11', from: 0, first: 0, measures: { edges: 1 } });
  expect(machine.instruments.vcd([])?.from).toBe(busy.from);
  expect(machine.instruments.vcd(['P10'])?.from).toBe(0);
});

test('the output of a stream is that of a plain run, also after going back, and a snapshot says what it lacks', async () => {
  const samples = Int16Array.from({ length: 3000 }, (_, at) => (at * 7919) % 9000);
  const withRate = (rate: number) => {
    const fir = example('fir.s');
    return { ...fir, samples: 'a.wav', files: { ...fir.files, 'a.wav': writeWav(samples, rate) } };
  };
  const { board, machine: plain } = (await openProject(example('fir.s'))).target;
  const answers = board && playSamples(board, { rate: 8000, samples });
  plain.run({ until: 1e7 });
  const machine = await built(withRate(8000));
  const output = () => machine.instruments.samples('output');
  await machine.run();
  expect(output()?.samples).toEqual(answers?.());
  // The first sample comes after 4,000 cycles, and then one each 500.
  await machine.goTo(504_250);
  expect(output()?.samples).toEqual(answers?.().slice(0, 1000));
  await machine.restore('a.snap', (await machine.snapshot()).bytes);
  await machine.run();
  expect(output()).toEqual({ rate: 8000, first: 1000, samples: answers?.().slice(1000) });

  const tooFast = await (await built(withRate(192_000))).instruments.response();
  expect(tooFast).toEqual({ points: [], problem: expect.stringContaining('does not keep up with 192000 Hz') });
});

test('a click lasts its time by the clock of the machine, and the speaker is heard whole in pieces', async () => {
  const project = example('bumper.s');
  const machine = await built(project);
  await machine.goTo(1e6);
  await machine.input({ type: 'device', name: 'sensor1', data: 49 });
  await machine.input({ type: 'pin', name: 'P42', level: 0 });
  await machine.input({ type: 'pin', name: 'P42', level: 1 }, 500_000);
  await machine.command('break held');
  expect((await machine.run()).reason).toBe('breakpoint');
  const [down, up] = rowsOf(machine, Infinity).find(({ label }) => label === 'P42')?.edges ?? [];
  expect(up - down).toBeGreaterThanOrEqual(500_000);
  expect(up - down).toBeLessThan(500_020);

  const { board, machine: plain } = (await openProject(project)).target;
  const recorded = board && recordSound(board, 'P64', 44_100);
  board?.input({ type: 'device', name: 'sensor1', data: 49 });
  for (const [level, until] of [down, up].entries()) {
    plain.run({ until });
    board?.input({ type: 'pin', name: 'P42', level });
  }
  plain.run({ until: (await machine.snapshot()).cycles });
  const expected = recorded?.() ?? new Int16Array();
  expect(Math.max(...expected)).toBeGreaterThan(5000);
  expect(machine.instruments.sound()?.samples).toEqual(expected);
  const rest = machine.instruments.sound(5000)?.samples ?? new Int16Array();
  expect(rest).toHaveLength(expected.length - 5000);
  expect(rest.filter((sample, at) => Math.abs(sample - expected[5000 + at]) > 1)).toHaveLength(0);
});

test('a hosted program that sleeps for good stops, and says why', async () => {
  const machine = await built({ main: 'a.s', files: { 'a.s': 'start: sleep\n' }, cpu: 'h8-300', breakpoints: [] });
  expect(await machine.run()).toEqual({ reason: 'asleep', text: expect.stringContaining('sleeps') });
});

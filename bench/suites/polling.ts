// Firmware that waits by polling, against the clock of the real chip. Each time is of the whole process.
import { builtInBoard } from '../../src/boards/registry.ts';
import { type Figure, measureRun } from '../measure.ts';

const CYCLE_LIMIT = { status: 124 };
const SECONDS = { fullSpeed: 300, paced: 12, compared: 0.2 };
const PROGRAMS = { etrax100lx: 'poll-etrax', 'h8-3069f': 'poll-h8' };

export async function* figures(): AsyncIterable<Figure> {
  for (const [board, program] of Object.entries(PROGRAMS)) {
    const { clock } = await builtInBoard(board);
    for (const [what, ...entry] of [['a timer flag'], ['a serial port', '--entry', 'serial']]) {
      const run = (seconds: number, ...more: string[]) =>
        measureRun(
          [`bench/programs/${program}.s`, '--board', board, '--max-cycles', `${seconds * clock}`, ...entry, ...more],
          CYCLE_LIMIT,
        );
      const [ours, plain] = [run(SECONDS.compared), run(SECONDS.compared, '--engine', 'interpreter')];
      if (ours.cycles !== plain.cycles || ours.instructions !== plain.instructions || ours.stdout !== plain.stdout)
        throw new Error(`${board}, polling ${what}, ends on another cycle than the interpreter`);
      const name = `${board}, polling ${what}`;
      yield {
        name: `${name}: over real time`,
        value: SECONDS.fullSpeed / run(SECONDS.fullSpeed).seconds,
        unit: 'x',
        atLeast: 100,
      };
      const { cpuSeconds, seconds } = run(SECONDS.paced, '--realtime');
      yield {
        name: `${name}: share of a core in real time`,
        value: (100 * cpuSeconds) / seconds,
        unit: '%',
        atMost: 10,
      };
    }
  }
}

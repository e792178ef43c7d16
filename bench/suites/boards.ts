// Firmware under a 1 kHz timer interrupt, against the clock of the real chip. Each time is of the whole process.
import { builtInBoard } from '../../src/boards/registry.ts';
import { coresmith, type Figure, measure } from '../measure.ts';

const BUSY_SECONDS = 120;
const ASLEEP_SECONDS = 300;
const CYCLE_LIMIT = 124;

export async function* figures(): AsyncIterable<Figure> {
  for (const board of ['h8-3292', 'h8-338', 'h8-3048', 'h8-3069f', 'h8-532', 'h8-539']) {
    const { clock } = await builtInBoard(board);
    const speed = (seconds: number, ...more: string[]) => {
      const args = ['run', `examples/timer-tick/${board}.s`, '--board', board, '--max-cycles', `${seconds * clock}`];
      return seconds / measure(coresmith(...args, ...more), { status: CYCLE_LIMIT }).seconds;
    };
    yield { name: `${board}, busy: speed over the real chip's`, value: speed(BUSY_SECONDS), unit: 'x', atLeast: 30 };
    const asleep = 100 / speed(ASLEEP_SECONDS, '--entry', 'rest');
    yield { name: `${board}, asleep between ticks: share of one host core`, value: asleep, unit: '%', atMost: 2 };
  }
}

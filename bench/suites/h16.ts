// Firmware with no wait states, against a 10 MHz chip. Each time is of the whole process.
import { spec } from '../../src/boards/chips/h16/board.ts';
import { coresmith, type Figure, measure } from '../measure.ts';

const SECONDS = 120;
const CYCLE_LIMIT = 124;

export function* figures(): Iterable<Figure> {
  for (const [mode, entry] of Object.entries({ supervisor: 'start', user: 'user' })) {
    const command = coresmith(
      'run',
      'bench/h16-firmware.s',
      '--entry',
      entry,
      '--max-cycles',
      `${SECONDS * spec.clock}`,
    );
    const value = SECONDS / measure(command, { status: CYCLE_LIMIT }).seconds;
    yield { name: `h16, busy in ${mode} mode: speed over the real chip's`, value, unit: 'x', atLeast: 30 };
  }
}

// What history costs. Times are processor time within this process, so that start-up does not flatter the ratios.
import { readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { corpusPrograms } from '../../conformance/shared.ts';
import { builtInBoard } from '../../src/boards/registry.ts';
import { Debugger } from '../../src/debug/debugger.ts';
import { DEFAULT_HISTORY_BYTES } from '../../src/debug/history/timeline.ts';
import { complete } from '../../src/debug/task.ts';
import { loadProgram } from '../../src/program/load.ts';
import { startProgram, type Target } from '../../src/program/start.ts';
import { example } from '../../test/support/firmware.ts';
import { type Figure, geometricMean } from '../measure.ts';

const BILLION = 1e9;
const BOARD_CYCLES = 1e9;
const MIB = 1024 * 1024;

/** The worst case for history: every page of 16 MiB changes all the time. */
const SCRIBBLER = `
_start: move.d  pages,r1
1:      addq    1,r0
        move.d  r0,[r1]
        add.d   64,r1
        cmp.d   pages+0x1000000,r1
        blo     1b
        nop
        ba      _start
        nop
never:  nop
        .bss
pages:  .space  0x1000000
`;

function milliseconds(work: () => unknown): number {
  const before = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

async function start(name: string, bytes: Uint8Array, cpu: string, boardName?: string): Promise<Target> {
  const board = boardName === undefined ? undefined : await builtInBoard(boardName);
  return startProgram(await loadProgram(name, bytes, { cpu, board }), { board });
}

function debugging(target: Target, symbol: string): Debugger {
  const debug = new Debugger(target);
  const address = target.program.symbols.addressOf(symbol);
  if (address === undefined) throw new Error(`${target.program.name} has no ${symbol}`);
  debug.traps.addBreakpoint(address);
  return debug;
}

/** The better of two runs each way. */
async function shareOfSpeed(open: () => Promise<Target>, symbol: string, until = Infinity): Promise<number> {
  let [plain, debugged] = [Infinity, Infinity];
  for (let round = 0; round < 2; round++) {
    const { machine } = await open();
    plain = Math.min(
      plain,
      milliseconds(() => machine.run({ until })),
    );
    const debug = debugging(await open(), symbol);
    debugged = Math.min(
      debugged,
      milliseconds(() => complete(debug.resume(until))),
    );
    if (debug.machine.cycles < 0.99 * machine.cycles) throw new Error(`${symbol} was reached early`);
  }
  return plain / debugged;
}

function bytesInBuffers(): number {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc') as () => void;
  // The second waits for the first to free what it found.
  collect();
  collect();
  return process.memoryUsage().arrayBuffers;
}

function* afterABillion(name: string, debug: Debugger): Iterable<Figure> {
  const before = bytesInBuffers();
  let mostBytes = 0;
  for (const _slice of debug.step(BILLION)) mostBytes = Math.max(mostBytes, debug.timeline.bytes);
  if (debug.machine.instructions !== BILLION) throw new Error(`${name} stopped early`);
  const held = (bytesInBuffers() - before) / MIB;
  const steps = Array.from({ length: 20 }, () => milliseconds(() => complete(debug.stepBack())));
  const atMost = DEFAULT_HISTORY_BYTES / MIB;
  yield { name: `${name}: slowest of 20 steps back after 1e9`, value: Math.max(...steps), unit: 'ms', atMost: 100 };
  yield { name: `${name}: most history, by its own count`, value: mostBytes / MIB, unit: 'MiB', atMost };
  yield { name: `${name}: buffers held at the end, by Node's`, value: held, unit: 'MiB', atMost };
}

export async function* figures(): AsyncIterable<Figure> {
  const speed = (name: string, value: number): Figure => ({
    name: `${name}: share of full speed`,
    value,
    unit: 'x',
    atLeast: 0.5,
  });
  const shares: number[] = [];
  for (const { file, path, cpu } of corpusPrograms('workloads').filter(({ cpu }) => cpu === 'cris')) {
    shares.push(await shareOfSpeed(() => start(file, readFileSync(path), cpu), '_exit'));
    yield speed(file, shares[shares.length - 1]);
  }
  yield speed('their geometric mean', geometricMean(shares));

  const ticking = () => start('tick.s', Buffer.from(example('timer-tick/h8-3069f.s')), 'h8-300h', 'h8-3069f');
  const scribbling = () => start('scribbler.s', new TextEncoder().encode(SCRIBBLER), 'cris');
  yield speed('a board with a timer', await shareOfSpeed(ticking, 'rest', BOARD_CYCLES));
  yield speed('rewriting 16 MiB', await shareOfSpeed(scribbling, 'never', BILLION));
  yield* afterABillion('a board with a timer', debugging(await ticking(), 'rest'));
  yield* afterABillion('rewriting 16 MiB', debugging(await scribbling(), 'never'));
}

import { describeInstruction } from '../../program/describe.ts';
import type { Motion } from '../answers.ts';
import { describeHalt, sourceLineOf } from '../describe.ts';
import { type Context, countOf, type MonitorCommand, printAll } from './command.ts';

/** The source line, if there is one, and the next instruction. */
export function showPlace({ session, target, host }: Context): void {
  const { pc } = target.machine.core;
  const row = target.machine.ending ? sourceLineOf(target, pc) : session.status().place;
  if (row) host.print(`${row.file}:${row.line}  ${host.readSource(row.file)?.[row.line - 1]?.trim() ?? ''}`.trimEnd());
  host.print(`=> ${describeInstruction(target, pc)}`);
}

function moving(motionOf: (context: Context, text: string) => Motion): MonitorCommand['run'] {
  return function* (context, text) {
    const motion = motionOf(context, text);
    context.frame = 0;
    const halt = yield* context.session.move(motion);
    printAll(context, describeHalt(context.target, halt)?.split('\n') ?? []);
    if (halt.reason !== 'exit') showPlace(context);
  };
}

const counted = (kind: 'step' | 'over' | 'line' | 'line-over' | 'back' | 'line-back') =>
  moving((context, text) => ({ kind, count: countOf(context, text, 1) }));

export const runningCommands: MonitorCommand[] = [
  {
    names: ['continue', 'c', 'run'],
    usage: '[CYCLES]',
    summary: 'run until something stops it, or for some cycles; Ctrl-C pauses',
    repeats: true,
    run: moving((context, text) => ({
      kind: 'continue',
      until: context.target.machine.cycles + countOf(context, text, Infinity, Infinity),
    })),
  },
  {
    names: ['step', 's', 'stepi', 'si'],
    usage: '[N]',
    summary: 'run one instruction, or N',
    repeats: true,
    run: counted('step'),
  },
  {
    names: ['next', 'n', 'nexti', 'ni'],
    usage: '[N]',
    summary: 'the same, taking a call as one step',
    repeats: true,
    run: counted('over'),
  },
  {
    names: ['step-line', 'sl'],
    usage: '[N]',
    summary: 'run to another source line',
    repeats: true,
    run: counted('line'),
  },
  {
    names: ['next-line', 'nl'],
    usage: '[N]',
    summary: 'the same, over calls',
    repeats: true,
    run: counted('line-over'),
  },
  {
    names: ['finish', 'out'],
    summary: 'run until this function or handler returns',
    repeats: true,
    run: moving(() => ({ kind: 'out' })),
  },
  {
    names: ['until', 'u'],
    usage: 'PLACE',
    summary: 'run to a place',
    run: moving(({ session, frame }, text) => ({ kind: 'to', address: session.locate(text, 'code', frame) })),
  },
  {
    names: ['back', 'reverse-step', 'rs', 'rsi'],
    usage: '[N]',
    summary: 'undo one instruction, or N',
    repeats: true,
    run: counted('back'),
  },
  {
    names: ['line-back', 'bl', 'reverse-next'],
    usage: '[N]',
    summary: 'go back to the start of the last source line, over calls',
    repeats: true,
    yieldsAbbreviations: true,
    run: counted('line-back'),
  },
  {
    names: ['reverse', 'reverse-continue', 'rc'],
    summary: 'run backwards to the last breakpoint or watchpoint',
    repeats: true,
    run: moving(() => ({ kind: 'reverse' })),
  },
  {
    names: ['goto'],
    usage: 'CYCLE',
    summary: 'go to a cycle in the past or the future, past all breakpoints',
    run: moving(({ session }, text) => ({ kind: 'seek', until: session.evaluate(text) })),
  },
];

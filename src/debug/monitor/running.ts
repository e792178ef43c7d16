import { describeInstruction } from '../../program/describe.ts';
import { describeHalt, sourceLineOf } from '../describe.ts';
import { parseExpression } from '../expression.ts';
import type { Halt } from '../halt.ts';
import { parseLocation } from '../locations.ts';
import type { Task } from '../task.ts';
import { countOf, type MonitorCommand, printAll, type Session } from './command.ts';

/** The source line, if there is one, and the next instruction. */
export function showPlace({ target, host }: Session): void {
  const { pc } = target.machine.core;
  const row = sourceLineOf(target, pc);
  if (row) host.print(`${row.file}:${row.line}  ${host.readSource(row.file)?.[row.line - 1]?.trim() ?? ''}`.trimEnd());
  host.print(`=> ${describeInstruction(target, pc)}`);
}

type Motion = (session: Session, text: string) => Task<Halt>;

function moving(motion: Motion): MonitorCommand['run'] {
  return function* (session, text) {
    const halt = yield* motion(session, text);
    printAll(session, describeHalt(session.target, halt)?.split('\n') ?? []);
    if (halt.reason !== 'exit') showPlace(session);
  };
}

function counted(motion: (session: Session) => Task<Halt>): Motion {
  return function* (session, text) {
    let halt: Halt = { reason: 'arrived' };
    for (let left = countOf(session, text, 1); left > 0 && halt.reason === 'arrived'; left--) {
      halt = yield* motion(session);
      yield;
      if (session.debug.isPausing) return { reason: 'paused' };
    }
    return halt;
  };
}

export const runningCommands: MonitorCommand[] = [
  {
    names: ['continue', 'c', 'run'],
    usage: '[CYCLES]',
    summary: 'run until something stops it, or for some cycles; Ctrl-C pauses',
    repeats: true,
    run: moving((session, text) =>
      session.debug.resume(session.target.machine.cycles + countOf(session, text, Infinity, Infinity)),
    ),
  },
  {
    names: ['step', 's', 'stepi', 'si'],
    usage: '[N]',
    summary: 'run one instruction, or N',
    repeats: true,
    run: moving((session, text) => session.debug.step(countOf(session, text, 1))),
  },
  {
    names: ['next', 'n', 'nexti', 'ni'],
    usage: '[N]',
    summary: 'the same, taking a call as one step',
    repeats: true,
    run: moving(counted(({ debug }) => debug.stepOver())),
  },
  {
    names: ['step-line', 'sl'],
    usage: '[N]',
    summary: 'run to another source line',
    repeats: true,
    run: moving(counted(({ debug }) => debug.stepLine(true))),
  },
  {
    names: ['next-line', 'nl'],
    usage: '[N]',
    summary: 'the same, over calls',
    repeats: true,
    run: moving(counted(({ debug }) => debug.stepLine(false))),
  },
  {
    names: ['finish', 'out'],
    summary: 'run until this function or handler returns',
    repeats: true,
    run: moving(({ debug }) => debug.stepOut()),
  },
  {
    names: ['until', 'u'],
    usage: 'PLACE',
    summary: 'run to a place',
    run: moving(({ debug, target }, text) => debug.runTo(parseLocation(target, text))),
  },
  {
    names: ['back', 'reverse-step', 'rs', 'rsi'],
    usage: '[N]',
    summary: 'undo one instruction, or N',
    repeats: true,
    run: moving((session, text) => session.debug.stepBack(countOf(session, text, 1))),
  },
  {
    names: ['reverse', 'reverse-continue', 'rc'],
    summary: 'run backwards to the last breakpoint or watchpoint',
    repeats: true,
    run: moving(({ debug }) => debug.reverse()),
  },
  {
    names: ['goto'],
    usage: 'CYCLE',
    summary: 'go to a cycle in the past or the future, past all breakpoints',
    run: moving(({ debug, target }, text) => {
      const cycle = parseExpression(target, text).evaluate();
      return debug.goTo({ until: Math.max(cycle, debug.timeline.start.cycles) });
    }),
  },
];

import { InputError } from '../../errors.ts';
import type { StackFrame, Variable } from '../answers.ts';
import { type Context, countOf, type MonitorCommand, printAll } from './command.ts';

const MOST_IN_A_CALL = { most: 4 };

export function frameLine(
  { session }: Context,
  { text, name, isInlined, place, interrupt }: StackFrame,
  index: number,
): string {
  const parameters = name
    ? session
        .variables(index)
        .locals(MOST_IN_A_CALL)
        .filter(({ isParameter }) => isParameter)
    : [];
  const call = name && `${name}(${parameters.map((each) => `${each.name}=${each.value}`).join(', ')})`;
  const notes = [place && `at ${place.file}:${place.line}`, call && `in ${call}`, isInlined && '(inlined)', interrupt];
  return [`#${index} ${text}`, ...notes].filter(Boolean).join(' ');
}

function choose(context: Context, index: number): undefined {
  const { session, host } = context;
  if (index < 0) throw new InputError('frame 0 is the innermost');
  session.variables(index);
  const frame = session.knownFrames(index + 1)?.[index];
  if (!frame) throw new InputError('only a program that was compiled with -g has frames to choose from');
  context.frame = index;
  host.print(frameLine(context, frame, index));
  const source = frame.place && host.readSource(frame.place.file)?.[frame.place.line - 1];
  if (source) host.print(`${frame.place?.line}  ${source.trim()}`);
}

function listing(context: Context, variables: Variable[], what: string): undefined {
  const none =
    context.target.program.debugInfo.length > 0 ? `there are no ${what} here` : 'the program was not compiled with -g';
  return printAll(context, variables.length > 0 ? variables.map(({ name, value }) => `${name} = ${value}`) : [none]);
}

const commands: MonitorCommand[] = [
  {
    names: ['locals', 'args'],
    summary: "show the chosen frame's parameters and locals",
    run: (context) => listing(context, context.session.variables(context.frame).locals(), 'variables'),
  },
  {
    names: ['globals'],
    summary: "show the globals of the chosen frame's file",
    run: (context) => listing(context, context.session.variables(context.frame).globals({ most: 16 }), 'globals'),
  },
  {
    names: ['whatis', 'ptype'],
    usage: 'EXPRESSION',
    summary: 'show its type',
    run: (context, text) =>
      printAll(context, [context.session.variables(context.frame).inspect(text).type ?? 'a plain number']),
  },
  {
    names: ['frame'],
    usage: '[N]',
    summary: 'choose a frame of the backtrace',
    run: (context, text) => choose(context, text === '' ? context.frame : context.session.evaluate(text)),
  },
  {
    names: ['up'],
    usage: '[N]',
    summary: 'choose its caller',
    repeats: true,
    run: (context, text) => choose(context, context.frame + countOf(context, text, 1)),
  },
  {
    names: ['down'],
    usage: '[N]',
    summary: 'choose its callee',
    repeats: true,
    run: (context, text) => choose(context, context.frame - countOf(context, text, 1)),
  },
];

export const variableCommands = commands.map((command) => ({ ...command, yieldsAbbreviations: true }));

import { InputError } from '../../errors.ts';
import { printable } from '../../report/table.ts';
import type { Session } from '../session.ts';
import type { Task } from '../task.ts';
import { callCommand } from './calling.ts';
import { type Context, type MonitorCommand, type MonitorHost, printAll } from './command.ts';
import { deviceCommands } from './devices.ts';
import { lookingCommands } from './looking.ts';
import { rangeCommands } from './ranges.ts';
import { reviewingCommands } from './reviewing.ts';
import { runningCommands, showPlace } from './running.ts';
import { trappingCommands } from './trapping.ts';
import { variableCommands } from './variables.ts';

const NOTATION = [
  'A PLACE is FILE:LINE, :LINE or an expression. Expressions have the operators of C, variables, numbers, registers, flags,',
  'symbols, cycles, instructions, memory as byte[A], word[A] and long[A], and signed values as s8(), s16() and s32().',
];
const MOST_COMPLETIONS = 200;

/** The debugger's commands, as lines of text. */
export class Monitor {
  hasQuit = false;
  /** What an empty line at a prompt stands for. */
  repeatable = '';
  private readonly context: Context;
  private readonly groups: Record<string, MonitorCommand[]> = {
    Running: [...runningCommands, callCommand],
    Stopping: trappingCommands,
    Looking: [...lookingCommands, ...rangeCommands],
    Variables: variableCommands,
    Devices: deviceCommands,
    History: reviewingCommands,
    Other: [
      {
        names: ['help', 'h', '?'],
        usage: '[COMMAND]',
        summary: 'show this',
        run: (context, name) => printAll(context, this.help(name)),
      },
      {
        names: ['quit', 'q', 'exit'],
        summary: 'leave',
        run: () => {
          this.hasQuit = true;
        },
      },
    ],
  };

  constructor(session: Session, host: MonitorHost) {
    // Symbols and source lines come from the program's file, and must not drive the terminal.
    const print = (line: string) => host.print(line.split('\t').map(printable).join('\t'));
    this.context = { session, target: session.target, host: { ...host, print }, frame: 0 };
  }

  showPlace(): void {
    showPlace(this.context);
  }

  /** It throws `InputError` for a bad command, which changes nothing. */
  *execute(line: string): Task<void> {
    const [, name, text] = /^\s*([^\s#][^\s/]*)(.*)$/s.exec(line) ?? [];
    if (!name) return;
    this.repeatable = '';
    const command = this.find(name);
    if (!command.usage && text.trim() !== '') throw new InputError(`"${command.names[0]}" takes nothing after it`);
    const task = command.run(this.context, text.trim());
    if (task) yield* task;
    if (command.repeats) this.repeatable = line;
  }

  /** The words that could finish the last one of `line`, and that word. */
  complete(line: string): [candidates: string[], word: string] {
    const word = /[\w.-]*$/.exec(line)?.[0] ?? '';
    const before = line.slice(0, line.length - word.length).trim();
    const { program, board } = this.context.target;
    const words =
      before === '' || before === 'help'
        ? this.commands.map(({ names }) => names[0])
        : [...program.cpu.registers, ...program.symbols.inOrder, ...(board?.registers ?? [])]
            .map(({ name }) => name)
            .concat(board?.pinNames ?? []);
    const candidates = words.filter((candidate) => candidate.startsWith(word) && printable(candidate) === candidate);
    return [[...new Set(candidates)].sort().slice(0, MOST_COMPLETIONS), word];
  }

  private get commands(): MonitorCommand[] {
    return Object.values(this.groups).flat();
  }

  private find(name: string): MonitorCommand {
    const exact = this.commands.find(({ names }) => names.includes(name.toLowerCase()));
    const all = exact ? [exact] : this.commands.filter(({ names }) => names[0].startsWith(name.toLowerCase()));
    const begun = all.every(({ yieldsAbbreviations }) => yieldsAbbreviations)
      ? all
      : all.filter(({ yieldsAbbreviations }) => !yieldsAbbreviations);
    if (begun.length === 1) return begun[0];
    if (begun.length === 0) throw new InputError(`there is no command "${name}"; try "help"`);
    throw new InputError(`"${name}" could be ${begun.map(({ names }) => names[0]).join(' or ')}`);
  }

  private help(name: string): string[] {
    const spelled = ({ names, usage = '' }: MonitorCommand) => `${names.slice(0, 2).join(', ')} ${usage}`;
    const width = Math.max(...this.commands.map((command) => spelled(command).length));
    const line = (command: MonitorCommand) => `  ${spelled(command).padEnd(width)}  ${command.summary}`;
    if (name) return [line(this.find(name)), `  names: ${this.find(name).names.join(', ')}`];
    return [...Object.entries(this.groups).flatMap(([title, commands]) => [title, ...commands.map(line)]), ...NOTATION];
  }
}

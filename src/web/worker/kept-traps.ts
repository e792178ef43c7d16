// Breakpoints and watchpoints that were set by command, kept as commands so that they follow their labels through edits.
import type { Monitor } from '../../debug/monitor/monitor.ts';
import type { Session } from '../../debug/session.ts';
import { complete } from '../../debug/task.ts';
import type { Trap } from '../../debug/traps.ts';
import { InputError } from '../../errors.ts';
import { hex } from '../../text/hex.ts';
import type { LinePlace } from '../project.ts';

const VERBS = { break: 'break', write: 'watch', read: 'rwatch', access: 'awatch' };
/** A link can carry any text, and only these commands are run from it. */
const SETS_TRAP = /^(break|[ra]?watch) (.*)$/;

export interface TrapChanges {
  added: string[];
  deleted: string[];
  deletedPlaces: LinePlace[];
}

export class KeptTraps {
  private readonly commands = new Map<number, string>();

  constructor(private readonly session: Session) {}

  /** Gives those that this build of the program has no place for. */
  restore(commands: readonly string[], monitor: Monitor): { command: string; cause: string }[] {
    return commands.flatMap((command) => {
      try {
        if (!SETS_TRAP.test(command)) throw new InputError('it is no breakpoint or watchpoint');
        complete(monitor.execute(command));
        this.commands.set(this.session.traps.at(-1)?.id ?? 0, command);
        return [];
      } catch (error) {
        if (error instanceof InputError) return [{ command, cause: error.message }];
        throw error;
      }
    });
  }

  /** What a line of the monitor did to the traps that there were before it. */
  changesBy(line: string, before: readonly Trap[]): TrapChanges {
    const { traps } = this.session;
    const gone = before.filter((trap) => !traps.includes(trap));
    const added = traps.filter((trap) => !before.includes(trap));
    for (const trap of added) this.commands.set(trap.id, this.commandOf(trap, line));
    return {
      added: added.flatMap(({ id }) => this.commands.get(id) ?? []),
      deleted: gone.flatMap(({ id }) => this.commands.get(id) ?? []),
      deletedPlaces: gone.flatMap((trap) => (trap.kind === 'break' && trap.place) || []),
    };
  }

  /** A place that depends on a register would be elsewhere after a restart, so its address is kept. */
  private commandOf(trap: Trap, line: string): string {
    const subject = line
      .replace(/^\s*\S+/, '')
      .replace(/\sif(\s.*)?$/, '')
      .trim();
    const registers = ['pc', 'sp', ...this.session.target.machine.cpu.registers.map(({ name }) => name.toLowerCase())];
    const words = subject.toLowerCase().split(/\W+/);
    const isFixed = subject !== '' && !words.some((word) => registers.includes(word));
    const address = trap.kind === 'break' ? hex(trap.address) : `${hex(trap.address)}, ${trap.size}`;
    return `${VERBS[trap.kind]} ${isFixed ? subject : address}${trap.condition ? ` if ${trap.condition}` : ''}`;
  }
}

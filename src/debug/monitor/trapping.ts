import { InputError } from '../../errors.ts';
import { describeTrap } from '../describe.ts';
import { MAX_WATCHED_BYTES, type Watchpoint } from '../traps.ts';
import { commaParts, countOf, type MonitorCommand, printAll } from './command.ts';

function splitCondition(text: string) {
  const keyword = /(^|\s)if(\s|$)/.exec(text);
  if (!keyword) return { subject: text, condition: undefined };
  const condition = text.slice(keyword.index + keyword[0].length);
  return { subject: text.slice(0, keyword.index), condition };
}

function watching(names: string[], kind: Watchpoint['kind'], what: string): MonitorCommand {
  return {
    names,
    usage: 'WHAT[, BYTES] [if COND]',
    summary: `stop after ${what}`,
    run(context, text) {
      const { target, session } = context;
      const { subject, condition } = splitCondition(text);
      const [place, bytes = ''] = commaParts(subject);
      const { address, size: whole } = session.locateObject(place, context.frame);
      const size = countOf(context, bytes, whole, MAX_WATCHED_BYTES);
      return printAll(context, [
        describeTrap(target, session.addWatchpoint(kind, address, size, condition, context.frame)),
      ]);
    },
  };
}

export const trappingCommands: MonitorCommand[] = [
  {
    names: ['break', 'b'],
    usage: '[PLACE] [if COND]',
    summary: 'stop before an instruction',
    run(context, text) {
      const { target, session } = context;
      const { subject, condition } = splitCondition(text);
      return printAll(context, [describeTrap(target, session.addBreakpoint(subject.trim() || '$pc', condition))]);
    },
  },
  watching(['watch', 'w'], 'write', 'a write'),
  watching(['rwatch'], 'read', 'a read'),
  watching(['awatch'], 'access', 'either'),
  {
    names: ['breaks'],
    summary: 'list the breakpoints and watchpoints',
    run(context) {
      const lines = context.session.traps.map((trap) => describeTrap(context.target, trap));
      return printAll(context, lines.length > 0 ? lines : ['there are no breakpoints or watchpoints']);
    },
  },
  {
    names: ['delete', 'd'],
    usage: '[NUMBER...]',
    summary: 'remove some of them, or all',
    run({ session }, text) {
      const { traps } = session;
      const chosen = (text.match(/[^\s,]+/g) ?? []).map((number) => {
        const trap = traps.find(({ id }) => `${id}` === number);
        if (!trap) throw new InputError(`there is no breakpoint or watchpoint ${number}`);
        return trap;
      });
      for (const trap of chosen.length > 0 ? chosen : traps) session.removeTrap(trap.id);
    },
  },
];

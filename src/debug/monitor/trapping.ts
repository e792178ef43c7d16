import { InputError } from '../../errors.ts';
import { describeTrap } from '../describe.ts';
import { parseExpression } from '../expression.ts';
import { parseAddress, parseLocation } from '../locations.ts';
import { MAX_WATCHED_BYTES, type Watchpoint } from '../traps.ts';
import { commaParts, countOf, type MonitorCommand, printAll, type Session } from './command.ts';

function splitCondition({ target }: Session, text: string) {
  const keyword = /(^|\s)if(\s|$)/.exec(text);
  if (!keyword) return { subject: text, condition: undefined };
  const condition = parseExpression(target, text.slice(keyword.index + keyword[0].length));
  return { subject: text.slice(0, keyword.index), condition };
}

function watching(names: string[], kind: Watchpoint['kind'], what: string): MonitorCommand {
  return {
    names,
    usage: 'ADDRESS[, BYTES] [if COND]',
    summary: `stop after ${what}`,
    run(session, text) {
      const { target, debug } = session;
      const { subject, condition } = splitCondition(session, text);
      const [place, bytes = ''] = commaParts(subject);
      const address = parseAddress(target, place);
      const around = target.program.symbols.nearest(address);
      const wholeObject = around?.offset === 0 && around.symbol.size;
      const size = countOf(session, bytes, wholeObject || 1, MAX_WATCHED_BYTES);
      return printAll(session, [describeTrap(target, debug.traps.addWatchpoint(kind, address, size, condition))]);
    },
  };
}

export const trappingCommands: MonitorCommand[] = [
  {
    names: ['break', 'b'],
    usage: '[PLACE] [if COND]',
    summary: 'stop before an instruction',
    run(session, text) {
      const { target, debug } = session;
      const { subject, condition } = splitCondition(session, text);
      const address = parseLocation(target, subject.trim() || '$pc');
      return printAll(session, [describeTrap(target, debug.traps.addBreakpoint(address, condition))]);
    },
  },
  watching(['watch', 'w'], 'write', 'a write'),
  watching(['rwatch'], 'read', 'a read'),
  watching(['awatch'], 'access', 'either'),
  {
    names: ['breaks'],
    summary: 'list the breakpoints and watchpoints',
    run(session) {
      const lines = session.debug.traps.all.map((trap) => describeTrap(session.target, trap));
      return printAll(session, lines.length > 0 ? lines : ['there are no breakpoints or watchpoints']);
    },
  },
  {
    names: ['delete', 'd'],
    usage: '[NUMBER...]',
    summary: 'remove some of them, or all',
    run({ debug: { traps } }, text) {
      const chosen = (text.match(/[^\s,]+/g) ?? []).map((number) => {
        const trap = traps.all.find(({ id }) => `${id}` === number);
        if (!trap) throw new InputError(`there is no breakpoint or watchpoint ${number}`);
        return trap;
      });
      for (const trap of chosen.length > 0 ? chosen : traps.all) traps.remove(trap);
    },
  },
];

import { InputError } from '../../errors.ts';
import { hex } from '../../text/hex.ts';
import { commaParts, type MonitorCommand, printAll } from './command.ts';

const MAX_CYCLES = 1_000_000_000;

export const callCommand: MonitorCommand = {
  names: ['call'],
  usage: 'PLACE[, VALUE]...',
  summary: 'run a routine with arguments or REGISTER=VALUE; only call/keep changes the machine',
  yieldsAbbreviations: true,
  *run(context, text) {
    const { session, target, frame } = context;
    const [, option, rest] = /^(\/\S*)?\s*(.*)$/s.exec(text) ?? [];
    if (option && option !== '/keep') throw new InputError(`call has no option ${option}, only /keep`);
    const [place, ...parts] = commaParts(rest.replace(/^([\w.$]+)\s*\((.*)\)$/, '$1,$2').replace(/,\s*$/, ''));
    if (place === '') throw new InputError('name a routine, as in "call sum, 1, 2" or "call sum, r6=1"');
    const address = session.locate(place, 'code', frame);
    const [args, given]: [number[], Record<string, number>] = [[], {}];
    for (const part of parts) {
      const [, name, value = part] = /^\$?(\w+)\s*=(?!=)(.*)$/.exec(part) ?? [];
      if (name) given[name] = session.evaluate(value, frame);
      else args.push(session.evaluate(value, frame));
    }
    const before = new Map(session.registers().map(({ name, value }) => [name.toLowerCase(), value]));
    const outcome = yield* session.call(address, { args, registers: given, keep: !!option, maxCycles: MAX_CYCLES });
    if (typeof outcome === 'string') return printAll(context, `${place} did not return: ${outcome}`.split('\n'));
    const { result, cycles, instructions, registers } = outcome;
    const stackNames = ['sp', target.machine.cpu.stackPointer?.name.toLowerCase()];
    const changed = Object.entries(registers)
      .filter(([name, value]) => value !== before.get(name) && !stackNames.some((sp) => sp && name.endsWith(sp)))
      .map(([name, value]) => `${name}=${hex(value)}`);
    const returned = result === undefined ? 'returned' : `returned ${result} (${hex(result)})`;
    printAll(context, [
      `${place} ${returned} after ${cycles} cycles and ${instructions} instructions`,
      ...(changed.length > 0 ? [`  ${changed.join(' ')}`] : []),
    ]);
  },
};

import { InputError } from '../../errors.ts';
import { coverageLines, lcovText } from '../observers/coverage.ts';
import { profileLines, speedscopeText } from '../observers/profile.ts';
import { countOf, filesOf, type MonitorCommand, printAll } from './command.ts';
import { showPlace } from './running.ts';

export const reviewingCommands: MonitorCommand[] = [
  {
    names: ['trace', 't'],
    usage: '[N]',
    summary: 'show the last instructions that ran, and the registers that they changed',
    *run(context, text) {
      printAll(context, yield* context.session.recentInstructions(countOf(context, text, 16, 100_000)));
    },
  },
  {
    names: ['profile'],
    usage: '[FILE.json] [in SPACE]',
    summary: 'show the cycles so far by function, or write them for speedscope',
    *run(context, text) {
      const [, path = text, where] = /^(.*?)(?:^|\s+)in\s+(.+)$/.exec(text) ?? [];
      if (where && !context.target.machine.memory.spaces) throw new InputError('this machine has no address spaces');
      const files = path && filesOf(context, path);
      const space = where ? context.session.evaluate(where) : undefined;
      const profile = yield* context.session.profile(space);
      if (where && profile.cycles === 0) throw new InputError(`address space ${space} has not run`);
      if (files) files.write(path, speedscopeText(profile));
      else printAll(context, profileLines(profile));
    },
  },
  {
    names: ['coverage'],
    usage: '[FILE.info]',
    summary: 'show which code has run so far, or write it as LCOV',
    *run(context, path) {
      const files = path && filesOf(context, path);
      const report = yield* context.session.coverage();
      if (files) files.write(path, lcovText(report));
      else printAll(context, coverageLines(report));
    },
  },
  {
    names: ['history'],
    summary: 'show how far back the run can go',
    run(context) {
      const { cycles, history } = context.session.status();
      const size = `${Math.ceil(history.bytes / 1024)} KiB`;
      return printAll(context, [
        `at cycle ${cycles}; history holds cycles ${history.start} to ${history.end} in ${size}`,
      ]);
    },
  },
  {
    names: ['save'],
    usage: 'FILE',
    summary: 'write a snapshot of the whole machine',
    run(context, path) {
      filesOf(context, path).write(path, context.session.snapshot());
      return printAll(context, [`saved cycle ${context.target.machine.cycles} in ${path}`]);
    },
  },
  {
    names: ['restore'],
    usage: 'FILE',
    summary: 'go on from a snapshot; history starts anew',
    run(context, path) {
      context.session.restore(path, filesOf(context, path).read(path));
      context.frame = 0;
      showPlace(context);
    },
  },
];

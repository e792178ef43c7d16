import { decodeSnapshot, encodeSnapshot } from '../history/snapshot-file.ts';
import { Coverage, coverageLines, lcovText } from '../observers/coverage.ts';
import { InstructionTrace } from '../observers/instruction-trace.ts';
import { Profiler, profileLines, speedscopeText } from '../observers/profile.ts';
import { countOf, filesOf, type MonitorCommand, printAll } from './command.ts';
import { showPlace } from './running.ts';

export const reviewingCommands: MonitorCommand[] = [
  {
    names: ['trace', 't'],
    usage: '[N]',
    summary: 'show the last instructions that ran, and the registers that they changed',
    *run(session, text) {
      const { debug, target, host } = session;
      const { machine } = target;
      const { cycles, instructions, ending } = machine;
      yield* debug.stepBack(countOf(session, text, 16, 100_000));
      const trace = new InstructionTrace(target);
      while (machine.instructions < instructions && !machine.ending && !debug.isPausing) {
        yield* debug.goTo({ untilInstruction: machine.instructions + 1 });
        const line = trace.line();
        if (line === undefined) break;
        host.print(line);
      }
      yield* debug.goTo({ until: cycles });
      machine.ending = ending;
    },
  },
  {
    names: ['profile'],
    usage: '[FILE.json]',
    summary: 'show the cycles so far by function, or write them for speedscope',
    *run(session, path) {
      const { debug, target } = session;
      const files = path && filesOf(session, path);
      const profile = yield* debug.review(() => new Profiler(target, debug.timeline.calls));
      if (files) files.write(path, speedscopeText(profile));
      else printAll(session, profileLines(profile));
    },
  },
  {
    names: ['coverage'],
    usage: '[FILE.info]',
    summary: 'show which code has run so far, or write it as LCOV',
    *run(session, path) {
      const files = path && filesOf(session, path);
      const report = yield* session.debug.review(() => new Coverage(session.target));
      if (files) files.write(path, lcovText(report));
      else printAll(session, coverageLines(report));
    },
  },
  {
    names: ['history'],
    summary: 'show how far back the run can go',
    run(session) {
      const { start, end, now, bytes } = session.debug.timeline;
      const size = `${Math.ceil(bytes / 1024)} KiB`;
      return printAll(session, [
        `at cycle ${now.cycles}; history holds cycles ${start.cycles} to ${end.cycles} in ${size}`,
      ]);
    },
  },
  {
    names: ['save'],
    usage: 'FILE',
    summary: 'write a snapshot of the whole machine',
    run(session, path) {
      filesOf(session, path).write(path, encodeSnapshot(session.target, session.debug.timeline.snapshot()));
      return printAll(session, [`saved cycle ${session.target.machine.cycles} in ${path}`]);
    },
  },
  {
    names: ['restore'],
    usage: 'FILE',
    summary: 'go on from a snapshot; history starts anew',
    run(session, path) {
      session.debug.timeline.load(decodeSnapshot(session.target, path, filesOf(session, path).read(path)));
      showPlace(session);
    },
  },
];

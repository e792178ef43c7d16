// What `run` can measure on the way: a profile, coverage and an instruction trace.

import { CallStack } from '../../debug/call-stack.ts';
import { Coverage, coverageLines, lcovText } from '../../debug/observers/coverage.ts';
import { InstructionTrace } from '../../debug/observers/instruction-trace.ts';
import { Profiler, profileLines, speedscopeText } from '../../debug/observers/profile.ts';
import type { RunLimits } from '../../engine/machine.ts';
import type { Stop } from '../../engine/stop.ts';
import { InputError } from '../../errors.ts';
import type { Target } from '../../program/start.ts';
import { OutputFile, writeAll } from '../host/files.ts';

export interface ObserverFlags {
  profile?: boolean;
  speedscope?: string;
  coverage?: boolean;
  lcov?: string;
  traceInstructions?: string;
}

const TRACE_BUFFER_CHARACTERS = 1 << 16;

export class Observers {
  private readonly profiler?: Profiler;
  private readonly coverage?: Coverage;
  private readonly trace?: InstructionTrace;
  private readonly files: Record<'speedscope' | 'lcov' | 'trace', OutputFile | undefined>;

  constructor(
    private readonly target: Target,
    private readonly flags: ObserverFlags,
  ) {
    if (flags.lcov !== undefined && !target.program.image.lines?.length)
      throw new InputError(`${target.program.name} has no line information for --lcov; --coverage needs none`);
    const open = (path?: string) => (path === undefined ? undefined : new OutputFile(path));
    this.files = { speedscope: open(flags.speedscope), lcov: open(flags.lcov), trace: open(flags.traceInstructions) };
    if (flags.profile || this.files.speedscope) this.profiler = new Profiler(target, new CallStack(target.machine));
    if (flags.coverage || this.files.lcov) this.coverage = new Coverage(target);
    if (this.files.trace) this.trace = new InstructionTrace(target);
  }

  /** Stands in for the machine's own `run`. */
  run({ until = Infinity }: RunLimits): Stop {
    const { machine } = this.target;
    for (let text = ''; ; ) {
      const stop = machine.run({ until, untilInstruction: this.trace && machine.instructions + 1 });
      const line = this.trace?.line();
      if (line) text += `${line}\n`;
      const goesOn = this.coverage?.hear(stop) || (stop.reason === 'limit' && machine.cycles < until);
      if (!goesOn || text.length > TRACE_BUFFER_CHARACTERS) {
        this.files.trace?.write(text);
        text = '';
      }
      if (!goesOn) return stop;
    }
  }

  finish(): void {
    const { flags, files } = this;
    const profile = this.profiler?.finish();
    const report = this.coverage?.finish();
    const print = (lines: string[]) => writeAll(2, `${lines.join('\n')}\n`);
    if (profile && flags.profile) print(profileLines(profile));
    if (report && flags.coverage) print(coverageLines(report));
    if (profile) files.speedscope?.write(speedscopeText(profile));
    if (report) files.lcov?.write(lcovText(report));
    for (const file of Object.values(files)) file?.commit();
  }
}

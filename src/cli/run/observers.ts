// What `run` can measure on the way: a profile, coverage, an instruction trace and hints.

import { CallStack } from '../../debug/call-stack.ts';
import { Coverage, coverageLines, lcovText } from '../../debug/observers/coverage.ts';
import { InstructionTrace } from '../../debug/observers/instruction-trace.ts';
import { Profiler, profileLines, speedscopeText } from '../../debug/observers/profile.ts';
import { SeenFlow } from '../../debug/observers/seen.ts';
import type { RunLoopOptions } from '../../debug/run-loop.ts';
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
  saveHints?: string;
}

const TRACE_BUFFER_CHARACTERS = 1 << 16;

export class Observers {
  private readonly profiler?: Profiler;
  private readonly coverage?: Coverage;
  private readonly trace?: InstructionTrace;
  private readonly seen?: SeenFlow;
  private traceText = '';
  private readonly files: Record<'speedscope' | 'lcov' | 'trace' | 'hints', OutputFile | undefined>;

  constructor(
    target: Target,
    private readonly flags: ObserverFlags,
  ) {
    if (flags.lcov !== undefined && !target.program.image.lines?.length)
      throw new InputError(`${target.program.name} has no line information for --lcov; --coverage needs none`);
    const open = (path?: string) => (path === undefined ? undefined : new OutputFile(path));
    this.files = {
      speedscope: open(flags.speedscope),
      lcov: open(flags.lcov),
      trace: open(flags.traceInstructions),
      hints: open(flags.saveHints),
    };
    if (flags.profile || this.files.speedscope) this.profiler = new Profiler(target, new CallStack(target.machine));
    if (this.files.hints) this.seen = new SeenFlow(target);
    if (flags.coverage || this.files.lcov || this.seen) this.coverage = new Coverage(target, this.seen?.reached);
    if (this.files.trace) this.trace = new InstructionTrace(target);
  }

  /** An instruction trace needs to hear of every instruction. */
  get slice(): RunLoopOptions['slice'] {
    return this.trace && { instructions: 1 };
  }

  /** Hears the end of each slice, and says whether the machine stopped for the observers alone. */
  readonly hear = (stop: Stop): boolean | undefined => {
    const line = this.trace?.line();
    if (line) this.traceText += `${line}\n`;
    if (this.traceText.length > TRACE_BUFFER_CHARACTERS) this.writeTrace();
    return this.coverage?.hear(stop);
  };

  private writeTrace(): void {
    this.files.trace?.write(this.traceText);
    this.traceText = '';
  }

  finish(): void {
    const { flags, files } = this;
    this.writeTrace();
    const profile = this.profiler?.finish();
    const report = this.coverage?.finish();
    const print = (lines: string[]) => writeAll(2, `${lines.join('\n')}\n`);
    if (profile && flags.profile) print(profileLines(profile));
    if (report && flags.coverage) print(coverageLines(report));
    if (profile) files.speedscope?.write(speedscopeText(profile));
    if (report) files.lcov?.write(lcovText(report));
    if (this.seen) files.hints?.write(this.seen.hints());
    for (const file of Object.values(files)) file?.commit();
  }
}

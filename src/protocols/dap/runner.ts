// Runs the machine while requests go on being answered, and tells the client why it stopped.
import type { Motion } from '../../debug/answers.ts';
import { describeHalt } from '../../debug/describe.ts';
import type { Halt } from '../../debug/halt.ts';
import { LiveRun } from '../../debug/live-run.ts';
import { drive, type Task } from '../../debug/task.ts';
import { InputError } from '../../errors.ts';
import type { AdapterHost, Launched } from './host.ts';

export interface RunnerEvents {
  /** Output that has been held back goes out. */
  flush(): void;
  stopped(halt: Halt): void;
  failed(error: unknown): void;
}

export class Runner {
  private running?: Promise<void>;
  private live?: LiveRun<Halt>;
  private isPausing = false;
  private wake = () => {};

  constructor(
    private readonly launched: Launched,
    private readonly host: AdapterHost,
    private readonly events: RunnerEvents,
    private readonly isPaced: boolean,
  ) {}

  get isRunning(): boolean {
    return this.running !== undefined;
  }

  /** It starts once the request has had its response. */
  start(motion: Motion): void {
    if (this.running) throw new InputError('the program is running; pause it first');
    this.isPausing = false;
    this.running = this.host.turn().then(async () => {
      const outcome = await this.perform(motion).catch((error: unknown) => ({ error }));
      this.running = undefined;
      this.events.flush();
      if ('error' in outcome) this.events.failed(outcome.error);
      else this.events.stopped(outcome);
    });
  }

  /** Does a task that takes the machine, such as a command of the monitor. */
  finish<T>(task: Task<T>): Promise<T> {
    if (this.running) throw new InputError('the program is running; pause it first');
    this.isPausing = false;
    return drive(task, () => this.turn());
  }

  async pause(): Promise<void> {
    this.isPausing = true;
    this.launched.session.pause();
    this.live?.pause();
    this.wake();
    await this.running;
  }

  /** Input has been given. */
  notice(): void {
    this.live?.wake();
    this.wake();
  }

  private async turn(): Promise<void> {
    this.events.flush();
    await this.host.turn();
    if (this.isPausing) this.launched.session.pause();
  }

  private async perform(motion: Motion): Promise<Halt> {
    const { session, awaitsInput } = this.launched;
    if (motion.kind === 'continue' && session.target.board) return this.runBoard(session.target.board.spec.clock);
    for (;;) {
      if (this.isPausing) return { reason: 'paused' };
      const halt = await drive(session.move(motion), () => this.turn());
      if (halt.reason !== 'paused' || this.isPausing || !awaitsInput?.()) return halt;
      this.events.flush();
      while (awaitsInput() && !this.isPausing)
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
    }
  }

  private async runBoard(clockHz: number): Promise<Halt> {
    const { session } = this.launched;
    const { machine, board } = session.target;
    const runner = {
      resume: (until: number) => session.move({ kind: 'continue', until }),
      pause: () => session.pause(),
    };
    this.live = new LiveRun(machine, runner, {
      get mayWake() {
        return board?.console !== undefined && board.awaitsSerial(board.console);
      },
      flush: async () => this.events.flush(),
      turn: () => this.host.turn(),
    });
    if (this.isPaced) this.live.setSpeed(clockHz);
    if (this.isPausing) this.live.pause();
    try {
      return await this.live.run();
    } finally {
      this.live = undefined;
    }
  }
}

export function stopText({ session }: Launched, halt: Halt): string | undefined {
  return halt.reason === 'breakpoint' || halt.reason === 'paused' ? undefined : describeHalt(session.target, halt);
}

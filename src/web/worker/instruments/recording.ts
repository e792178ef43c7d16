import type { Board } from '../../../boards/core/board.ts';
import type { BoardOutput } from '../../../boards/core/messages.ts';
import { type SampleOutput, type StreamView, streamDevice } from '../../../boards/io/stream.ts';
import { Transcript } from '../../../debug/history/transcript.ts';
import { Wave } from './wave.ts';

/** A transcript that also keeps each line's edges and every sample, which its one tape of events would soon lose. */
export class Recording extends Transcript {
  readonly pins = new Map<string, Wave>();
  readonly requests = new Map<string, Wave>();
  /** Nothing is known before this cycle and this sample, at which a snapshot was restored. */
  start = { cycle: 0, sample: 0 };
  /** The cycle of the first instruction, from which the command line also counts the samples of a sound. */
  origin = 0;
  answers = new Int16Array();
  private board?: Board;
  private player?: string;
  private recordedTo = 0;

  /** Call it once the session listens, so that the tape has counted each event first. */
  attach(board: Board): void {
    this.board = board;
    this.player = streamDevice(board);
    this.origin = board.machine.cycles;
    this.startAnew(0);
    board.listen((output) => {
      if (this.events.position <= this.recordedTo) return;
      this.recordedTo = this.events.position;
      this.record(output);
    });
  }

  get stream(): StreamView | undefined {
    return this.board?.devices.get(this.player ?? '')?.view?.() as StreamView | undefined;
  }

  startAnew(cycle: number): void {
    const { length = 0, position = 0 } = this.stream ?? {};
    this.pins.clear();
    this.requests.clear();
    this.answers = new Int16Array(length);
    this.start = { cycle, sample: position };
  }

  override forgetUpcoming(): void {
    super.forgetUpcoming();
    const { board } = this;
    if (!board || this.recordedTo === this.events.position) return;
    this.recordedTo = this.events.position;
    const { cycles } = board.machine;
    for (const [name, wave] of this.pins) wave.forgetUpcoming(cycles, board.pinLevel(name));
    for (const { name, isRaised } of board.interruptLines)
      this.requests.get(name)?.forgetUpcoming(cycles, Number(isRaised));
  }

  private record(output: BoardOutput): void {
    if (output.type === 'pin') this.edge(this.pins, output, output.level);
    else if (output.type === 'interrupt' && output.change !== 'taken')
      this.edge(this.requests, output, Number(output.change === 'raised'));
    else if (output.type === 'device' && output.name === this.player)
      this.answers[(this.stream?.position ?? 0) - 1] = (output.data as SampleOutput).value;
  }

  private edge(waves: Map<string, Wave>, { name, cycle }: { name: string; cycle: number }, level: number): void {
    let wave = waves.get(name);
    if (!wave) {
      wave = new Wave(name, waves === this.pins, 1 - level, this.start.cycle, () => this.events.position);
      waves.set(name, wave);
    }
    wave.record(level, cycle, this.recordedTo);
  }
}

// Streams of samples, as they pass between a board and the world.
import type { Board } from '../core/board.ts';

/** The input of a device that plays samples. They are signed 16-bit numbers. */
export interface SampleStream {
  rate: number;
  samples: ArrayLike<number>;
}

/** Such a device has one of these for each sample that it has played. The run ends after the last. */
export interface SampleOutput {
  kind: 'sample';
  value: number;
}

export interface StreamView {
  kind: 'stream';
  rate: number;
  length: number;
  position: number;
}

/** The name of the board's device that plays samples, if it has one. */
export function streamDevice(board: Board): string | undefined {
  return [...board.devices].find(([, device]) => (device.view?.() as StreamView | undefined)?.kind === 'stream')?.[0];
}

/** Starts a stream. The result gives what the program has sent back so far. */
export function playSamples(board: Board, stream: SampleStream): () => Int16Array {
  const name = streamDevice(board) ?? 'codec';
  board.input({ type: 'device', name, data: stream });
  const answers = new Int16Array(stream.samples.length);
  let count = 0;
  board.listen((output) => {
    if (output.type === 'device' && output.name === name) answers[count++] = (output.data as SampleOutput).value;
  });
  return () => answers.subarray(0, count);
}

import type { Part } from '../../engine/machine.ts';

/** The far end of a serial port. The device does the timing. */
export interface SerialLine {
  /** How many bytes the world has sent that the device has not taken. */
  readonly waiting: number;
  /** Replace it to say when input could wake a sleeping chip, so that a run does not wait for it in vain. */
  canWake: () => boolean;
  take(): number | undefined;
  send(byte: number): void;
}

export class SerialPort implements SerialLine, Part {
  state = { queue: [] as number[], taken: 0 };
  canWake = () => true;

  constructor(
    readonly send: (byte: number) => void,
    private readonly onInput: () => void,
  ) {}

  get waiting(): number {
    return this.state.queue.length - this.state.taken;
  }

  take(): number | undefined {
    const { state } = this;
    if (this.waiting === 0) return undefined;
    const byte = state.queue[state.taken++];
    if (state.taken * 2 >= state.queue.length) this.state = { queue: state.queue.slice(state.taken), taken: 0 };
    return byte;
  }

  add(bytes: readonly number[]): void {
    for (const byte of bytes) this.state.queue.push(byte & 0xff);
    this.onInput();
  }
}

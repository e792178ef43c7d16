// Ethernet frames, as they pass between a board and the world: from the destination address on, without a checksum.
import { InputError } from '../../errors.ts';
import { portableCrc32 } from '../../trace/native/format.ts';
import type { Board } from '../core/board.ts';
import type { BoardInput } from '../core/messages.ts';

/** `mostBytes` is our own limit, beyond any frame that a real network carries. */
export const FRAME = { headerBytes: 14, leastBytes: 60, checksumBytes: 4, mostBytes: 16_384 } as const;

/** The input and the output of an Ethernet interface. */
export interface Frame {
  kind: 'frame';
  bytes: Uint8Array;
  /** In an output: the interface has received it, not sent it. */
  isIncoming?: boolean;
}

export interface EthernetView {
  kind: 'ethernet';
  /** How many frames are on their way in. */
  waiting: number;
}

/** A board's Ethernet interface, as the world sees it. */
export interface EthernetPort {
  readonly waiting: number;
  inputOf(bytes: Uint8Array): BoardInput;
  listen(onFrame: (frame: Frame, cycle: number) => void): void;
}

export function ethernetOf(board: Board): EthernetPort | undefined {
  for (const [name, device] of board.devices) {
    if ((device.view?.() as EthernetView | undefined)?.kind !== 'ethernet') continue;
    return {
      get waiting() {
        return (device.view?.() as EthernetView | undefined)?.waiting ?? 0;
      },
      inputOf: (bytes) => ({ type: 'device', name, data: { kind: 'frame', bytes } satisfies Frame }),
      listen: (onFrame) =>
        void board.listen((output) => {
          if (output.type === 'device' && output.name === name) onFrame(output.data as Frame, output.cycle);
        }),
    };
  }
  return undefined;
}

export function frameOf(data: unknown): Uint8Array | undefined {
  const { kind, bytes } = (data ?? {}) as Partial<Frame>;
  return kind === 'frame' && bytes ? Uint8Array.from(bytes) : undefined;
}

/** A frame in timed input: pairs of hex digits, which blanks or colons may separate. */
export function parseFrame(text: string): Frame {
  const digits = text.replace(/[\s:]/g, '');
  if (/[^\da-f]/i.test(digits) || digits.length % 2 !== 0 || digits.length < 2 * FRAME.headerBytes)
    throw new InputError(`expected a frame of at least ${FRAME.headerBytes} bytes in hex, such as ffffffffffff 02...`);
  return { kind: 'frame', bytes: Uint8Array.from(digits.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16)) };
}

export function padded(frame: Uint8Array): Uint8Array {
  if (frame.length >= FRAME.leastBytes) return frame;
  const longer = new Uint8Array(FRAME.leastBytes);
  longer.set(frame);
  return longer;
}

export function withChecksum(frame: Uint8Array): Uint8Array {
  const whole = new Uint8Array(frame.length + FRAME.checksumBytes);
  whole.set(frame);
  new DataView(whole.buffer).setUint32(frame.length, portableCrc32(frame, 0), true);
  return whole;
}

// `--pcap-in`: plays a capture into a board's Ethernet interface.
import type { Board } from '../../boards/core/board.ts';
import { type EthernetPort, ethernetOf } from '../../boards/io/ethernet.ts';
import { readCapture } from '../../boards/io/pcap.ts';
import { InputError } from '../../errors.ts';
import { parseDuration, parseNumber } from '../../text/numbers.ts';
import { displayName, readInput } from '../host/files.ts';
import { printWarning } from '../terminal/messages.ts';

/** A capture whose times are below this is one of ours, which count from power-up. */
const DAY_SECONDS = 86_400;

export function requireEthernet(board: Board | undefined, flag: string): EthernetPort {
  const port = board && ethernetOf(board);
  if (!port) throw new InputError(`${flag} needs a board with Ethernet, such as etrax100lx`);
  return port;
}

/** Takes `FILE[@TIME]` apart. */
export function splitCaptureRequest(request: string): { path: string; time?: string } {
  const [, path, time] = /^(.+)@([\d.]+ ?[a-zµ]*)$/.exec(request) ?? [];
  return path === undefined ? { path: request } : { path, time };
}

export function playCapture(board: Board | undefined, request: string): void {
  const port = requireEthernet(board, '--pcap-in');
  const { clock } = (board as Board).spec;
  const { path, time } = splitCaptureRequest(request);
  const { frames, notes } = readCapture(displayName(path), readInput(path));
  for (const note of notes) printWarning(note);
  const first = frames.reduce((least, { seconds }) => Math.min(least, seconds), Infinity);
  const start =
    time === undefined ? (first < DAY_SECONDS ? first * clock : 0) : (parseNumber(time) ?? parseDuration(time, clock));
  if (start === undefined) throw new InputError(`--pcap-in ${request}: expected a time after the @, such as 2.5s`);
  board?.scheduleMore(
    frames.map(({ seconds, bytes }) => ({
      cycle: Math.round(start + (seconds - first) * clock),
      input: port.inputOf(bytes),
    })),
  );
}

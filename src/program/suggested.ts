import { decodeText } from '../text/decode.ts';
import { isSource } from './recognise.ts';

const HEAD_BYTES = 8192;

/** The processor and board of the `coresmith run` command that a source shows in a comment, for an editor to go by. */
export function suggestedOptions(name: string, bytes: Uint8Array): { cpu?: string; board?: string } {
  const [command = ''] =
    (isSource(name, bytes) && /\bcoresmith (?:run|debug) .*/.exec(decodeText(bytes.subarray(0, HEAD_BYTES)))) || [];
  const [cpu, board] = ['cpu', 'board'].map((option) => new RegExp(`--${option}[ =]([\\w./-]+)`).exec(command)?.[1]);
  return { cpu, board };
}

// Memory and disassembly. References count bytes.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { placeOf } from '../../debug/describe.ts';
import { peekBytes } from '../../debug/inspect.ts';
import { disassemble, instructionsBefore } from '../../debug/listing.ts';
import type { Session } from '../../debug/session.ts';
import { InputError } from '../../errors.ts';
import { hex } from '../../text/hex.ts';
import type { Arguments } from '../arguments.ts';

const MOST_BYTES = 1 << 20;
const MOST_INSTRUCTIONS = 10_000;

export function readMemory({ target }: Session, given: Arguments): DebugProtocol.ReadMemoryResponse['body'] {
  const [address, count] = [given.address('memoryReference'), given.count('count', MOST_BYTES)];
  const bytes = address < 0 ? new Uint8Array() : peekBytes(target.machine, address, count);
  const data = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
  return { address: hex(Math.max(address, 0)), data, unreadableBytes: count - bytes.length };
}

export function writeMemory(session: Session, given: Arguments): DebugProtocol.WriteMemoryResponse['body'] {
  const data = given.required('data', 'string');
  if (data.length > 2 * MOST_BYTES || data.length % 4 !== 0 || !/^[a-z\d+/]*={0,2}$/i.test(data))
    throw new InputError(`"data" must be base64, of at most ${MOST_BYTES} bytes`);
  const bytes = Uint8Array.from(atob(data), (character) => character.charCodeAt(0));
  session.writeMemory(given.address('memoryReference'), bytes);
  return { bytesWritten: bytes.length };
}

/** The client is promised exactly the count that it asks for, so what has no memory is filled in. */
export function instructions(
  { target }: Session,
  given: Arguments,
  sourceOf: (place?: { file: string; line: number }) => { source?: DebugProtocol.Source; line: number },
): DebugProtocol.DisassembledInstruction[] {
  const { bytesPerAddress, unitBytes } = target.machine.cpu.encoding;
  const address = Math.floor(given.address('memoryReference') / bytesPerAddress);
  const count = given.count('instructionCount', MOST_INSTRUCTIONS);
  const offset = given.optional('instructionOffset', 'number') ?? 0;
  if (Math.abs(offset) > MOST_INSTRUCTIONS)
    throw new InputError(`"instructionOffset" is past the limit of ${MOST_INSTRUCTIONS}`);
  const before = instructionsBefore(target, address, Math.max(-offset, 0));
  const rows = [...before, ...disassemble(target, address, Math.max(offset + count, 0))];
  return Array.from({ length: count }, (_, index) => {
    const at = before.length + offset + index;
    const row = rows[at];
    if (!row) {
      const nearest = (at < 0 ? rows[0] : rows.at(-1))?.address ?? address;
      const place = nearest * bytesPerAddress + (at < 0 ? at : at - rows.length + 8) * unitBytes;
      return { address: place < 0 ? '-1' : hex(place), instruction: '(no memory)', presentationHint: 'invalid' };
    }
    const { source: location, line } = sourceOf(placeOf(target, row.address));
    const instructionBytes = row.bytes.replace(/..(?!$)/g, '$& ');
    return {
      address: hex(row.address * bytesPerAddress),
      instruction: row.text,
      instructionBytes,
      symbol: row.label,
      ...(location && { location, line }),
    };
  });
}

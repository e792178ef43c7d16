import type { NumberOperand } from '../isa/operands.ts';
import type { Instruction } from '../isa/variant.ts';
import { type Areas, Mark } from './areas.ts';
import { stringSize } from './strings.ts';

/** Below this, a number is far more likely a count than an address. */
export const LOWEST_LIKELY_ADDRESS = 0x100;
const NONE: readonly number[] = [];
const LARGEST_LIKELY_FRAME = 0x400;

/** Whether an immediate or an offset is wide and large enough to be an address. */
export function mayBeAddress(areas: Areas, value: number, { bits }: NumberOperand): boolean {
  const isByteAddressed = areas.cpu.encoding.bytesPerAddress === 1;
  return (
    isByteAddressed && bits >= areas.pointerSize * 8 && (value >= LOWEST_LIKELY_ADDRESS || startsString(areas, value))
  );
}

function startsString(areas: Areas, address: number): boolean {
  if (areas.markAt(address) === Mark.Text) return true;
  return stringSize(areas, address) > 0 && stringSize(areas, address - 1) === 0;
}

/** On a processor with 16-bit addresses, a large negative displacement is an address in the upper half. */
export function asAddress({ cpu }: Areas, value: number): number {
  return cpu.addressBits <= 16 && value < -LARGEST_LIKELY_FRAME ? value & 0xffff : value;
}

/** The numbers in an instruction that may be addresses within the image, other than where it jumps. */
export function addressesIn(areas: Areas, { variant, values }: Instruction): readonly number[] {
  let addresses = NONE;
  for (let index = 0; index < values.length; index++) {
    const { type } = variant.fields[index];
    if (type.kind !== 'number' || type.role === 'target') continue;
    const address = asAddress(areas, values[index]);
    if (mayBeAddress(areas, address, type) && areas.at(address)) addresses = [...addresses, address];
  }
  return addresses;
}

/** Whether its bytes mean something else at another address. */
export function isRelative({ variant }: Instruction): boolean {
  return variant.fields.some(({ type }) => type.kind === 'number' && (type.relativeTo || type.role === 'target'));
}

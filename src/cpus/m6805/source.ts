import type { Cpu } from '../../isa/public.ts';
import { LATER_MNEMONICS } from './family.ts';

const ROM = { start: 0x080, end: 0xf30 };
const ADDRESS_COUNT = 0x1000;

export const source: Cpu['source'] = {
  vendorDialect: 'motorola',
  relativesMnemonics: LATER_MNEMONICS,
  familyAddressCount: 0x10000,
  misplaced({ address, section }) {
    // An image of the whole ROM runs through the self-check area on purpose.
    const hasOverflowed = address === ROM.end && section.start < ROM.end && section.end !== ADDRESS_COUNT;
    if (!hasOverflowed) return undefined;
    const excess = section.end - ROM.end;
    return {
      error: `the program is ${excess} byte${excess === 1 ? '' : 's'} too large for its ROM, which has ${ROM.end - ROM.start} bytes and ends at $F2F`,
    };
  },
};

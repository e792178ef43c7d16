import { programCases } from '../programs.ts';

const SHORT_ADDRESS = 'it stores at 0x0020 and reads back through @0x20:8, which the manual puts in the last 256 bytes';

export const cases = () =>
  programCases('h8-sim', {
    'band-h8-300.elf': SHORT_ADDRESS,
    'band-h8-300h.elf': SHORT_ADDRESS,
    'biand-h8-300.elf': SHORT_ADDRESS,
    'biand-h8-300h.elf': SHORT_ADDRESS,
  });

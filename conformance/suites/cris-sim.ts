import { programCases } from '../programs.ts';

export const cases = () =>
  programCases('cris-sim', {
    'ccr-v10.elf': 'expects CLEARF and MOVE to CCR to change the M flag, which the manual says that they leave alone',
  });

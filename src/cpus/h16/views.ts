import { type Core, type Register, type RegisterView, viewOf } from '../../isa/index.ts';
import { ringBankCell, supervisorStackPointer, userStackPointer } from './banks.ts';
import { writeModeRegister } from './control-registers.ts';
import { routine } from './execution.ts';
import {
  BANKS,
  BMR,
  BSP,
  C,
  CBNR,
  CX,
  EBR,
  GBNR,
  IBR,
  IF,
  INTERRUPT_MASK,
  N,
  R,
  RBR,
  S,
  T,
  V,
  VBNR,
  writeSr,
  Z,
} from './registers.ts';

const SR_FIELDS: [Register, number][] = [
  [C, 0],
  [V, 1],
  [Z, 2],
  [N, 3],
  [CX, 4],
  [INTERRUPT_MASK, 8],
  [IF, 12],
  [S, 13],
  [T, 15],
];
const loadSr = routine((x, word) => writeSr(x.m, word));

const sr: RegisterView = {
  name: 'sr',
  bits: 16,
  flags: 'C V Z N CX - - - I0 I1 I2 - IF S - T'.split(' ').map((name) => (name === '-' ? undefined : name)),
  read: (core) => SR_FIELDS.reduce((word, [register, position]) => word | (core.get(register) << position), 0),
  write: (core, word) => core.perform(loadSr, word),
};

const pc: RegisterView = {
  name: 'pc',
  bits: 32,
  read: (core) => core.pc,
  write(core, address) {
    core.pc = address;
  },
};

const stackView = (name: string, find: (core: Core) => Register): RegisterView => ({
  name,
  bits: 32,
  read: (core) => core.get(find(core)),
  write: (core, content) => core.set(find(core), content),
});

const modeView = (register: Register): RegisterView => ({
  ...viewOf(register),
  write: (core, content) => writeModeRegister(core, register, content),
});

function ringViews(prefix: string, behind: number): RegisterView[] {
  const bank = (core: Core) => ringBankCell(core.get(CBNR) - behind);
  return R.map((_, n) => ({
    name: `${prefix}${n}`,
    bits: 32,
    read: (core) => core.cells(BANKS)[bank(core) + n] >>> 0,
    write(core, content) {
      core.cells(BANKS)[bank(core) + n] = content;
    },
  }));
}

export const registerViews: RegisterView[] = [
  ...R.map((register) => viewOf(register)),
  pc,
  sr,
  stackView('ssp', supervisorStackPointer),
  stackView('usp', userStackPointer),
  ...[BMR, GBNR, RBR, IBR].map(modeView),
  ...[EBR, CBNR, VBNR, BSP].map((register) => viewOf(register)),
  ...ringViews('cr', 0),
  ...ringViews('pr', 1),
];

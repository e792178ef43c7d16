import { type Core, flagsView, pcView, type Register, type RegisterView, viewOf } from '../../isa/public.ts';
import { ringBankCell, supervisorStackPointer, userStackPointer } from './banks.ts';
import { writeModeRegister } from './control-registers.ts';
import { routine } from './execution.ts';
import { BANKS, BMR, BSP, CBNR, EBR, GBNR, IBR, R, RBR, SR_LAYOUT, VBNR, writeSr } from './registers.ts';

const loadSr = routine((x, word) => writeSr(x.m, word));

const sr: RegisterView = { ...flagsView('sr', 16, SR_LAYOUT), write: (core, word) => core.perform(loadSr, word) };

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
  pcView(32),
  sr,
  stackView('ssp', supervisorStackPointer),
  stackView('usp', userStackPointer),
  ...[BMR, GBNR, RBR, IBR].map(modeView),
  ...[EBR, CBNR, VBNR, BSP].map((register) => viewOf(register)),
  ...ringViews('cr', 0),
  ...ringViews('pr', 1),
];

import { type Core, either, type Form, type Term } from '../../isa/public.ts';
import { RING_BANKS, ringBankCell, switchBank } from './banks.ts';
import { type Execution, routine } from './execution.ts';
import { list, listed, register } from './fields.ts';
import { instruction } from './instruction.ts';
import { BANKS, BSP, CBNR, GBNR, VBNR } from './registers.ts';

const storeCell = routine((x, cell, address) => x.store(address, 4, x.m.getCell(BANKS, cell)));
const loadCell = routine((x, cell, address) => x.m.setCell(BANKS, cell, x.load(address, 4)));

/** A bank's R15 lists the other registers that are worth keeping. */
const kept = (core: Core, bank: number) => listed(core.cells(BANKS)[bank + 15] & 0x7fff);

const [ICBN_CYCLES, DCBN_CYCLES] = [3, 5];

function spill(core: Core): void {
  const bank = ringBankCell(core.get(VBNR));
  core.set(VBNR, core.get(VBNR) + 1);
  const numbers = [...kept(core, bank), 15];
  const top = core.get(BSP);
  for (const [index, n] of numbers.entries()) core.perform(storeCell, bank + n, top - 4 * (index + 1));
  core.set(BSP, top - 4 * numbers.length);
  core.addCycles(4 * numbers.length + 12 - ICBN_CYCLES);
}

function refill(core: Core): void {
  core.set(VBNR, core.get(VBNR) - 1);
  const bank = ringBankCell(core.get(VBNR));
  const top = core.get(BSP);
  core.perform(loadCell, bank + 15, top);
  const numbers = kept(core, bank).reverse();
  for (const [index, n] of numbers.entries()) core.perform(loadCell, bank + n, top + 4 * (index + 1));
  core.set(BSP, top + 4 * (numbers.length + 1));
  core.addCycles(5 * (numbers.length + 1) + 16 - DCBN_CYCLES);
}

/** Moves CBNR, and says whether it has met VBNR. */
function turnRing({ m }: Execution, by: number) {
  m.set(CBNR, m.get(CBNR).add(by));
  return m
    .get(CBNR)
    .xor(m.get(VBNR))
    .and(RING_BANKS - 1)
    .not();
}

const selectBank = (core: Core, number: number, carried: number) => switchBank(core, GBNR, number, carried);

function enterBank(x: Execution, number: Term, carried = 0): void {
  x.m.helper(selectBank, number, carried);
  x.cycles(6 * listed(carried).length);
}

function change(x: Execution, number: Term, carried?: number): void {
  x.push(x.m.get(GBNR), 1);
  enterBank(x, number, carried);
}

const isPrivileged = () => true;
const cgbn = { summary: 'Push and change the global bank number', mnemonics: ['cgbn'], isPrivileged };
const pgbn = { summary: 'Pull the global bank number', mnemonics: ['pgbn'], isPrivileged };

/** Sections 16.3.37 (ICBN), 16.3.30 (DCBN), 16.3.22 (CGBN) and 16.3.62 (PGBN). */
export const bankForms: Form[] = [
  instruction({
    summary: 'Enter the next ring bank, spilling the oldest if need be',
    mnemonics: ['icbn'],
    bits: '0xfd',
    cycles: ICBN_CYCLES,
    needsRing: true,
    effect: (x) => x.m.when(turnRing(x, 1), () => x.m.helper(spill)),
  }),
  instruction({
    summary: 'Go back to the previous ring bank, refilling the one before it if need be',
    mnemonics: ['dcbn'],
    bits: '0xfe',
    cycles: DCBN_CYCLES,
    needsRing: true,
    effect: (x) => x.m.when(turnRing(x, -1).and(x.m.get(CBNR).ne(0)), () => x.m.helper(refill)),
  }),
  instruction({
    ...cgbn,
    syntax: '{n}',
    bits: '0xe4 ---- nnnn',
    operands: { n: register },
    cycles: 8,
    effect: (x, { n }) => change(x, x.register(n)),
  }),
  instruction({
    ...cgbn,
    syntax: '{n},{l}',
    bits: '0xe5 ---- nnnn l:16',
    operands: { n: register, l: list },
    cycles: 14,
    effect: (x, { n, l }) => change(x, x.register(n), l),
  }),
  instruction({
    ...cgbn,
    syntax: '#{k}',
    bits: '0xe6 k:8',
    operands: { k: either(8) },
    cycles: 7,
    effect: (x, { k }) => change(x, k),
  }),
  instruction({
    ...cgbn,
    syntax: '#{k},{l}',
    bits: '0xe7 k:8 l:16',
    operands: { k: either(8), l: list },
    cycles: 13,
    effect: (x, { k, l }) => change(x, k, l),
  }),
  instruction({ ...pgbn, bits: '0xe8', cycles: 9, effect: (x) => enterBank(x, x.pop(1)) }),
  instruction({
    ...pgbn,
    syntax: '{l}',
    bits: '0xe9 l:16',
    operands: { l: list },
    cycles: 12,
    effect: (x, { l }) => enterBank(x, x.pop(1), l),
  }),
];

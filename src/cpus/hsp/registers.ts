import { type Core, type Register, type RegisterView, StateLayout, viewOf } from '../../isa/public.ts';
import { ADDRESS_BITS } from './memory-map.ts';

export const state = new StateLayout();

/** Fixed-point operations use the mantissa alone. */
export interface WideRegister {
  mantissa: Register;
  exponent: Register;
}

const wide = (name: string): WideRegister => ({
  mantissa: state.register(name, 16),
  exponent: state.register(`${name}e`, 4),
});

export const ACCUMULATORS = { a: wide('a'), b: wide('b') };
export const P = wide('p');
export const DREG = state.register('dreg', 16);
export const GR = state.file('gr', 4, 16);
export const RA = state.register('ra', 6);
export const RB = state.register('rb', 6);
export const RO = state.register('ro', 6);
export const RC = state.register('rc', 6);
export const STACK = state.file('stack', 2, ADDRESS_BITS);
export const C = state.flag('C');
export const N = state.flag('N', { keptAs: 'sign' });
export const Z = state.flag('Z', { keptAs: 'zero' });
/** The instruction at PC follows RPT, and has passes to go. */
export const REPEATING = state.flag('repeating', { usually: 0 });

export const IR = state.register('ir', 16);
export const OR = state.register('or', 16);
export const SIR = state.register('sir', 16);
export const SOR = state.register('sor', 16);

export const CTR = state.register('ctr', 8);
export const CTR_BIT = { dma: 0, saturate: 1, transferRequest: 4, bitIo: 5, wordTransfers: 7 } as const;
export const CTR_MASK = 0b1011_0011;
/** Something outside pulls the open-drain bit I/O pin low. */
export const BIT_IO_PULLED = state.flag('bit I/O pulled low');

/** Bits 2-0 of STR. A program can only clear them, so it never lets an interrupt in through them. */
export const TRANSFERS_ENDED = state.register('transfers ended', 3);
export const ENDED = { parallel: 1, serialIn: 2, serialOut: 4 } as const;
/** Bits 7-3 of STR, in place. */
export const MASKS = state.register('masks', 8, { gatesInterrupts: true });
export const MASKS_MASK = 0xf8;
export const GLOBAL_MASK_BIT = 3;
/** The mask of each transfer lies this far above its flag. */
export const FLAG_TO_MASK = 4;

/** The condition code register, from bit 0. */
export const FLAGS = [Z, N, C];

/** What the processor tells its board with `core.signal`, as the instruction ends. */
export const SIGNALS = {
  serialRead: 'SIR read',
  serialWritten: 'SOR written',
  parallelRead: 'IR read',
  parallelWritten: 'OR written',
  controlWritten: 'CTR written',
} as const;

const viewsOf = (...registers: Register[]) => registers.map((register) => viewOf(register));

export const registerViews: RegisterView[] = [
  ...[ACCUMULATORS.a, ACCUMULATORS.b, P].flatMap(({ mantissa, exponent }) => viewsOf(mantissa, exponent)),
  ...viewsOf(DREG, RA, RB, RO, RC, ...GR),
  {
    name: 'pc',
    bits: 16,
    read: (core) => core.pc,
    write(core: Core, address: number) {
      core.pc = address;
    },
  },
  ...viewsOf(...STACK),
  {
    name: 'ccr',
    bits: 3,
    flags: FLAGS.map(({ name }) => name),
    read: (core) => FLAGS.reduce((bits, flag, bit) => bits | (core.get(flag) << bit), 0),
    write(core, bits) {
      for (const [bit, flag] of FLAGS.entries()) core.set(flag, (bits >> bit) & 1);
    },
  },
  {
    name: 'str',
    bits: 8,
    flags: ['PF', 'SIF', 'SOF', 'IM', 'IP', 'ISI', 'ISO', 'UF'],
    read: (core) => core.get(MASKS) | core.get(TRANSFERS_ENDED),
    write(core, bits) {
      core.set(MASKS, bits & MASKS_MASK);
      core.set(TRANSFERS_ENDED, bits);
    },
  },
  { ...viewOf(CTR), flags: ['DMA', 'OVFP', undefined, undefined, 'TxRQ', 'BIT', undefined, 'WORD'] },
  ...viewsOf(IR, OR, SIR, SOR),
];

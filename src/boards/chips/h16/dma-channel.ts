import type { IoRegister } from '../../core/device.ts';
import { held } from './held.ts';

export const CHCRA = {
  MRC: 0x8000,
  MS1: 0x4000,
  MS: 0x6000,
  DPS: 0x200,
  OPS: 0x100,
  RQS: 0x80,
  BM: 0x40,
  DIR: 0x20,
  P: 0x10,
  BIE: 8,
  BTF: 4,
  TIE: 2,
  TF: 1,
};
export const CHCRB = { DS1: 0x2000, DS: 0x3000, DBER: 0x800 };
/** The DC field. The first two are single address modes, in which DACK selects the device. */
export const DEVICE = { single: 0, singleContinuing: 1, dualOnPin: 4, serial: 5, timer: 6, auto: 7 };

const FLAGS = CHCRA.BTF | CHCRA.TF;

export const newChannel = () => ({
  madr: 0,
  dadr: 0,
  etcr: 0,
  ntcr: 0,
  chcra: 0,
  chcrb: 0,
  /** DE and SUC. */
  isOn: false,
  succeeds: false,
  /** The flags that were set when CHCRA was last read. Only they can be cleared. */
  seen: 0,
  hasNextBlock: false,
  hasEdge: false,
  /** 1 while the other byte of a 16-bit port at a fixed address has its turn. */
  lane: 0,
  supplied: [] as number[],
});

export type Channel = ReturnType<typeof newChannel>;

export const deviceOf = ({ chcra }: Channel) => (chcra >> 10) & 7;

export function transferSize(channel: Channel): 1 | 2 {
  return channel.chcra & (deviceOf(channel) < DEVICE.dualOnPin ? CHCRA.DPS : CHCRA.DPS | CHCRA.OPS) ? 1 : 2;
}

/** Updates the registers that belong to one side's bus cycle, whether or not it ends in a fault. */
export function countCycle(channel: Channel, side: 'memory' | 'device'): void {
  const size = transferSize(channel);
  if (side === 'memory') {
    channel.madr = (channel.madr + (channel.chcra & CHCRA.MRC ? -size : size)) >>> 0;
    return;
  }
  // An 8-bit port has its bytes at every other address.
  const deviceStep = [1, -1, 0, 0][channel.chcrb >> 14] * (channel.chcra & CHCRA.DPS ? 2 : size);
  if (deviceOf(channel) >= DEVICE.dualOnPin) channel.dadr = (channel.dadr + deviceStep) >>> 0;
  if (deviceStep === 0 && (channel.chcra & (CHCRA.DPS | CHCRA.OPS)) === CHCRA.OPS) channel.lane ^= 1;
  channel.etcr = (channel.etcr - 1) & 0xffff;
}

/** Says whether a transfer was the last, and moves on to the next block. `isCutShort` is the DONE input. */
export function finishTransfer(channel: Channel, isCutShort: boolean): boolean {
  if (channel.etcr !== 0 && !isCutShort) return false;

  const continues = deviceOf(channel) === DEVICE.singleContinuing && (channel.hasNextBlock || channel.succeeds);
  if (continues && !isCutShort) {
    Object.assign(channel, { madr: channel.dadr, etcr: channel.ntcr, ntcr: 0, hasNextBlock: channel.succeeds });
    channel.chcra = (channel.chcra & ~CHCRA.MS) | ((channel.chcrb & CHCRB.DS) << 1) | CHCRA.BTF;
    return false;
  }
  channel.chcra |= CHCRA.TF;
  channel.isOn = false;
  return true;
}

export function channelRegisters(k: number, channel: () => Channel, changed: () => void): IoRegister[] {
  const at = (name: string, offset: number, size: 2 | 4, bits?: string) => ({
    name: name + k,
    offset: 16 * k + offset,
    size,
    bits,
  });
  /** An access to a count's low byte clears a flag that the program has seen. */
  function touch(flag: number, mask: number): void {
    if (!(mask & 0xff)) return;
    channel().chcra &= ~(channel().seen & flag);
    channel().seen &= ~flag;
    changed();
  }
  const count = (name: string, offset: number, key: 'etcr' | 'ntcr', flag: number): IoRegister => ({
    ...held(at(name, offset, 2), channel, key, 0xffff),
    read(mask) {
      touch(flag, mask);
      return channel()[key];
    },
  });
  return [
    held(at('MADR', 0, 4), channel, 'madr', -1),
    held(at('DADR', 4, 4), channel, 'dadr', -1, () => {
      channel().lane = 0;
    }),
    count('ETCR', 8, 'etcr', CHCRA.TF),
    {
      ...count('NTCR', 10, 'ntcr', CHCRA.BTF),
      write(value, mask) {
        channel().ntcr = value;
        if (mask & 0xff) channel().hasNextBlock = true;
        touch(CHCRA.BTF, mask);
      },
    },
    {
      ...at('CHCRA', 12, 2, 'MRC MS1 MS0 DC2 DC1 DC0 DPS OPS RQS BM DIR P BIE BTF TIE TF'),
      peek: () => channel().chcra,
      read() {
        channel().seen = channel().chcra & FLAGS;
        return channel().chcra;
      },
      write(value) {
        channel().chcra = (value & ~FLAGS) | (channel().chcra & FLAGS);
        changed();
      },
    },
    {
      ...at('CHCRB', 14, 2, 'DRC1 DRC0 DS1 DS0 DBER - - - - - - - - - - -'),
      peek: () => channel().chcrb,
      write(value, mask) {
        channel().chcrb = (value & 0xf000) | (channel().chcrb & CHCRB.DBER & ~(value & mask));
      },
    },
  ];
}

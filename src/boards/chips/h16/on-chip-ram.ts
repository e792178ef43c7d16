import { freeRamBytes, readBankCell, writeBankCell } from '../../../cpus/h16/banks.ts';
import { BMR_BITS } from '../../../cpus/h16/registers.ts';
import type { DeviceWindow } from '../../../engine/address-map.ts';
import { InputError } from '../../../errors.ts';
import type { Services } from '../../core/services.ts';

export const RAM_BYTES = 0x400;
const MOST_FREE_BYTES = 0x380;

/** The low end of the RAM is plain storage. The register banks above it are the processor's, seen through a window. */
export class OnChipRam {
  private readonly storage: number;
  private windows: DeviceWindow[] = [];

  constructor(
    private readonly context: Services,
    areaName: string,
    private readonly showsBanks: () => boolean,
  ) {
    const area = context.memoryMap.map.lift(areaName);
    if (area?.kind !== 'ram' || area.size !== MOST_FREE_BYTES || area.start % RAM_BYTES !== 0)
      throw new InputError(`it needs an area of RAM called ${areaName}, of 0x380 bytes at a multiple of 0x400`);
    this.storage = area.storage;
  }

  /** Shows it at `start`, if BMR enables it. */
  place(start: number, bmr: number): void {
    const memory = this.context.memoryMap;
    const free = freeRamBytes(bmr);
    // An access that runs off the top goes on at the bottom.
    const byteAt = (offset: number) =>
      offset % RAM_BYTES < free ? memory.ram[this.storage + (offset % RAM_BYTES)] : this.bankByte(offset % RAM_BYTES);
    const setByteAt = (offset: number, byte: number) => {
      if (offset % RAM_BYTES < free) memory.writeStorage(this.storage + (offset % RAM_BYTES), Uint8Array.of(byte));
      else this.setBankByte(offset % RAM_BYTES, byte);
    };
    const banks: DeviceWindow = {
      start: start + free,
      size: RAM_BYTES - free,
      isDataOnly: true,
      takesOverrun: true,
      read: (address, size) => {
        let data = 0;
        for (let index = 0; index < size; index++) data = (data << 8) | byteAt(address - start + index);
        return data;
      },
      write: (address, size, data) => {
        for (let index = 0; index < size; index++)
          setByteAt(address - start + index, data >>> (8 * (size - 1 - index)));
      },
      peek: (address) => this.bankByte(address - start),
      poke: (address, byte) => this.setBankByte(address - start, byte),
    };
    for (const window of this.windows) memory.detach(window);
    const both = [banks, { ...banks, start, size: free, storage: this.storage }];
    this.windows = bmr & BMR_BITS.RAME ? both.filter(({ size }) => size > 0) : [];
    for (const window of this.windows) memory.attach(window);
  }

  /** Moves the bytes that a change of BMR turns from free RAM into banks, or back. */
  repartition(oldBmr: number, newBmr: number): void {
    const { core } = this.context.processor;
    const memory = this.context.memoryMap;
    const [before, after] = [freeRamBytes(oldBmr), freeRamBytes(newBmr)];
    const copy = memory.ram.slice(this.storage, this.storage + MOST_FREE_BYTES);
    const view = new DataView(copy.buffer);
    for (let offset = after; offset < before; offset += 4) writeBankCell(core, offset >> 2, view.getInt32(offset));
    for (let offset = before; offset < after; offset += 4) view.setUint32(offset, readBankCell(core, offset >> 2));
    if (after > before) memory.writeStorage(this.storage, copy);
  }

  private bankByte(offset: number): number {
    return this.showsBanks() ? (readBankCell(this.context.processor.core, offset >> 2) >>> shiftOf(offset)) & 0xff : 0;
  }

  private setBankByte(offset: number, byte: number): void {
    if (!this.showsBanks()) return;
    const { core } = this.context.processor;
    const others = readBankCell(core, offset >> 2) & ~(0xff << shiftOf(offset));
    writeBankCell(core, offset >> 2, others | ((byte & 0xff) << shiftOf(offset)));
  }
}

const shiftOf = (offset: number) => 8 * (3 - (offset & 3));

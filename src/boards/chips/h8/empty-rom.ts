import type { Services } from '../../core/services.ts';

/** No program has so many bytes of 0xff in a row, although they decode. */
const ERASED_RUN = 8;

/** Makes a jump into erased ROM a guest fault there, where it would otherwise slide to the end of the ROM. */
export function refuseEmptyRom({ processor, memoryMap }: Services): void {
  processor.isEmpty = (address) => {
    const start = memoryMap.storageAt(address, true);
    if (start < 0) return false;
    for (let index = 0; index < ERASED_RUN; index++) if (memoryMap.ram[start + index] !== 0xff) return false;
    return memoryMap.map.areaAt(address)?.kind === 'rom';
  };
}

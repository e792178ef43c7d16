import { defineBuiltIn } from '../../core/services.ts';
import { STAND_INS } from './rom-image.ts';

const ROM_BYTES = 0x4000;
/** These two are as in rom.s. */
const RESET = 0x03ae;
const FIRMWARE = 0xfd8e;

export const rom = defineBuiltIn({
  summary: "Stand-ins for the routines of the RCX's ROM. They are loaded only if the ROM is otherwise empty",
  options: {},
  create: ({ memoryMap, processor: { core } }) => ({
    state: {},
    registers: [],
    reset() {},
    started() {
      const [start, entry] = [memoryMap.storageAt(0), memoryMap.storageAt(FIRMWARE)];
      if (start < 0 || entry < 0 || memoryMap.ram.subarray(start, start + ROM_BYTES).some((byte) => byte !== 0xff))
        return;
      for (const [address, text] of Object.entries(STAND_INS)) {
        const bytes = Uint8Array.from(text.match(/../g) ?? [], (digits) => Number.parseInt(digits, 16));
        memoryMap.writeStorage(start + Number(address), bytes);
      }
      memoryMap.writeStorage(entry, Uint8Array.of(core.pc >> 8, core.pc));
      core.pc = RESET;
    },
  }),
});

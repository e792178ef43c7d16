// The chip's program and data memories are separate. Images and debuggers see them as one run of 4-byte words:
// the program, and then eight pages of 64 data words, of which only the first 50 or 32 exist.

export const WORD_BYTES = 4;
export const ADDRESS_BITS = 9;
export const RESET_ADDRESS = 1;
/** From here to the interrupt entry, the program ROM holds Hitachi's test code. */
export const TEST_CODE_START = 0x1e7;
export const INTERRUPT_ENTRY = 0x1ff;

export const DATA_START = 0x200;
export const PAGE_STRIDE = 64;
export const PAGE_COUNT = 8;
export const DATA_END = DATA_START + PAGE_COUNT * PAGE_STRIDE;
export const FIRST_ROM_PAGE = 4;

export const isRomPage = (page: number) => page >= FIRST_ROM_PAGE;
export const pageWords = (page: number) => (isRomPage(page) ? 32 : 50);
export const dataAddress = (page: number, offset = 0) => DATA_START + page * PAGE_STRIDE + offset;
export const isDataAddress = (address: number) => address >= DATA_START && address < DATA_END;
export const pageOf = (address: number) => Math.floor((address - DATA_START) / PAGE_STRIDE);
export const offsetOf = (address: number) => address % PAGE_STRIDE;
/** Where the 16 bits of a data word lie. */
export const dataByteAddress = (page: number, offset = 0) => dataAddress(page, offset) * WORD_BYTES + 2;

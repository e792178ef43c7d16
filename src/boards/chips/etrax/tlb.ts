// The TLB's entries and the rules of a look-up, in the layouts of R_TLB_HI, R_TLB_LO and R_MMU_CAUSE.

export enum PAGE {
  offset = 0x1fff,
  number = ~0x1fff,
}
export const PAGE_ID = 0x3f;
export enum ENTRY {
  writable = 1,
  kernel = 2,
  valid = 4,
  global = 8,
}
export enum CONFIG {
  enable = 1 << 31,
  invalid = 1 << 18,
  access = 1 << 17,
  write = 1 << 16,
}
export enum CAUSE {
  miss = 1 << 12,
  invalid = 1 << 11,
  access = 1 << 10,
  writeError = 1 << 9,
  wasWrite = 1 << 8,
}
export const ROWS = 16;
export const SLOTS = 64;

/** An entry that has not been written since power-up is null, and matches nothing. */
export type Entry = { high: number; low: number } | null;

export function rowOf(address: number): number {
  return (address >>> 13) % ROWS;
}

/** An entry does not store the low four bits of its page number: they are its row. */
export function entryFor(slot: number, high: number, low: number): Entry {
  return { high: ((high & ~0x1ffff) | ((slot % ROWS) << 13) | (high & PAGE_ID)) >>> 0, low: (low & ~0x1ff0) >>> 0 };
}

export function canMatch(entry: Entry, config: number): entry is NonNullable<Entry> {
  return entry !== null && Boolean(entry.low & ENTRY.valid || config & CONFIG.invalid);
}

/** The first slot from `from` on that matches, or -1. More than one is an error of the software. */
export function hit(
  entries: readonly Entry[],
  address: number,
  pageId: number,
  config: number,
  from = rowOf(address),
): number {
  for (let slot = from; slot < SLOTS; slot += ROWS) {
    const entry = entries[slot];
    if (!canMatch(entry, config) || (entry.high ^ address) & PAGE.number) continue;
    if (entry.low & ENTRY.global || (entry.high & PAGE_ID) === pageId) return slot;
  }
  return -1;
}

/** The exception bits that an access to a page raises. */
export function violations(low: number, config: number, isWrite: boolean, isUser: boolean): number {
  return (
    (config & CONFIG.invalid && !(low & ENTRY.valid) ? CAUSE.invalid : 0) |
    (config & CONFIG.access && isUser && low & ENTRY.kernel ? CAUSE.access : 0) |
    (config & CONFIG.write && isWrite && !(low & ENTRY.writable) ? CAUSE.writeError : 0)
  );
}

export function describeCause(cause: number): string {
  const names = [
    cause & CAUSE.miss && 'a TLB miss',
    cause & CAUSE.invalid && 'an invalid page',
    cause & CAUSE.access && 'an access violation',
    cause & CAUSE.writeError && 'a write error',
  ];
  return names.filter(Boolean).join(' and ') || 'multiple TLB hits';
}

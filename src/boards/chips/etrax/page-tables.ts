// A kernel's page tables, which the chip itself never reads, and the address spaces that they stand for.
import { InputError } from '../../../errors.ts';
import { parseAddress } from '../../../text/numbers.ts';
import { MAX_TASKS } from '../../../trace/references.ts';
import { option } from '../../core/options.ts';
import { PAGE } from './tlb.ts';

const LINUX_POINTER = 'current_pgd';

/** The defaults are those of Linux. */
export const TABLE_OPTIONS = {
  tablePointer: option.optional(
    option.line(`The symbol or address of the kernel's pointer to the top page table; by default ${LINUX_POINTER}`),
  ),
  tableShift: option.withDefault(option.integer('The lowest address bit that indexes the top table', 20, 24), 24),
  presentBits: option.withDefault(option.integer('An entry has a page in memory if any of these is set', 1), 0x14),
};

export interface TableLayout {
  tablePointer?: string;
  tableShift: number;
  presentBits: number;
}

/** The task of entries whose page id no space has had. */
export const NO_SPACE = MAX_TASKS - 1;
/** Programs lie below this, and no kernel's own mappings do. */
const PROGRAMS_END = 2 ** 30;
/** A pointer that holds rubbish must not fill the host's memory. */
const MOST_LIVE = 4096;

export const noSpaces = () => ({
  /** The space that last had each page id. */
  owners: [0] as (number | null)[],
  live: [] as { space: number; table: number; hadProgram: boolean }[],
  newest: 0,
});

type Spaces = ReturnType<typeof noSpaces>;

/** Two levels. The top one holds the kernel's addresses of the others, whose entries are laid out as R_TLB_LO. */
export class PageTables {
  private pointer?: number;

  constructor(
    private readonly layout: TableLayout,
    private readonly ram: Uint8Array,
    /** Where the kernel's bytes lie in `ram`, or -1. */
    private readonly storageOf: (address: number, size: number) => number,
  ) {}

  get isKnown(): boolean {
    return this.pointer !== undefined;
  }

  useSymbols(addressOf: (name: string) => number | undefined): void {
    const { tablePointer: given } = this.layout;
    this.pointer = addressOf(given ?? LINUX_POINTER) ?? (given === undefined ? undefined : parseAddress(given));
    if (given !== undefined && !this.isKnown)
      throw new InputError(
        `the MMU's tablePointer, "${given}", is no address and no symbol; --symbols adds a kernel's`,
      );
  }

  walk(address: number): number | undefined {
    const { tableShift, presentBits } = this.layout;
    const top = this.top();
    const table = top && this.dwordAt(top + 4 * (address >>> tableShift)) & PAGE.number;
    const entry = table && this.dwordAt((table >>> 0) + 4 * ((address % 2 ** tableShift) >>> 13));
    return entry & presentBits ? ((entry & PAGE.number) | (address & PAGE.offset)) >>> 0 : undefined;
  }

  /** The kernel has selected a page id, which now belongs to the space of the present table. */
  assign(spaces: Spaces, pageId: number): void {
    const table = this.top();
    if (table === 0) return;
    let found = spaces.live.find((each) => each.table === table);
    if (!found) {
      spaces.newest = (spaces.newest % (NO_SPACE - 1)) + 1;
      found = { space: spaces.newest, table, hadProgram: this.hasProgram(table) };
      if (spaces.live.push(found) > MOST_LIVE) spaces.live.shift();
    }
    while (spaces.owners.length <= pageId) spaces.owners.push(null);
    spaces.owners[pageId] = found.space;
  }

  /** A new space starts empty, and may be filled and emptied again with no sweep between. */
  noteProgram(spaces: Spaces, space: number): void {
    const found = spaces.live.find((each) => each.space === space);
    if (found) found.hadProgram ||= this.hasProgram(found.table);
  }

  /**
   * Ends the spaces whose programs are gone. Page ids and the memory of tables are both reused, but a kernel must sweep
   * the TLB between emptying a space and reusing either, so that is the time to look.
   */
  retire(spaces: Spaces): void {
    spaces.live = spaces.live.filter((each) => {
      const { hadProgram } = each;
      each.hadProgram = this.hasProgram(each.table);
      return each.hadProgram || !hadProgram;
    });
  }

  /** Gives 0 where there is no memory. */
  private dwordAt(address: number): number {
    const { ram } = this;
    const at = this.storageOf(address, 4);
    return at < 0 ? 0 : (ram[at] | (ram[at + 1] << 8) | (ram[at + 2] << 16) | (ram[at + 3] << 24)) >>> 0;
  }

  private top(): number {
    return this.pointer === undefined ? 0 : this.dwordAt(this.pointer);
  }

  private hasProgram(table: number): boolean {
    const size = 4 * (PROGRAMS_END >>> this.layout.tableShift);
    const start = this.storageOf(table, size);
    for (let at = start; start >= 0 && at < start + size; at++) if (this.ram[at] !== 0) return true;
    return false;
  }
}

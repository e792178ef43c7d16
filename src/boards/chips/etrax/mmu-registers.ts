import { SIGNAL } from '../../../cpus/cris/exceptions.ts';
import { GuestFault } from '../../../engine/stop.ts';
import { hex } from '../../../text/hex.ts';
import type { Device, IoRegister } from '../../core/device.ts';
import { option } from '../../core/options.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import { noFaults } from './fault-chain.ts';
import { EtraxMmu, powerUp } from './mmu.ts';
import { noSpaces, TABLE_OPTIONS, type TableLayout } from './page-tables.ts';
import { ENTRY, PAGE, PAGE_ID, SLOTS } from './tlb.ts';

const FLAG_NAMES = ['writable', 'kernel', 'valid', 'global'] as const;
const CONFIG_BITS = 0x8007ffff;

/** The TLB as the workbench draws it. `entries` is by slot: way times 16, plus row. */
export interface TlbView {
  type: 'tlb';
  pageId: number;
  selected: number;
  misses: number;
  entries: ({ page: number; frame: number; pageId: number; flags: string[] } | null)[];
}

class MmuDevice extends EtraxMmu implements Device {
  readonly registers = [
    this.register(
      'R_TEST_MODE',
      0xfc,
      () => this.state.testMode,
      (testMode) => this.change({ testMode }),
    ),
    this.register(
      'R_MMU_CONFIG',
      0x240,
      () => this.state.config,
      (word) => this.change({ config: word & CONFIG_BITS }),
    ),
    ...['LO', 'HI'].map((half, index) =>
      this.register(
        `R_MMU_KBASE_${half}`,
        0x244 + 4 * index,
        () => this.state.bases[index],
        (word) => this.change({ bases: this.state.bases.with(index, word) }),
      ),
    ),
    this.register(
      'R_MMU_CONTEXT',
      0x24c,
      () => this.state.pageId,
      (word) => this.setPageId(word & PAGE_ID),
    ),
    this.register(
      'R_MMU_CAUSE',
      0x250,
      () => this.state.cause,
      () => {},
    ),
    this.register(
      'R_TLB_SELECT',
      0x254,
      () => this.state.select,
      (word) => {
        this.state.select = word % SLOTS;
        this.state.awaitsRefill = false;
        if (this.state.select === 0 && this.knowsTables) this.tables.retire(this.state.spaces);
      },
    ),
    this.register(
      'R_TLB_LO',
      0x258,
      () => this.selected.low,
      (word) => this.writeEntry(word),
    ),
    this.register(
      'R_TLB_HI',
      0x25c,
      () => this.selected.high,
      (word) => {
        const fields = PAGE.number | PAGE_ID;
        this.state.cause = ((this.state.cause & ~fields) | (word & fields)) >>> 0;
      },
    ),
  ];

  constructor({ mmuHost: machine }: Services, seed: number, layout: TableLayout) {
    super(machine, seed, layout);
    const { memory } = machine;
    const { unmapped } = memory;
    memory.unmapped = (physical, size, kind, value) => {
      const { address, physical: translated } = this.last;
      const isMapped = this.isEnabled && translated === physical && this.peek(address) !== undefined;
      if (!isMapped) return unmapped(physical, size, kind, value);
      const how = this.usesTlb(address) ? `the TLB, for page id ${this.state.pageId},` : 'its linear segment';
      const what = kind === 'fetch' ? 'no code at' : `a ${size}-byte ${kind} outside memory, at`;
      throw new GuestFault(`${what} physical ${hex(physical, 8)}\n  which is where ${how} maps ${hex(address, 8)}`);
    };
  }

  reset(isPowerUp: boolean): void {
    const { entries, misses, otherFaults } = this.state;
    const spaces = { ...noSpaces(), newest: this.state.spaces.newest };
    this.change({ ...powerUp(), ...(isPowerUp ? {} : { entries, misses, otherFaults, spaces }) });
  }

  restored(): void {
    this.change({});
  }

  signal(name: string, value: number | undefined): void {
    const { state } = this;
    if (name === SIGNAL.modeSet) this.setMode(Boolean(value));
    else if (name === SIGNAL.handlerLeft && state.chain.links.length > 0) state.chain = noFaults();
  }

  view(): TlbView {
    const { pageId, select, misses } = this.state;
    const entries = this.state.entries.map(
      (entry) =>
        entry && {
          page: (entry.high & PAGE.number) >>> 0,
          frame: (entry.low & PAGE.number) >>> 0,
          pageId: entry.high & PAGE_ID,
          flags: FLAG_NAMES.filter((name) => entry.low & ENTRY[name]),
        },
    );
    return { type: 'tlb', pageId, selected: select, misses, entries };
  }

  report() {
    const { misses, otherFaults } = this.state;
    return { figures: { tlbMisses: misses, otherBusFaults: otherFaults } };
  }

  private get selected() {
    return this.state.entries[this.state.select] ?? { high: 0, low: 0 };
  }

  private register(name: string, offset: number, peek: () => number, write: (word: number) => void): IoRegister {
    return { name, offset, size: 4, peek, write };
  }
}

export const mmu = defineBuiltIn({
  summary: 'The MMU of the ETRAX 100LX',
  options: {
    seed: option.withDefault(option.integer('Decides the way that each miss offers for its refill'), 1),
    ...TABLE_OPTIONS,
  },
  create: (context, { seed, ...layout }) => new MmuDevice(context, seed, layout),
});

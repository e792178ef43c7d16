import { R, SP_CODE, SSP } from '../../../cpus/cris/registers.ts';
import type { AddressSpaces } from '../../../engine/address-spaces.ts';
import type { Mmu } from '../../../engine/memory.ts';
import type { AccessKind } from '../../../engine/pages.ts';
import { RefusedAccess } from '../../../engine/stop.ts';
import { refillWay } from '../../../trace/refill-way.ts';
import type { MmuHost } from '../../core/services.ts';
import { explain, extend, noFaults } from './fault-chain.ts';
import { NO_SPACE, noSpaces, PageTables, type TableLayout } from './page-tables.ts';
import {
  CAUSE,
  CONFIG,
  canMatch,
  ENTRY,
  type Entry,
  entryFor,
  hit,
  PAGE,
  PAGE_ID,
  ROWS,
  rowOf,
  SLOTS,
  violations,
} from './tlb.ts';

export const TEST_MODE = 1 << 12;

export const powerUp = () => ({
  config: 0,
  /** R_MMU_KBASE_LO and _HI. */
  bases: [0, 0],
  pageId: 0,
  cause: 0,
  select: 0,
  testMode: 0,
  entries: new Array<Entry>(SLOTS).fill(null),
  isUser: false,
  /** No entry has been written since the last miss. */
  awaitsRefill: false,
  misses: 0,
  otherFaults: 0,
  chain: noFaults(),
  spaces: noSpaces(),
});

/** Translates addresses as the ETRAX 100LX does, and tells the recorder what its software does to the TLB. */
export class EtraxMmu implements Mmu, AddressSpaces {
  state = powerUp();
  /** The last translation, for messages. */
  last = { address: 0, physical: 0 };
  missedAt = 0;
  recordsLinear = false;
  protected readonly tables: PageTables;

  constructor(
    protected readonly machine: MmuHost,
    private readonly seed: number,
    layout: TableLayout,
  ) {
    machine.memory.hasOptionalMmu = true;
    machine.memory.spaces = this;
    this.tables = new PageTables(layout, machine.memory.ram, (address, size) => this.storageOf(address, size));
  }

  get current(): number {
    return this.spaceOf(this.state.pageId);
  }

  get isUser(): boolean {
    return this.state.isUser;
  }

  get knowsTables(): boolean {
    return this.tables.isKnown;
  }

  get misses(): number {
    return this.state.misses;
  }

  useSymbols(addressOf: (name: string) => number | undefined): void {
    this.tables.useSymbols(addressOf);
  }

  locate(address: number): number | undefined {
    if (!this.isEnabled || !this.knowsTables) return this.peek(address);
    if (this.isLinear(address) && !this.state.isUser) return this.peek(address);
    const { entries, pageId } = this.state;
    // Without the configuration, an entry that is not valid does not match.
    if (hit(entries, address, pageId, 0) >= 0) return this.peek(address);
    return this.tables.walk(address) ?? (this.isLinear(address) ? this.linear(address) : undefined);
  }

  protected get isEnabled(): boolean {
    return (this.state.config & CONFIG.enable) !== 0;
  }

  isPaged(address: number): boolean {
    return this.recordsLinear || this.usesTlb(address);
  }

  protected usesTlb(address: number): boolean {
    return this.state.isUser || !this.isLinear(address);
  }

  translate(address: number, kind: AccessKind): number {
    const outcome = this.tryTranslate(address, kind);
    if (outcome instanceof RefusedAccess) throw outcome;
    return outcome;
  }

  tryTranslate(address: number, kind: AccessKind): number | RefusedAccess {
    const physical = this.usesTlb(address) ? this.lookUp(address, kind) : this.peek(address);
    if (physical instanceof RefusedAccess) return physical;
    this.last.address = address;
    this.last.physical = physical ?? address;
    return this.last.physical;
  }

  /** In test mode each access must be checked anew, since it may update the cause register. */
  get isUncacheable(): boolean {
    return (this.state.testMode & TEST_MODE) !== 0;
  }

  peek(address: number): number | undefined {
    const { entries, pageId, config } = this.state;
    if (!this.isEnabled) return address;
    if (!this.usesTlb(address)) return this.linear(address);
    const slot = hit(entries, address, pageId, config);
    const entry = slot < 0 ? null : entries[slot];
    return entry ? ((entry.low & PAGE.number) | (address & PAGE.offset)) >>> 0 : undefined;
  }

  earlierCauses(): string[] {
    return explain(this.state.chain);
  }

  recordingStarts(): void {
    this.machine.recorder?.event({ type: 'task-switch', task: this.current });
    for (let slot = 0; slot < SLOTS; slot++) this.announce(slot);
  }

  /** Each mode and task is an address space of its own, so the engine forgets nothing. */
  setMode(isUser: boolean): void {
    this.machine.recorder?.flush();
    this.state.isUser = isUser;
    if (isUser && this.knowsTables) this.tables.noteProgram(this.state.spaces, this.current);
    this.selectSpace();
  }

  setPageId(pageId: number): void {
    const { state, current } = this;
    const { recorder } = this.machine;
    recorder?.flush();
    state.pageId = pageId;
    this.tables.assign(state.spaces, pageId);
    this.selectSpace();
    if (this.current !== current) recorder?.event({ type: 'task-switch', task: this.current });
  }

  /** Changes anything else that decides a translation, other than one entry. */
  change(settings: Partial<EtraxMmu['state']>): void {
    const { recorder, memory } = this.machine;
    const { config } = this.state;
    const { current } = this;
    recorder?.flush();
    Object.assign(this.state, settings);
    memory.pages.forget();
    memory.setMmu(this.isEnabled || this.isUncacheable ? this : undefined);
    this.selectSpace();
    if ((config ^ this.state.config) & (CONFIG.enable | CONFIG.invalid)) this.recordingStarts();
    else if (current !== this.current) recorder?.event({ type: 'task-switch', task: this.current });
  }

  writeEntry(low: number): void {
    const { state } = this;
    const { recorder, memory } = this.machine;
    const [old, entry] = [state.entries[state.select], entryFor(state.select, state.cause, low)];
    recorder?.flush();
    state.entries[state.select] = entry;
    if (old) memory.pages.forget(old.high);
    if (entry) memory.pages.forget(entry.high);
    // A refill only evicts. Any other write over a valid entry takes its translation away.
    const isKept = old?.high === entry?.high && !(((old?.low ?? 0) ^ low) & (PAGE.number | ENTRY.valid));
    if (old && old.low & ENTRY.valid && !state.awaitsRefill && !isKept)
      recorder?.event({ type: 'flush', ...this.tagOf(old) });
    state.awaitsRefill = false;
    this.announce(state.select);
  }

  /** In test mode a fault only sets the cause register, and the access goes on. */
  private lookUp(address: number, kind: AccessKind): number | RefusedAccess | undefined {
    const { entries, pageId, config, isUser } = this.state;
    const slot = hit(entries, address, pageId, config);
    const low = slot < 0 ? 0 : (entries[slot]?.low ?? 0);
    const isAmbiguous = slot >= 0 && hit(entries, address, pageId, config, slot + ROWS) >= 0;
    const cause = slot < 0 ? CAUSE.miss : violations(low, config, kind === 'write', isUser);
    if (!cause && !isAmbiguous) return this.isEnabled ? ((low & PAGE.number) | (address & PAGE.offset)) >>> 0 : address;
    const refused = this.firstRefused(address, kind);
    this.raise(refused, kind, isAmbiguous ? 0 : cause, slot);
    return this.isUncacheable ? this.peek(address) : new RefusedAccess(refused, kind);
  }

  private isLinear(address: number): boolean {
    return ((this.state.config >> (address >>> 28)) & 1) !== 0;
  }

  private linear(address: number): number {
    const segment = address >>> 28;
    return (((this.state.bases[segment >> 3] >>> (4 * (segment & 7))) << 28) | (address & 0x0fffffff)) >>> 0;
  }

  /** As the kernel sees it, whatever the mode. */
  private storageOf(address: number, size: number): number {
    const physical = this.isEnabled && this.isLinear(address) ? this.linear(address) : this.peek(address);
    return physical === undefined ? -1 : this.machine.memory.map.storageOf(physical, size);
  }

  private spaceOf(pageId: number): number {
    return this.knowsTables ? (this.state.spaces.owners[pageId] ?? NO_SPACE) : pageId;
  }

  private selectSpace(): void {
    const { state, machine } = this;
    if (machine.memory.mmu) machine.memory.pages.select(2 * state.pageId + (state.isUser ? 1 : 0));
  }

  private tagOf({ high, low }: NonNullable<Entry>) {
    return { address: (high & PAGE.number) >>> 0, task: low & ENTRY.global ? undefined : this.spaceOf(high & PAGE_ID) };
  }

  private announce(slot: number): void {
    const entry = this.state.entries[slot];
    this.machine.recorder?.event({
      type: 'tlb-write',
      slot,
      ...(canMatch(entry, this.state.config) && this.tagOf(entry)),
    });
  }

  /** The engine may ask about any byte of an instruction, by what it has decoded before. */
  private firstRefused(address: number, kind: AccessKind): number {
    if (kind !== 'fetch') return address;
    const { instructionAddress } = this.machine.core;
    return (address ^ instructionAddress) & PAGE.number ? (address & PAGE.number) >>> 0 : instructionAddress;
  }

  /** `slot` is -1 for a miss. */
  private raise(address: number, kind: AccessKind, cause: number, slot: number): void {
    const { state } = this;
    state.cause = ((address & PAGE.number) | cause | (kind === 'write' ? CAUSE.wasWrite : 0) | state.pageId) >>> 0;
    state.select = slot < 0 ? refillWay(this.seed, state.misses++) * ROWS + rowOf(address) : slot;
    state.awaitsRefill = slot < 0;
    if (slot >= 0) state.otherFaults++;
    if (this.isUncacheable) return;
    const { core } = this.machine;
    if (slot < 0) this.missedAt = core.instructionAddress;
    const stack = core.get(state.isUser ? SSP : R[SP_CODE]);
    extend(state.chain, { pc: core.instructionAddress, address, kind, cause }, stack, core);
  }
}

// AMD's command set, as a NOR flash sees it: in words of its own width, at offsets in bytes from its start.
import type { ClockEvent, CommonContext } from '../../core/device.ts';
import { type FlashShape, queryTable, sectorBounds } from './flash-layout.ts';

const UNLOCK = [
  { address: 0x555, data: 0xaa },
  { address: 0x2aa, data: 0x55 },
] as const;
const COMMAND = {
  ...{ reset: 0xf0, query: 0x98, identify: 0x90, program: 0xa0, bypass: 0x20 },
  ...{ erase: 0x80, chip: 0x10, sector: 0x30, suspend: 0xb0, resume: 0x30 },
};
/** Drivers send these while they probe, whatever state the chip is in. 0xff is Intel's reset. */
const HARMLESS = [...Object.values(COMMAND), ...UNLOCK.map(({ data }) => data), 0xff];
const QUERY_ADDRESS = 0x55;
const STATUS = { polling: 0x80, toggle: 0x40, eraseBegun: 0x08, sectorToggle: 0x04 } as const;
/** For this long after a sector is named, another may be added to the erase. */
const ERASE_WINDOW_MICROSECONDS = 50;

export const readingArray = () => ({
  mode: 'array' as 'array' | 'identify' | 'query',
  /** How many of the two unlock cycles have come. */
  unlocked: 0,
  /** The command that the next cycles complete. */
  begun: undefined as 'program' | 'erase' | 'leave bypass' | undefined,
  isBypassed: false,
  programming: undefined as { offset: number; word: number } | undefined,
  /** `cyclesLeft` is what the first of the sectors still needs once the erase is resumed. */
  erase: undefined as { sectors: number[]; phase: 'open' | 'busy' | 'suspended'; cyclesLeft: number } | undefined,
  toggles: 0,
});

export interface FlashCells {
  read(offset: number): number;
  write(offset: number, word: number): void;
  erase(start: number, end: number): void;
  /** Reads may have begun or ceased to give what the cells hold. */
  modeChanged(): void;
}

export class FlashCommands {
  state = readingArray();
  private readonly bounds: number[];
  private readonly table: Uint8Array;
  private readonly programmed: ClockEvent;
  private readonly erased: ClockEvent;

  constructor(
    private readonly context: CommonContext,
    private readonly shape: FlashShape & { manufacturerId: number; deviceId: number },
    private readonly cells: FlashCells,
  ) {
    this.bounds = sectorBounds(shape);
    this.table = queryTable(shape);
    this.programmed = context.event('programmed', () => this.finishProgramming());
    this.erased = context.event('erased', () => this.continueErase());
  }

  get showsArray(): boolean {
    return this.state.mode === 'array' && !this.state.programming && !this.state.erase;
  }

  get isBusy(): boolean {
    const { programming, erase } = this.state;
    return programming !== undefined || (erase !== undefined && erase.phase !== 'suspended');
  }

  read(offset: number): number {
    const { state, shape } = this;
    const { programming, erase, mode } = state;
    const index = this.addressOf(offset) & 0xff;
    if (programming) return (~programming.word & STATUS.polling) | this.toggle(STATUS.toggle);
    const inErase = erase?.sectors.includes(this.sectorAt(offset)) ? STATUS.sectorToggle : 0;
    if (this.isBusy) return (erase?.phase === 'busy' ? STATUS.eraseBegun : 0) | this.toggle(STATUS.toggle | inErase);
    if (mode === 'query') return this.table[index];
    if (mode === 'identify') return [shape.manufacturerId, shape.deviceId][index] ?? 0;
    return inErase ? STATUS.polling | this.toggle(inErase) : this.cells.read(offset);
  }

  /** False if the word is neither a command nor data to program. */
  write(offset: number, word: number): boolean {
    const data = word & 0xff;
    const isMeant = this.state.begun !== undefined || HARMLESS.includes(data);
    if (this.isBusy) this.writeWhileBusy(offset, data);
    else if (this.state.begun === 'program') this.program(offset, word);
    else if (this.state.isBypassed) this.writeInBypass(data);
    else this.writeCommand(offset, data);
    this.cells.modeChanged();
    return isMeant;
  }

  private addressOf(offset: number): number {
    return this.shape.width === 16 ? offset >> 1 : offset;
  }

  private sectorAt(offset: number): number {
    const { bounds } = this;
    // Boot sectors put it at most three further on.
    let sector = Math.floor(offset / this.shape.sectorSize);
    while (bounds[sector + 1] <= offset) sector++;
    return sector;
  }

  private toggle(bits: number): number {
    this.state.toggles ^= bits;
    return this.state.toggles;
  }

  private cyclesIn(microseconds: number): number {
    return Math.max(1, Math.round((microseconds * this.context.clockHz) / 1e6));
  }

  private get sectorCycles(): number {
    return this.cyclesIn(1000 * this.shape.eraseMilliseconds);
  }

  private writeCommand(offset: number, data: number): void {
    const { state } = this;
    const { unlocked, begun, erase } = state;
    const address = this.addressOf(offset) & 0x7ff;
    if (address === UNLOCK[unlocked]?.address && data === UNLOCK[unlocked].data) {
      state.unlocked++;
      return;
    }
    state.unlocked = 0;
    state.begun = undefined;
    const isUnlocked = unlocked === UNLOCK.length;
    const command = isUnlocked && address === UNLOCK[0].address ? data : undefined;
    if (begun === 'erase') {
      if (isUnlocked && data === COMMAND.sector) this.addSector(offset);
      else if (command === COMMAND.chip) this.runErase([...this.bounds.keys()].slice(0, -1), this.sectorCycles);
    } else if (data === COMMAND.query && (address & 0xff) === QUERY_ADDRESS) state.mode = 'query';
    else if (command === COMMAND.identify) state.mode = 'identify';
    else if (command === COMMAND.program) state.begun = 'program';
    else if (command === COMMAND.erase && !erase) state.begun = 'erase';
    else if (command === COMMAND.bypass) state.isBypassed = true;
    else if (data === COMMAND.resume && erase) this.runErase(erase.sectors, erase.cyclesLeft);
    else state.mode = 'array';
  }

  private writeInBypass(data: number): void {
    const { state } = this;
    if (state.begun === 'leave bypass' && data === 0) state.isBypassed = false;
    state.begun = data === COMMAND.program ? 'program' : data === COMMAND.identify ? 'leave bypass' : undefined;
  }

  private writeWhileBusy(offset: number, data: number): void {
    const { erase, programming } = this.state;
    if (!erase || programming) return;
    if (data === COMMAND.suspend) {
      erase.cyclesLeft = erase.phase === 'open' ? this.sectorCycles : this.erased.at - this.context.now;
      erase.phase = 'suspended';
      this.erased.cancel();
    } else if (erase.phase === 'open' && data === COMMAND.sector) this.addSector(offset);
    else if (erase.phase === 'open') {
      this.state.erase = undefined;
      this.erased.cancel();
    }
  }

  private program(offset: number, word: number): void {
    Object.assign(this.state, { mode: 'array', begun: undefined, programming: { offset, word } });
    this.programmed.set(this.context.now + this.cyclesIn(this.shape.programMicroseconds));
  }

  /** Programming can only clear bits. */
  private finishProgramming(): void {
    const { programming } = this.state;
    this.state.programming = undefined;
    this.cells.modeChanged();
    if (programming) this.cells.write(programming.offset, this.cells.read(programming.offset) & programming.word);
  }

  private addSector(offset: number): void {
    const sectors = [...new Set([...(this.state.erase?.sectors ?? []), this.sectorAt(offset)])];
    Object.assign(this.state, { mode: 'array', erase: { sectors, phase: 'open', cyclesLeft: 0 } });
    this.erased.set(this.context.now + this.cyclesIn(ERASE_WINDOW_MICROSECONDS));
  }

  private runErase(sectors: number[], cycles: number): void {
    Object.assign(this.state, { mode: 'array', erase: { sectors, phase: 'busy', cyclesLeft: 0 } });
    this.erased.set(this.context.now + cycles);
  }

  private continueErase(): void {
    const { sectors = [], phase } = this.state.erase ?? {};
    const done = phase === 'busy' ? sectors.shift() : undefined;
    if (done !== undefined) this.cells.erase(this.bounds[done], this.bounds[done + 1]);
    if (sectors.length > 0) this.runErase(sectors, this.sectorCycles);
    else this.state.erase = undefined;
    this.cells.modeChanged();
  }
}

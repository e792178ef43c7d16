import { freeRamBytes, reportBanks } from '../../../cpus/h16/banks.ts';
import type { Refusal } from '../../../cpus/h16/exceptions.ts';
import type { H16Timing } from '../../../cpus/h16/prefetch.ts';
import { ADDRESS_MASK, BMR, BMR_BITS, IBR, RBR, S, SIGNAL } from '../../../cpus/h16/registers.ts';
import type { Mmu } from '../../../engine/memory.ts';
import type { AccessKind } from '../../../engine/pages.ts';
import { RefusedAccess } from '../../../engine/stop.ts';
import type { BusTiming } from '../../../isa/datapath.ts';
import type { ClockEvent, Device, IoRegister } from '../../core/device.ts';
import { option } from '../../core/options.ts';
import type { LinkType, Ports, PortTable } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { Pin } from '../../io/pins.ts';
import { Arbiter, type Hold } from '../arbiter.ts';
import { held } from './held.ts';
import { OnChipRam, RAM_BYTES } from './on-chip-ram.ts';
import { Retry } from './retry.ts';

const AWCR = { ALV: 0x40, BWC: 0x07 };
const WTIE = 0x8000;
const ASWC = 0x4000;
const REFE = 0x80;
/** Chip selects decode blocks of 64 KiB. */
const BLOCK_BITS = 16;
const BLOCKS = 256;
const IO = { offset: 0xfe00, size: 0x200, blockAtReset: 0xff0000 };
const RAM_TIMING: BusTiming = { width: 32, states: 2, waits: 0, onChip: true };
const RESET_PULSE_CYCLES = 256;

/** PCR0: the pins shared with serial channel 1 belong to DMA channel 3. */
const PIN_FUNCTION = { DREQ3: 0x1000, DACK3: 0x0400 } as const;

/** What the DMA and interrupt controllers ask of the bus controller. */
export interface BusAccess {
  refusal(address: number, kind: AccessKind, isSupervisor: boolean): Refusal | undefined;
  /** Starts a bus cycle of the DMA controller, and gives its states. */
  startDmaCycle(address: number): number;
  /** BRTRY is low. */
  readonly isFailing: boolean;
  readonly acknowledgeWaits: number;
  /** BREQ or WAIT keeps the chip off the bus. */
  readonly isHeld: boolean;
  readonly arbiter: Pick<Arbiter, 'listeners'>;
}

const BUS_ACCESS: LinkType<BusAccess> = { name: 'h16-bus' };

export const BUS_INPUT = { input: BUS_ACCESS, isRequired: true, about: 'The bus that it works on' } as const;

const PORTS = {
  access: { output: BUS_ACCESS, about: 'Its protection and wait states' },
  dreq3Selected: { output: 'level', about: 'PCR0 makes a pin DREQ3 in place of DCD1' },
  dack3Selected: { output: 'level', about: 'PCR0 makes a pin DACK3 in place of RTS1' },
} as const satisfies PortTable;

class BusRefusal extends RefusedAccess implements Refusal {
  constructor(
    address: number,
    kind: AccessKind,
    readonly isAccessLevel: boolean,
    readonly isOnChipRam = false,
  ) {
    super(address, kind);
  }
}

const atReset = (timesFetches: boolean) => ({
  timesFetches,
  areas: Array.from({ length: 4 }, () => ({ base: 0, range: 0, control: 0x47 })),
  mcr: 0xf0e0,
  pcr: 0,
  hold: undefined as Hold | undefined,
  failedCycles: 0,
  isStackingBusError: false,
  // Copies of the processor's registers: the loader needs the map before the processor is reset.
  bmr: 0xa4,
  ramStart: 0xfff800,
  ioBlock: IO.blockAtReset,
});

/** Where each address leads, who may go there, and how long it takes. */
class Bus implements Device, BusAccess {
  state;
  readonly registers: IoRegister[];
  readonly arbiter: Arbiter;
  private readonly ram: OnChipRam;
  private readonly retry: Retry;
  private readonly areaPins: Pin[];
  private readonly resetPin: Pin;
  private readonly nmiPin: Pin;
  private readonly endOfResetPulse: ClockEvent;
  /** What the engine was last told. Telling it discards translated code, so only changes are. */
  private applied = { ram: '', timing: '' };
  /** Shared by the timings of all areas, so that a change of MCR does not multiply them. */
  private readonly refresh: NonNullable<H16Timing['refresh']> = {};
  /** The pages that supervisor code has reached and that user code may not. */
  private readonly supervisorPages = new Set<number>();

  constructor(
    private readonly context: Services<Ports<typeof PORTS>>,
    ramArea: string,
    private readonly timesFetches: boolean,
    chipSelectPins: boolean,
  ) {
    this.state = atReset(timesFetches);
    this.nmiPin = context.pin('NMI', { idle: 1 });
    this.ram = new OnChipRam(context, ramArea, () => (this.state.bmr & BMR_BITS.BPM) !== 0);
    this.resetPin = context.pin('RES', { idle: 1 });
    this.endOfResetPulse = context.event('end of reset pulse', () => this.resetPin.drive(undefined));
    const own = () => this.state;
    const wait = context.pin('WAIT', { idle: 1, onChange: () => this.arbiter.update() });
    const mustWait = () => wait.level === 0 && (this.state.mcr & WTIE) !== 0;
    this.arbiter = new Arbiter(context, own, { heedsRequest: () => true, mustWait });
    this.retry = new Retry(context, own, (address) => this.statesAt(address));
    this.areaPins = chipSelectPins ? ['PCS0', 'PCS1'].map((name) => context.pin(name, { idle: 1 })) : [];
    if (chipSelectPins)
      context.memoryMap.stallOf = (address, _, kind) => {
        this.showArea(address & ADDRESS_MASK, kind);
        return 0;
      };
    const changed = () => {
      this.restored();
      this.arbiter.update();
    };
    const { access, dreq3Selected, dack3Selected } = context.ports;
    access.offer(this);
    dreq3Selected.follow(() => (this.state.pcr & PIN_FUNCTION.DREQ3) !== 0);
    dack3Selected.follow(() => (this.state.pcr & PIN_FUNCTION.DACK3) !== 0);
    const announce = () => {
      dreq3Selected.update();
      dack3Selected.update();
    };
    const mcrBits = 'WTIE ASWC IWC1 IWC0 - - - RPL REFE RWC1 RWC0 RRN1 RRN0 CYC2 CYC1 CYC0';
    const awcrBits = '- - - - - - - - WTOE ALV - - - BWC2 BWC1 BWC0';
    this.registers = [
      ...this.state.areas.flatMap((_, k) => {
        const area = () => this.state.areas[k];
        return [
          held({ name: `ABR${k}`, offset: 6 * k, size: 2 }, area, 'base', 0xff, changed),
          held({ name: `ARR${k}`, offset: 6 * k + 2, size: 2 }, area, 'range', 0xff, changed),
          held({ name: `AWCR${k}`, offset: 6 * k + 4, size: 2, bits: awcrBits }, area, 'control', 0xc7, changed),
        ];
      }),
      held({ name: 'PCR0', offset: 0x26, size: 2 }, own, 'pcr', PIN_FUNCTION.DREQ3 | PIN_FUNCTION.DACK3, announce),
      held({ name: 'MCR', offset: 0xd0, size: 2, bits: mcrBits }, own, 'mcr', 0xf1ff, changed),
    ];
  }

  reset(isPowerUp: boolean): void {
    const { bmr, mcr } = this.state;
    this.state = atReset(this.timesFetches);
    // With NMI low it is a manual reset, which lets refresh go on as it was.
    if (!isPowerUp && this.nmiPin.level === 0) this.state.mcr = mcr;
    this.ram.repartition(bmr, this.state.bmr);
    this.resetPin.drive(undefined);
    this.restored();
    this.arbiter.update();
  }

  restored(): void {
    const { state, applied, context } = this;
    const { memory, core } = context.mmuHost;
    context.moveRegisters(state.ioBlock - IO.blockAtReset);
    // The RAM hides the registers where they overlap, so it is placed again when they move.
    const ram = [state.ramStart, state.bmr & BMR_BITS.RAME, freeRamBytes(state.bmr), state.ioBlock].join();
    if (ram !== applied.ram) this.ram.place(state.ramStart, state.bmr);
    const controls = Array.from({ length: BLOCKS }, (_, block) => this.controlOf(block << BLOCK_BITS));
    const waits = controls.map((control = 0) => (control & AWCR.BWC) + this.setupStates);
    const timing = `${ram} ${this.setupStates} ${this.refreshLoad} ${waits}`;
    if (timing !== applied.timing) this.applyTimings(waits);
    this.applied = { ram, timing };
    memory.pages.forget();
    this.supervisorPages.clear();
    if (controls.includes(undefined) || (this.hasStarted && !core.get(S))) this.checkAccesses();
  }

  signal(name: string): void {
    if (name === SIGNAL.memoryMap) this.followProcessor();
    else if (name === SIGNAL.userMode) this.enterUserMode();
    else if (name === SIGNAL.doubleBusError) this.endUnlessResetMayCome();
    else if (name === SIGNAL.resetOutput) {
      this.resetPin.drive(0);
      this.endOfResetPulse.set(this.context.now + RESET_PULSE_CYCLES);
    }
  }

  view() {
    return reportBanks(this.context.processor.core);
  }

  /** Why an access may not be made, if there is a reason. */
  refusal(address: number, kind: AccessKind, isSupervisor: boolean): BusRefusal | undefined {
    const refuseUser = (isProtected: number | boolean, isRam = false) =>
      isProtected && !isSupervisor ? new BusRefusal(address, kind, true, isRam) : undefined;
    if (kind !== 'fetch' && this.isRam(address)) return refuseUser(this.state.bmr & BMR_BITS.RAMALV, true);
    if (this.isIo(address)) return refuseUser(true);
    const control = this.controlOf(address);
    return control === undefined ? new BusRefusal(address, kind, false) : refuseUser(control & AWCR.ALV);
  }

  startDmaCycle(address: number): number {
    this.showArea(address, 'read');
    return this.statesAt(address);
  }

  get isFailing(): boolean {
    return this.retry.pin.level === 0;
  }

  /** The manual leaves PCS undefined for an access on the chip, so it stays as it is. */
  private showArea(address: number, kind: AccessKind): void {
    if (this.areaPins.length === 0 || this.isIo(address) || (kind !== 'fetch' && this.isRam(address))) return;
    // No area at all has the code of area 3.
    const code = this.areaOf(address) & 3;
    for (const [bit, pin] of this.areaPins.entries()) pin.drive((code >> bit) & 1);
  }

  private statesAt(address: number): number {
    if (this.isRam(address)) return 3;
    return 3 + this.setupStates + (this.isIo(address) ? 0 : (this.controlOf(address) ?? 0) & AWCR.BWC);
  }

  /** The states that an interrupt acknowledge cycle takes beyond the manual's table. */
  get acknowledgeWaits(): number {
    return (this.state.mcr >> 12) & 3;
  }

  get isHeld(): boolean {
    return this.state.hold !== undefined;
  }

  private get hasStarted(): boolean {
    return this.context.processor.cycles > 0;
  }

  private get setupStates(): number {
    return this.state.mcr & ASWC ? 1 : 0;
  }

  /** A refresh takes 2 states, RWC and ASWC out of every interval that CYC sets. */
  private get refreshLoad(): number | undefined {
    const { mcr, timesFetches } = this.state;
    if (!timesFetches) return undefined;
    const states = mcr & REFE ? 2 + ((mcr >> 5) & 3) + this.setupStates : 0;
    return states / (32 * ((mcr & 7) + 1) - states);
  }

  private endUnlessResetMayCome(): void {
    const { clock, expectsInput, core } = this.context.processor;
    if (clock.next === Infinity && !expectsInput) core.fault('a double bus error halts the chip, and no reset follows');
  }

  private isRam(address: number): boolean {
    return (this.state.bmr & BMR_BITS.RAME) !== 0 && (address & -RAM_BYTES) === this.state.ramStart;
  }

  private isIo(address: number): boolean {
    return (address & -IO.size) === this.state.ioBlock + IO.offset;
  }

  /** The first area that holds an address, or -1. */
  private areaOf(address: number): number {
    return this.state.areas.findIndex(({ base, range }) => (((address >> BLOCK_BITS) ^ base) & range) === 0);
  }

  /** AWCR of that area. */
  private controlOf(address: number): number | undefined {
    return this.state.areas[this.areaOf(address)]?.control;
  }

  private applyTimings(waits: number[]): void {
    const { state, refresh } = this;
    refresh.load = this.refreshLoad;
    const memory = this.context.memoryMap;
    const external = (states: number): H16Timing => ({ width: 16, states: 3, waits: states, refresh });
    for (const [block, states] of waits.entries())
      memory.setTiming(block << BLOCK_BITS, 1 << BLOCK_BITS, external(states));
    memory.setTiming(state.ioBlock + IO.offset, IO.size, external(this.setupStates));
    if (state.bmr & BMR_BITS.RAME) memory.setTiming(state.ramStart, RAM_BYTES, RAM_TIMING);
  }

  private followProcessor(): void {
    const { state } = this;
    const { core } = this.context.processor;
    const [bmr, ramStart, ioBlock] = [core.get(BMR), core.get(RBR) & 0xfffc00, core.get(IBR) & 0xff0000];
    this.ram.repartition(state.bmr, bmr);
    Object.assign(state, { bmr, ramStart, ioBlock });
    this.restored();
  }

  private enterUserMode(): void {
    this.checkAccesses();
    const { pages } = this.context.mmuHost.memory;
    for (const page of this.supervisorPages) pages.forget(page << pages.bits);
    this.supervisorPages.clear();
  }

  /** Checks cost a little speed, so they start only once something can be refused. */
  private checkAccesses(): void {
    const { memory, core } = this.context.mmuHost;
    if (memory.mmu) return;
    const checker: Mmu = {
      blockBits: BLOCK_BITS,
      peek: (address) => address,
      translate: (address, kind) => {
        const refusal = this.refusal(address, kind, false);
        if (!refusal) return address;
        if (!refusal.isAccessLevel || !core.get(S)) throw refusal;
        this.supervisorPages.add(address >>> memory.pages.bits);
        return address;
      },
    };
    memory.setMmu(checker);
  }
}

export const bus = defineBuiltIn({
  summary: "The H16's chip selects, wait states, refresh and pin functions, with its relocatable RAM and registers",
  options: {
    ram: option.withDefault(option.text('The area that holds the free on-chip RAM'), 'on-chip-ram'),
    timesFetches: option.withDefault(option.boolean('Fetches pay wait states, and refresh takes time'), false),
    chipSelectPins: option.withDefault(
      option.boolean('PCS0 and PCS1 show the area of each access, which is slow'),
      false,
    ),
  },
  ports: PORTS,
  create: (context, { ram, timesFetches, chipSelectPins }) => new Bus(context, ram, timesFetches, chipSelectPins),
});

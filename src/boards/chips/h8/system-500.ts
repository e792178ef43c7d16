import { FOR_TRANSFER, VECTOR } from '../../../cpus/h8-500/exceptions.ts';
import type { Device, IoRegister } from '../../core/device.ts';
import type { InterruptLine } from '../../core/interrupts.ts';
import { type OptionValues, option } from '../../core/options.ts';
import type { Ports, PortTable } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import { Arbiter, type Hold } from '../arbiter.ts';
import { transferOnce } from './dtc.ts';
import { refuseEmptyRom } from './empty-rom.ts';
import { applyWaitControl } from './external-bus.ts';
import { ExternalInterrupts, NMI_INPUT } from './external-interrupts.ts';
import { clearSeen, noteRead } from './flags.ts';
import { pinList } from './options.ts';
import { Power } from './power.ts';

/**
 * `groups` has the first vector that each half of an IPR or DTE register governs, and then the end. `entryOf` gives the
 * place of a transfer's vector among the others. The rest are offsets.
 */
const CHIPS = {
  'h8-532': {
    groups: [32, 33, 36, 40, 44, 48, 52, 56, 60],
    entryOf: (vector: number) => vector + 32,
    ...{ dte: 4, wcr: 8, mdcr: 10 },
  },
  'h8-539': {
    groups: [32, 36, 40, 44, 48, 52, 56, 60, 64, 68, 72, 76, 80],
    entryOf: (vector: number) => vector + (vector < 64 ? 64 : 16),
    ...{ dte: 8, wcr: 0x14, mdcr: 0x19 },
  },
};
/** IRQ0 senses a level, and the others an edge. */
const EDGE_SENSED = 0b1110;

const OPTIONS = {
  irqPins: pinList('IRQ0 upwards', 4),
  chip: option.withDefault(option.choice('Whose registers it has', ['h8-532', 'h8-539']), 'h8-532'),
  mode: option.optional(option.integer('The mode pins; by default 2, or 4 with a processor in maximum mode', 1, 7)),
};

const PORTS = {
  nmi: NMI_INPUT,
} as const satisfies PortTable;

const initialState = (count = 4) => ({
  priorities: new Array<number>(count).fill(0),
  transfers: new Array<number>(count).fill(0),
  wcr: 0xf3,
  ramcr: 0xff,
  sbycr: 0x7f,
  p1cr: 0x87,
  brcr: 0xfe,
  hold: undefined as Hold | undefined,
});

const NOP = 0x00;
/** In P1CR of an H8/532, and in BRCR of an H8/539. */
const BRLE = { p1cr: 0x08, brcr: 0x01 };

/** A fetch from the registers is an address error. */
function refuseRegisterFetches(context: Services): InterruptLine {
  const line = context.interrupt('address error', VECTOR.addressError, () => line.set(false));
  const { memory } = context.mmuHost;
  const otherwise = memory.unmapped;
  context.hideRegistersFromFetches();
  memory.unmapped = (address, size, kind, value) => {
    if (kind !== 'fetch' || context.memoryMap.map.areaAt(address)?.kind !== 'io')
      return otherwise(address, size, kind, value);
    line.set(true);
    return NOP;
  };
  return line;
}

function pinRegisters539(external: ExternalInterrupts): IoRegister[] {
  const flags = () => 0xf1 | external.state.flags;
  return [
    {
      name: 'NMICR',
      offset: 0x1c,
      peek: () => 0xfe | Number(external.state.nmiOnRise),
      write: (value) => external.set({ nmiOnRise: (value & 1) === 1 }),
    },
    {
      name: 'IRQCR',
      offset: 0x1d,
      peek: () => 0xf0 | external.state.enabled,
      write: (value) => external.set({ enabled: value & 0x0f }),
    },
    {
      name: 'IRQFR',
      offset: -0x22,
      peek: flags,
      read() {
        noteRead(external.state);
        return flags();
      },
      write(value) {
        clearSeen(external.state, ~value);
        external.set({});
      },
    },
  ];
}

class System500 implements Device {
  state = initialState();
  readonly registers: IoRegister[];
  private readonly external: ExternalInterrupts;
  private readonly power: Power;
  private readonly arbiter: Arbiter;
  private readonly chip: (typeof CHIPS)[keyof typeof CHIPS];
  /** The processor takes it and signals for its transfer in one step, so no snapshot falls between. */
  private taken?: InterruptLine = undefined;

  constructor(
    private readonly context: Services<Ports<typeof PORTS>>,
    { irqPins, chip, mode = context.processor.cpu.addressBits > 16 ? 4 : 2 }: OptionValues<typeof OPTIONS>,
  ) {
    this.chip = CHIPS[chip];
    const { groups, dte, wcr, mdcr } = this.chip;
    const external = new ExternalInterrupts(context, { nmiVector: 11, irqVector: 32, irq1Vector: groups[1], irqPins });
    this.external = external;
    refuseEmptyRom(context);
    const addressError = refuseRegisterFetches(context);
    const standby = {
      isSelected: () => this.state.sbycr >= 0x80,
      wakes: (line: InterruptLine) => line === external.nmi,
      settlingCycles: () => 0,
    };
    this.power = new Power(context, standby, {
      request: (line) =>
        this.state.hold
          ? undefined
          : {
              vector: line.vector + (this.startsTransfer(line.vector) ? FOR_TRANSFER : 0),
              level: this.nibbleOf('priorities', line.vector),
              nonMaskable: line === external.nmi || line === addressError,
            },
      taken: (line) => {
        this.taken = line;
        // It may have ended standby, in which BREQ is not heard.
        this.arbiter.update();
      },
    });
    const { rankAgain } = this.power;
    const isOn = () => this.power.state.mode === 'on';
    const heedsRequest = () => isOn() && ((this.state.p1cr & BRLE.p1cr) | (this.state.brcr & BRLE.brcr)) !== 0;
    const arbiter = new Arbiter(context, () => this.state, { heedsRequest, mustWait: () => false });
    this.arbiter = arbiter;
    arbiter.listeners.add(() => {
      context.processor.isAsleep ||= !isOn();
      rankAgain();
    });
    const plain = (
      key: 'wcr' | 'ramcr' | 'sbycr' | 'p1cr' | 'brcr',
      ones: number,
      changed: (value: number) => unknown,
    ) => ({
      peek: () => this.state[key],
      write: (value: number) => {
        this.state[key] = value | ones;
        changed(value);
      },
    });
    const rowOf = (stem: string, first: number, key: 'priorities' | 'transfers', changed: (value: number) => unknown) =>
      [...'ABCDEF'.slice(0, groups.length >> 1)].map((letter, n) => ({
        name: stem + letter,
        offset: first + n,
        peek: () => this.state[key][n],
        write: (value: number) => {
          this.state[key][n] = value & 0x77;
          changed(value);
        },
      }));
    const pinsChanged = (value: number) => {
      external.set({ enabled: (value >> 5) & 3, nmiOnRise: (value & 0x10) !== 0 });
      arbiter.update();
    };
    const brcr = {
      name: 'BRCR',
      offset: 0x1b,
      bits: '- - - - - - - BRLE',
      ...plain('brcr', 0xfe, () => arbiter.update()),
    };
    this.registers = [
      ...rowOf('IPR', 0, 'priorities', rankAgain),
      ...rowOf('DTE', dte, 'transfers', rankAgain),
      { name: 'WCR', offset: wcr, bits: '- - - - WMS1 WMS0 WC1 WC0', ...plain('wcr', 0xf0, () => this.restored()) },
      {
        name: 'RAMCR',
        offset: wcr + 1,
        bits: 'RAME - - - - - - -',
        ...plain('ramcr', 0x7f, (value) => value < 0x80 && context.unmodelled('turning off the on-chip RAM')),
      },
      { name: 'MDCR', offset: mdcr, bits: '- - - - - MDS2 MDS1 MDS0', peek: () => 0xc0 | mode },
      {
        name: 'SBYCR',
        offset: mdcr + 1,
        bits: 'SSBY - - - - - - -',
        ...plain('sbycr', 0x7f, () => {}),
      },
      ...(chip === 'h8-539'
        ? [brcr, ...pinRegisters539(external)]
        : [{ name: 'P1CR', offset: 12, bits: '- IRQ1E IRQ0E NMIEG BRLE - - -', ...plain('p1cr', 0x87, pinsChanged) }]),
    ];
  }

  reset(): void {
    this.state = initialState(this.chip.groups.length >> 1);
    this.power.reset();
    this.external.reset();
    this.external.set({ onEdge: EDGE_SENSED });
    this.arbiter.update();
    this.restored();
  }

  signal(name: string): void {
    this.power.signal(name);
    if (name === 'transfer' && this.taken) this.transfer(this.taken);
  }

  restored(): void {
    applyWaitControl(this.context.memoryMap, this.state.wcr);
  }

  private groupOf(vector: number): number {
    return this.chip.groups.findIndex((first) => first > vector) - 1;
  }

  private nibbleOf(key: 'priorities' | 'transfers', vector: number): number {
    const group = this.groupOf(vector);
    return group < 0 ? 0 : (this.state[key][group >> 1] >> (group & 1 ? 0 : 4)) & 7;
  }

  private startsTransfer(vector: number): boolean {
    const enabled = this.nibbleOf('transfers', vector);
    return enabled !== 0 && ((enabled >> (vector - this.chip.groups[this.groupOf(vector)])) & 1) === 1;
  }

  /** After the last transfer the processor enters the request's own handler. */
  private transfer(line: InterruptLine): void {
    const { context } = this;
    const { cpu, core } = context.processor;
    const { vector } = line;
    const isLast = transferOnce(context, this.chip.entryOf(vector));
    context.transfers.served(line);
    if (isLast) cpu.interrupts?.enter(core, { vector, level: this.nibbleOf('priorities', vector) });
  }
}

export const system500 = defineBuiltIn({
  summary: "The interrupt controller, data transfer controller and system control of an H8/500. Its address is IPRA's",
  options: OPTIONS,
  ports: PORTS,
  create: (context, options) => new System500(context, options),
});

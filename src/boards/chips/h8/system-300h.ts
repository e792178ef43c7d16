import { UI_MASKS } from '../../../cpus/h8-300/registers.ts';
import { InputError } from '../../../errors.ts';
import type { Device, IoRegister } from '../../core/device.ts';
import type { InterruptLine } from '../../core/interrupts.ts';
import { type OptionValues, option } from '../../core/options.ts';
import type { Ports, PortTable } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import { refuseEmptyRom } from './empty-rom.ts';
import { programmedWaits, retime } from './external-bus.ts';
import { ExternalInterrupts, NMI_INPUT } from './external-interrupts.ts';
import { clearSeen, noteRead } from './flags.ts';
import { pinList } from './options.ts';
import { Power, settlingCycles } from './power.ts';

const SYSCR = { SSBY: 0x80, UE: 0x08, NMIEG: 0x04, RAME: 0x01 };
/** The first vector that each bit of IPRA and IPRB governs, from the highest bit. */
const PRIORITY_GROUPS = [12, 13, 14, 16, 20, 24, 28, 32, 36, 40, 44, 48, 52, 56, 60, 64];
/** The address space is eight areas, each with its own bus settings. */
const AREA_BITS = 21;
/** NMI and IRQ0 to IRQ2 end software standby. */
const LAST_WAKING_VECTOR = 14;

const OPTIONS = {
  irqPins: pinList('IRQ0 upwards', 8),
  chip: option.withDefault(option.choice('Whose bus controller it has', ['h8-3069', 'h8-3048']), 'h8-3069'),
  mode: option.withDefault(option.integer('The mode pins', 1, 7), 5),
};

const PORTS = {
  nmi: NMI_INPUT,
} as const satisfies PortTable;

const initialState = () => ({ syscr: 0x09, ipra: 0, iprb: 0, abwcr: 0xff, astcr: 0xff, wcrh: 0xff, wcrl: 0xff });

class System300H implements Device {
  state = initialState();
  readonly registers: IoRegister[];
  private readonly external: ExternalInterrupts;
  private readonly power: Power;

  constructor(
    private readonly context: Services<Ports<typeof PORTS>>,
    private readonly options: OptionValues<typeof OPTIONS>,
  ) {
    const { irqPins, mode } = options;
    const { cpu } = context.processor;
    if (!cpu.state.registers.includes(UI_MASKS))
      throw new InputError(`${context.name} needs a processor of the H8/300 family, not the ${cpu.name}`);
    const external = new ExternalInterrupts(context, { nmiVector: 7, irqVector: 12, irqPins, hasFlags: true });
    this.external = external;
    refuseEmptyRom(context);
    const standby = {
      isSelected: () => (this.state.syscr & SYSCR.SSBY) !== 0,
      wakes: ({ vector }: InterruptLine) => vector <= LAST_WAKING_VECTOR,
      settlingCycles: () => settlingCycles(this.state.syscr),
    };
    this.power = new Power(context, standby, {
      request: (line) => ({
        vector: line.vector,
        level: this.levelOf(line.vector),
        nonMaskable: line === external.nmi,
      }),
    });
    const { rankAgain } = this.power;
    const plain = (key: keyof System300H['state'], changed: () => void) => ({
      peek: () => this.state[key],
      write: (value: number) => {
        this.state[key] = value;
        changed();
      },
    });
    const irqMask = (key: 'onEdge' | 'enabled') => ({
      peek: () => external.state[key],
      write: (value: number) => external.set({ [key]: value }),
    });
    const is3048 = options.chip === 'h8-3048';
    const bus = is3048 ? 0x0c : 0x20;
    const busChanged = () => this.restored();
    this.registers = [
      { name: 'MDCR', offset: 0x11, bits: '- - - - - MDS2 MDS1 MDS0', peek: () => 0xc0 | mode },
      {
        name: 'SYSCR',
        offset: 0x12,
        bits: 'SSBY STS2 STS1 STS0 UE NMIEG SSOE RAME',
        ...plain('syscr', () => this.systemChanged()),
      },
      { name: 'ISCR', offset: 0x14, ...irqMask('onEdge') },
      { name: 'IER', offset: 0x15, ...irqMask('enabled') },
      {
        name: 'ISR',
        offset: 0x16,
        peek: () => external.state.flags,
        read: () => {
          noteRead(external.state);
          return external.state.flags;
        },
        write: (value) => {
          clearSeen(external.state, ~value);
          external.set({});
        },
      },
      { name: 'IPRA', offset: 0x18, ...plain('ipra', rankAgain) },
      { name: 'IPRB', offset: 0x19, ...plain('iprb', rankAgain) },
      { name: 'ABWCR', offset: bus, ...plain('abwcr', busChanged) },
      { name: 'ASTCR', offset: bus + 1, ...plain('astcr', busChanged) },
      { name: is3048 ? 'WCR' : 'WCRH', offset: bus + 2, ...plain('wcrh', busChanged) },
      { name: is3048 ? 'WCER' : 'WCRL', offset: bus + 3, ...plain('wcrl', busChanged) },
    ];
  }

  reset(): void {
    this.state = initialState();
    if (this.options.chip === 'h8-3048') this.state.wcrh = 0xf3;
    // Modes 2 and 4 start with a 16-bit bus.
    if (this.options.mode === 2 || this.options.mode === 4) this.state.abwcr = 0;
    this.power.reset();
    this.external.reset();
    this.restored();
  }

  signal(name: string): void {
    this.power.signal(name);
  }

  restored(): void {
    const { abwcr, astcr } = this.state;
    retime(this.context.memoryMap, (wired, { start }) => {
      const area = start >> AREA_BITS;
      const isSlow = (astcr >> area) & 1;
      const waits = isSlow ? wired.waits + this.waitsOf(area) : 0;
      return { width: (abwcr >> area) & 1 ? 8 : 16, states: isSlow ? 3 : 2, waits };
    });
  }

  /** An H8/3048 keeps WCR in `wcrh`, and WCER in `wcrl`. */
  private waitsOf(area: number): number {
    const { wcrh, wcrl } = this.state;
    if (this.options.chip === 'h8-3069') return (((wcrh << 8) | wcrl) >> (2 * area)) & 3;
    return (wcrl >> area) & 1 ? programmedWaits(wcrh) : 0;
  }

  private levelOf(vector: number): number {
    const group = PRIORITY_GROUPS.findIndex((first) => first > vector) - 1;
    return group < 0 ? 0 : (((this.state.ipra << 8) | this.state.iprb) >> (15 - group)) & 1;
  }

  private systemChanged(): void {
    const { context } = this;
    const { syscr } = this.state;
    if (!(syscr & SYSCR.RAME)) context.unmodelled('turning off the on-chip RAM');
    context.processor.core.set(UI_MASKS, syscr & SYSCR.UE ? 0 : 1);
    this.external.set({ nmiOnRise: (syscr & SYSCR.NMIEG) !== 0 });
  }
}

export const system300H = defineBuiltIn({
  summary: 'The interrupt controller, bus controller and system control of an H8/3069 or H8/3048',
  options: OPTIONS,
  ports: PORTS,
  create: (context, options) => new System300H(context, options),
});

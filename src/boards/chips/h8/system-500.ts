import type { Device, IoRegister } from '../../core/device.ts';
import type { InterruptLine } from '../../core/interrupts.ts';
import { type OptionValues, option } from '../../core/options.ts';
import type { Ports, PortTable } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import { refuseEmptyRom } from './empty-rom.ts';
import { applyWaitControl } from './external-bus.ts';
import { ExternalInterrupts, NMI_INPUT } from './external-interrupts.ts';
import { pinList } from './options.ts';
import { Power } from './power.ts';

/** The first vector that each half of IPRA to IPRD governs. */
const PRIORITY_GROUPS = [32, 33, 36, 40, 44, 48, 52, 56, 60];
/** IRQ0 senses a level, and IRQ1 an edge. */
const EDGE_SENSED = 0b10;

const OPTIONS = {
  irqPins: pinList('IRQ0 and IRQ1', 2),
  mode: option.optional(option.integer('The mode pins; by default 2, or 4 with a processor in maximum mode', 1, 7)),
};

const PORTS = {
  nmi: NMI_INPUT,
} as const satisfies PortTable;

const initialState = () => ({
  priorities: [0, 0, 0, 0],
  transfers: [0, 0, 0, 0],
  wcr: 0xf3,
  ramcr: 0xff,
  sbycr: 0x7f,
  p1cr: 0x87,
});

const ADDRESS_ERROR_VECTOR = 8;
const NOP = 0x00;

/** A fetch from the registers is an address error. */
function refuseRegisterFetches(context: Services): InterruptLine {
  const line = context.interrupt('address error', ADDRESS_ERROR_VECTOR, () => line.set(false));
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

class System500 implements Device {
  state = initialState();
  readonly registers: IoRegister[];
  private readonly external: ExternalInterrupts;
  private readonly power: Power;

  constructor(
    private readonly context: Services<Ports<typeof PORTS>>,
    { irqPins, mode = context.processor.cpu.addressBits > 16 ? 4 : 2 }: OptionValues<typeof OPTIONS>,
  ) {
    const external = new ExternalInterrupts(context, { nmiVector: 11, irqVector: 32, irqPins });
    this.external = external;
    refuseEmptyRom(context);
    const addressError = refuseRegisterFetches(context);
    const standby = {
      isSelected: () => this.state.sbycr >= 0x80,
      wakes: (line: InterruptLine) => line === external.nmi,
      settlingCycles: () => 0,
    };
    this.power = new Power(context, standby, {
      request: (line) => ({
        vector: line.vector,
        level: this.levelOf(line.vector),
        nonMaskable: line === external.nmi || line === addressError,
      }),
    });
    const { rankAgain } = this.power;
    const plain = (key: 'wcr' | 'ramcr' | 'sbycr' | 'p1cr', ones: number, changed: (value: number) => unknown) => ({
      peek: () => this.state[key],
      write: (value: number) => {
        this.state[key] = value | ones;
        changed(value);
      },
    });
    const fourOf = (
      stem: string,
      first: number,
      key: 'priorities' | 'transfers',
      changed: (value: number) => unknown,
    ) =>
      [...'ABCD'].map((letter, n) => ({
        name: stem + letter,
        offset: first + n,
        peek: () => this.state[key][n],
        write: (value: number) => {
          this.state[key][n] = value & 0x77;
          changed(value);
        },
      }));
    const pinsChanged = (value: number) => external.set({ enabled: (value >> 5) & 3, nmiOnRise: (value & 0x10) !== 0 });
    this.registers = [
      ...fourOf('IPR', 0, 'priorities', rankAgain),
      ...fourOf('DTE', 4, 'transfers', (value) => value && context.unmodelled('the data transfer controller')),
      { name: 'WCR', offset: 8, bits: '- - - - WMS1 WMS0 WC1 WC0', ...plain('wcr', 0xf0, () => this.restored()) },
      {
        name: 'RAMCR',
        offset: 9,
        bits: 'RAME - - - - - - -',
        ...plain('ramcr', 0x7f, (value) => value < 0x80 && context.unmodelled('turning off the on-chip RAM')),
      },
      { name: 'MDCR', offset: 10, bits: '- - - - - MDS2 MDS1 MDS0', peek: () => 0xc0 | mode },
      {
        name: 'SBYCR',
        offset: 11,
        bits: 'SSBY - - - - - - -',
        ...plain('sbycr', 0x7f, () => {}),
      },
      { name: 'P1CR', offset: 12, bits: '- IRQ1E IRQ0E NMIEG BRLE - - -', ...plain('p1cr', 0x87, pinsChanged) },
    ];
  }

  reset(): void {
    this.state = initialState();
    this.power.reset();
    this.external.reset();
    this.external.set({ onEdge: EDGE_SENSED });
    this.restored();
  }

  signal(name: string): void {
    this.power.signal(name);
  }

  restored(): void {
    applyWaitControl(this.context.memoryMap, this.state.wcr);
  }

  private levelOf(vector: number): number {
    const group = PRIORITY_GROUPS.findIndex((first) => first > vector) - 1;
    return group < 0 ? 0 : (this.state.priorities[group >> 1] >> (group & 1 ? 0 : 4)) & 7;
  }
}

export const system500 = defineBuiltIn({
  summary: 'The interrupt controller, wait states and system control of an H8/532, from IPRA to P1CR',
  options: OPTIONS,
  ports: PORTS,
  create: (context, options) => new System500(context, options),
});

import { VECTOR } from '../../../cpus/h16/exceptions.ts';
import { SIGNAL } from '../../../cpus/h16/registers.ts';
import type { InterruptRequest } from '../../../isa/cpu.ts';
import type { Device, IoRegister } from '../../core/device.ts';
import type { InterruptLine } from '../../core/interrupts.ts';
import { option } from '../../core/options.ts';
import type { Ports, PortTable } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { Pin } from '../../io/pins.ts';
import { BUS_INPUT } from './bus.ts';
import { held } from './held.ts';

/** In the order that breaks ties, with where each has its two bits of level. */
const SOURCES = [
  { first: VECTOR.serial, count: 4, ipr: 'ipr0', position: 12 },
  { first: VECTOR.serial + 4, count: 4, ipr: 'ipr0', position: 8 },
  { first: VECTOR.timer, count: 3, ipr: 'ipr0', position: 0 },
  { first: VECTOR.timer + 3, count: 3, ipr: 'ipr1', position: 12 },
  { first: VECTOR.dma, count: 2, ipr: 'ipr1', position: 4 },
  { first: VECTOR.dma + 2, count: 2, ipr: 'ipr1', position: 0 },
  { first: VECTOR.dma + 4, count: 2, ipr: 'ipr2', position: 12 },
  { first: VECTOR.dma + 6, count: 2, ipr: 'ipr2', position: 8 },
  { first: VECTOR.irq0, count: 1, ipr: 'ipr2', position: 4 },
  { first: VECTOR.irq1, count: 1, ipr: 'ipr2', position: 0 },
] as const;

const sourceIndex = (vector: number) =>
  SOURCES.findIndex(({ first, count }) => vector >= first && vector < first + count);

/** With their bits in ICR. NMI is always taken on its edge. */
const EXTERNAL = [
  { name: 'NMI', vector: VECTOR.nmi, vectoredBit: 0x40, edgeBit: 0 },
  { name: 'IRQ0', vector: VECTOR.irq0, vectoredBit: 0x20, edgeBit: 0x08 },
  { name: 'IRQ1', vector: VECTOR.irq1, vectoredBit: 0x10, edgeBit: 0x04 },
] as const;
type External = (typeof EXTERNAL)[number];

const IMOD = 0x80;
const ACKNOWLEDGE_CYCLES = 7;

type SuppliedVectors = Record<External['name'], number | undefined>;

const atReset = () => ({ ipr0: 0, ipr1: 0, ipr2: 0, icr: 0, isStopped: false, isHalted: false });

const PORTS = {
  bus: BUS_INPUT,
  nmi: { output: 'pulse', about: 'The NMI pin falls' },
  systemStop: { output: 'level', about: 'The chip is in system stop mode' },
} as const satisfies PortTable;

class Controller implements Device {
  state = atReset();
  readonly registers: IoRegister[];
  private readonly inputs: { external: External; pin: Pin; line: InterruptLine }[];
  private readonly acknowledgePin: Pin;
  private readonly rank: () => void;

  constructor(
    private readonly context: Services<Ports<typeof PORTS>>,
    private readonly supplied: SuppliedVectors,
  ) {
    this.inputs = EXTERNAL.map((external) => {
      const line = context.interrupt(external.name, external.vector, () => this.acknowledge(external, line));
      const onChange = (level: number) => {
        if (level === 0 && external.name === 'NMI') context.ports.nmi.pulse();
        if (level === 0 || !this.isEdgeTriggered(external)) line.set(level === 0);
      };
      return { external, line, pin: context.pin(external.name, { idle: 1, onChange }) };
    });
    this.acknowledgePin = context.pin('IACK', { idle: 1 });
    context.ports.systemStop.follow(() => this.state.isStopped);
    this.rank = context.controlInterrupts({
      request: ({ vector }) => this.request(vector),
      order: ({ vector }) => sourceIndex(vector) * 256 + vector,
    });
    const own = () => this.state;
    const icrBits = '- - - - - - - - IMOD NMIV IRQV0 IRQV1 IRQIM0 IRQIM1 - -';
    const icr = held({ name: 'ICR', offset: 6, size: 2, bits: icrBits }, own, 'icr', 0xfc);
    this.registers = [
      held({ name: 'IPR0', offset: 0, size: 2 }, own, 'ipr0', 0x3303, this.rank),
      held({ name: 'IPR1', offset: 2, size: 2 }, own, 'ipr1', 0x3033, this.rank),
      held({ name: 'IPR2', offset: 4, size: 2 }, own, 'ipr2', 0x3333, this.rank),
      { ...icr, write: (value) => this.setModes(value & 0xfc) },
    ];
  }

  reset(): void {
    this.state = atReset();
    this.context.ports.bus.target.arbiter.listeners.add(this.rank);
    for (const { line } of this.inputs) line.set(false);
    this.setModes(0);
  }

  signal(name: string): void {
    if (name === SIGNAL.doubleBusError) this.state.isHalted = true;
    else if (name === SIGNAL.systemStop) this.state.isStopped = true;
    else return;
    this.rank();
    this.context.ports.systemStop.update();
  }

  private setModes(icr: number): void {
    const wasEdge = EXTERNAL.map((external) => this.isEdgeTriggered(external));
    this.state.icr = icr;
    for (const [index, { external, pin, line }] of this.inputs.entries()) {
      if (!this.isEdgeTriggered(external)) line.set(pin.level === 0);
      else if (!wasEdge[index]) line.set(false);
    }
    this.rank();
  }

  /** How many acknowledge cycles fetch its vector from outside. */
  private acknowledgeCycles({ name, vectoredBit }: External): number {
    const { icr } = this.state;
    if (icr & IMOD) return name === 'IRQ0' ? 2 : 0;
    return icr & vectoredBit ? 1 : 0;
  }

  private isEdgeTriggered({ name, edgeBit }: External): boolean {
    return name === 'NMI' || (this.state.icr & (IMOD | edgeBit)) === edgeBit;
  }

  private request(vector: number): InterruptRequest | undefined {
    const external = EXTERNAL.find((each) => each.vector === vector);
    const { isHalted, isStopped } = this.state;
    if (isHalted || this.context.ports.bus.target.isHeld || (isStopped && !external)) return undefined;
    const isVectored = external && this.acknowledgeCycles(external) > 0;
    const taken = isVectored ? (this.supplied[external.name] ?? VECTOR.acknowledgeError) : vector;
    const source = SOURCES[sourceIndex(vector)];
    if (!source) {
      const isNonMaskable = external || vector === VECTOR.dmaBusError || vector === VECTOR.dmaAccessLevel;
      return isNonMaskable ? { vector: taken, level: 7, nonMaskable: true } : { vector, level: 1 };
    }
    const level = (this.state[source.ipr] >> source.position) & 3;
    return level > 0 ? { vector: taken, level } : undefined;
  }

  private acknowledge(external: External, line: InterruptLine): void {
    const { processor, ports } = this.context;
    if (this.state.isStopped) {
      this.state.isStopped = false;
      ports.systemStop.update();
      this.rank();
    }
    if (this.acknowledgeCycles(external) === 2)
      for (const level of [0, undefined, 0, undefined]) this.acknowledgePin.drive(level);
    processor.core.addCycles(
      this.acknowledgeCycles(external) * (ACKNOWLEDGE_CYCLES + ports.bus.target.acknowledgeWaits),
    );
    if (this.isEdgeTriggered(external)) line.set(false);
  }
}

const vectorOption = (pin: string) =>
  option.optional(option.integer(`The vector that the board answers with when ${pin} is acknowledged`, 0, 255));

export const interruptController = defineBuiltIn({
  summary: "The H16's interrupt controller, with the pins NMI, IRQ0, IRQ1 and IACK",
  options: {
    nmiVector: vectorOption('NMI'),
    irq0Vector: vectorOption('IRQ0'),
    irq1Vector: vectorOption('IRQ1'),
  },
  ports: PORTS,
  create: (context, { nmiVector, irq0Vector, irq1Vector }) =>
    new Controller(context, { NMI: nmiVector, IRQ0: irq0Vector, IRQ1: irq1Vector }),
});

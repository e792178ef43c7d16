import { VECTOR } from '../../../cpus/cris/exceptions.ts';
import { InputError } from '../../../errors.ts';
import type { InterruptRequest } from '../../../isa/cpu.ts';
import type { Device, IoRegister } from '../../core/device.ts';
import type { InterruptLine } from '../../core/interrupts.ts';
import { option } from '../../core/options.ts';
import type { Ports, PortTable } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { Pin } from '../../io/pins.ts';

const FIRST_VECTOR = 0x20;
const SOFTWARE = { vector: 0x29, bits: 0xff000000 } as const;
const IRQ_PIN = { vector: 0x2a, bits: 1 << 4 } as const;
/** A request from outside the chip brings its own vector. */
const EXTERNAL = { firstVector: 0x40, bits: 1 << 5 } as const;
const SEVERAL_AT_ONCE = 0x2f;
const VECTOR_MASK = 3;
const NAMES = [
  ['R_IRQ_MASK0_RD', 'R_IRQ_READ0'],
  ['R_IRQ_MASK1_RD', 'R_IRQ_READ1'],
  ['R_IRQ_MASK2_RD', 'R_IRQ_READ2'],
  ['R_VECT_MASK_RD', 'R_VECT_READ'],
];

interface Source {
  line: InterruptLine;
  mask: number;
  bits: number;
}

const PORTS = {
  mask0bit: { input: 'interrupt', count: 32, about: 'The bits of R_IRQ_MASK0' },
  mask1bit: { input: 'interrupt', count: 32, about: 'The bits of R_IRQ_MASK1' },
  mask2bit: { input: 'interrupt', count: 32, about: 'The bits of R_IRQ_MASK2' },
  external: { input: 'interrupt', about: 'Requests from outside the chip, with their own vectors from 64 up' },
} as const satisfies PortTable;

class Controller implements Device {
  state = { masks: [0, 0, 0, 0] };
  readonly registers = NAMES.flatMap(([enabled, all], index): IoRegister[] => [
    {
      name: enabled,
      offset: 0xc0 + 8 * index,
      size: 4,
      peek: () => this.active(index) & this.state.masks[index],
      write: (bits, written) => this.setMask(index, this.state.masks[index] & ~(bits & written)),
    },
    {
      name: all,
      offset: 0xc4 + 8 * index,
      size: 4,
      peek: () => this.active(index),
      write: (bits, written) => this.setMask(index, this.state.masks[index] | (bits & written)),
    },
  ]);
  private sources: Source[] = [];
  private readonly software: InterruptLine;
  private readonly nmi: InterruptLine;
  private readonly irq: InterruptLine;
  private readonly vectoredIrq: InterruptLine;
  private readonly irqPin: Pin;
  private readonly update: () => void;

  constructor(
    private readonly context: Services<Ports<typeof PORTS>>,
    irqVector: number,
  ) {
    this.update = context.controlInterrupts({ request: (line) => this.request(line) });
    this.software = context.interrupt('software', SOFTWARE.vector);
    this.nmi = context.interrupt('nmi', VECTOR.nmi);
    const pin = context.pin('NMI', { idle: 1, onChange: () => this.nmi.set(pin.level === 0) });
    this.irq = context.interrupt('irq', IRQ_PIN.vector);
    this.vectoredIrq = context.interrupt('irq_vectored', irqVector);
    this.irqPin = context.pin('IRQ', { idle: 1, onChange: () => this.followIrqPin() });
  }

  reset(isPowerUp: boolean): void {
    if (isPowerUp) this.sources = this.wiredSources();
    this.state = { masks: [0, 0, 0, 0] };
    this.followIrqPin();
    this.update();
  }

  private followIrqPin(): void {
    for (const line of [this.irq, this.vectoredIrq]) line.set(this.irqPin.level === 0);
  }

  private wiredSources(): Source[] {
    const { mask0bit, mask1bit, mask2bit, external } = this.context.ports;
    const wired = [mask0bit, mask1bit, mask2bit].flatMap((inputs, mask) =>
      inputs.flatMap(({ lines }, bit) => lines.map((line) => ({ line, mask, bits: 1 << bit }))),
    );
    const stray = wired.find(({ line }) => line.vector < FIRST_VECTOR || line.vector >= FIRST_VECTOR + 32)?.line;
    if (stray)
      throw new InputError(`${this.context.name} takes the vectors 32 to 63, but ${stray.name} has ${stray.vector}`);
    const low = external.lines.find(({ vector }) => vector < EXTERNAL.firstVector);
    if (low) throw new InputError(`external vectors start at 64, but ${low.name} has ${low.vector}`);
    return [
      { line: this.irq, mask: 0, bits: IRQ_PIN.bits },
      ...[this.vectoredIrq, ...external.lines].map((line) => ({ line, mask: 0, bits: EXTERNAL.bits })),
      { line: this.software, mask: 1, bits: SOFTWARE.bits },
      { line: this.nmi, mask: 0, bits: 1 << 31 },
      ...wired,
    ];
  }

  private setMask(index: number, bits: number): void {
    this.state.masks[index] = bits;
    // A software interrupt is requested by enabling it.
    this.software.set((this.state.masks[1] & SOFTWARE.bits) !== 0);
    this.update();
  }

  /** The requests at the input of a mask. */
  private active(index: number): number {
    const { masks } = this.state;
    let active = 0;
    for (const { line, mask, bits } of this.sources) {
      const counts = index === VECTOR_MASK ? bits & masks[mask] && line.vector < EXTERNAL.firstVector : index === mask;
      if (!counts || !line.isRaised) continue;
      if (index === VECTOR_MASK) active |= 1 << (line.vector - FIRST_VECTOR);
      else active |= line === this.software ? bits & masks[mask] : bits;
    }
    return active;
  }

  private request(line: InterruptLine): InterruptRequest | undefined {
    const { masks } = this.state;
    // Every request from within the chip has a higher level.
    if (line.vector >= EXTERNAL.firstVector)
      return masks[0] & EXTERNAL.bits ? { vector: line.vector, level: 1 } : undefined;
    if (!(masks[VECTOR_MASK] & (1 << (line.vector - FIRST_VECTOR)))) return undefined;
    const vectors = this.active(VECTOR_MASK) & masks[VECTOR_MASK];
    if (!(vectors & (1 << (line.vector - FIRST_VECTOR)))) return undefined;
    const nmiBit = 1 << (VECTOR.nmi - FIRST_VECTOR);
    const others = vectors & ~nmiBit;
    const level = others === 0 ? 0 : others & (others - 1) ? SEVERAL_AT_ONCE : FIRST_VECTOR + 31 - Math.clz32(others);
    return vectors & nmiBit ? { vector: VECTOR.nmi, level, nonMaskable: true } : { vector: level, level };
  }
}

export const interrupts = defineBuiltIn({
  summary: 'The interrupt masks of the ETRAX 100LX, with its software interrupts and its NMI and IRQ pins',
  options: {
    irqVector: option.withDefault(
      option.integer('The vector on the bus when the IRQ pin is acknowledged', 0x40, 0xff),
      0xff,
    ),
  },
  ports: PORTS,
  create: (context, { irqVector }) => new Controller(context, irqVector),
});

import { VECTOR } from '../../../cpus/cris/exceptions.ts';
import { InputError } from '../../../errors.ts';
import type { InterruptRequest } from '../../../isa/cpu.ts';
import type { Device, IoRegister } from '../../core/device.ts';
import type { InterruptLine } from '../../core/interrupts.ts';
import type { Ports, PortTable } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';

const FIRST_VECTOR = 0x20;
const SOFTWARE = { vector: 0x29, bits: 0xff000000 } as const;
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
  private readonly update: () => void;

  constructor(private readonly context: Services<Ports<typeof PORTS>>) {
    this.update = context.controlInterrupts({ request: (line) => this.request(line) });
    this.software = context.interrupt('software', SOFTWARE.vector);
    this.nmi = context.interrupt('nmi', VECTOR.nmi);
    const pin = context.pin('NMI', { idle: 1, onChange: () => this.nmi.set(pin.level === 0) });
  }

  reset(isPowerUp: boolean): void {
    if (isPowerUp) this.sources = this.wiredSources();
    this.state = { masks: [0, 0, 0, 0] };
    this.update();
  }

  private wiredSources(): Source[] {
    const { mask0bit, mask1bit, mask2bit } = this.context.ports;
    const wired = [mask0bit, mask1bit, mask2bit].flatMap((inputs, mask) =>
      inputs.flatMap(({ lines }, bit) => lines.map((line) => ({ line, mask, bits: 1 << bit }))),
    );
    const stray = wired.find(({ line }) => line.vector < FIRST_VECTOR || line.vector >= FIRST_VECTOR + 32)?.line;
    if (stray)
      throw new InputError(`${this.context.name} takes the vectors 32 to 63, but ${stray.name} has ${stray.vector}`);
    return [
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
      if (!line.isRaised) continue;
      if (index === mask) active |= line === this.software ? bits & masks[mask] : bits;
      else if (index === VECTOR_MASK && bits & masks[mask]) active |= 1 << (line.vector - FIRST_VECTOR);
    }
    return active;
  }

  private request(line: InterruptLine): InterruptRequest | undefined {
    const vectors = this.active(VECTOR_MASK) & this.state.masks[VECTOR_MASK];
    if (!(vectors & (1 << (line.vector - FIRST_VECTOR)))) return undefined;
    const nmiBit = 1 << (VECTOR.nmi - FIRST_VECTOR);
    const others = vectors & ~nmiBit;
    const level = others === 0 ? 0 : others & (others - 1) ? SEVERAL_AT_ONCE : FIRST_VECTOR + 31 - Math.clz32(others);
    return vectors & nmiBit ? { vector: VECTOR.nmi, level, nonMaskable: true } : { vector: level, level };
  }
}

export const interrupts = defineBuiltIn({
  summary: 'The interrupt masks of the ETRAX 100LX, with its software interrupts and NMI pin',
  options: {},
  ports: PORTS,
  create: (context) => new Controller(context),
});

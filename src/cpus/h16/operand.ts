import { type AccessSize, type Term, type Value, value } from '../../isa/public.ts';
import type { Ea } from './addressing.ts';
import type { Execution } from './execution.ts';

/** The columns of table C-1, and what each adds to a memory mode's type a cycles. */
const TYPE_CYCLES = { a: 0, b: 1, c: 4 } as const;
export type CycleType = keyof typeof TYPE_CYCLES;

/** Most instructions count a byte or word operand as type b, and a long one as type c. */
export const usualType = (size: AccessSize): CycleType => (size === 4 ? 'c' : 'b');

export interface Location {
  /** Zero-extended. */
  read(): Value;
  write(term: Term): void;
}

/** An effective address within a running instruction. Evaluate it once: auto-increment happens then. */
export class Operand {
  constructor(
    private readonly x: Execution,
    readonly ea: Ea,
    /** The address just after its bytes. */
    private readonly end: number,
  ) {}

  /** The room that one item takes. */
  step(size: AccessSize): number {
    const { ea } = this;
    const isStack = (ea.kind === 'increment' || ea.kind === 'decrement') && ea.n === 15 && ea.bank === 'global';
    return isStack ? Math.max(size, 2) : size;
  }

  /** The lowest address of `count` items. */
  address(size: AccessSize, type: CycleType, count = 1): Value {
    const { x, ea } = this;
    x.cycles(TYPE_CYCLES[type]);
    if (ea.kind === 'memory') return ea.address(x, this.end);
    if (ea.kind !== 'increment' && ea.kind !== 'decrement') throw new Error(`${ea.kind} operands have no address`);
    const before = x.register(ea.n, ea.bank);
    const step = ea.kind === 'increment' ? this.step(size) : -this.step(size);
    const after = before.add(count * step);
    x.setRegister(ea.n, after, 4, ea.bank);
    x.noteAutoUpdate(ea.n, ea.bank, step);
    return ea.kind === 'increment' ? before : after;
  }

  locate(size: AccessSize, type = usualType(size)): Location {
    const { x, ea } = this;
    if (ea.kind === 'register') return registerLocation(x, ea.n, size, ea.bank);
    const address = this.address(size, type);
    return { read: () => x.load(address, size), write: (term) => x.store(address, size, term) };
  }

  read(size: AccessSize, type = usualType(size)): Value {
    const { ea } = this;
    return ea.kind === 'immediate' ? value(ea.data).low(size * 8) : this.locate(size, type).read();
  }

  write(size: AccessSize, term: Term): void {
    this.locate(size, 'a').write(term);
  }
}

export function registerLocation(x: Execution, n: number, size: AccessSize, bank: Ea['bank'] = 'global'): Location {
  return { read: () => x.register(n, bank).low(size * 8), write: (term) => x.setRegister(n, term, size, bank) };
}

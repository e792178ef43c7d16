import type { Behaviour } from '../../isa/datapath.ts';
import { Op } from '../../isa/operations.ts';
import { type Value, value } from '../../isa/value.ts';
import type { Context } from '../context.ts';
import { Rewriter } from '../rewriter.ts';
import { ANY_ADDRESS, codeOffsetOf, codeSizeOf } from './shape.ts';

/** Turns a template's behaviour into that of one instruction, which is much quicker than decoding it and running its effect. */
export class Specialiser extends Rewriter {
  /** What the last behaviour was found to depend on. */
  readsAddress = false;
  readsCode = false;
  private address = 0;
  private place = 0;

  constructor(private readonly context: Context) {
    super();
  }

  /** The instruction's code lies at `place` in the arena. */
  at(general: Behaviour, address: number, place: number, returnAddress: number): Behaviour {
    this.address = address;
    this.place = place;
    this.readsAddress = general.jump?.kind === 'call';
    this.readsCode = false;
    return this.rewrite(general, returnAddress);
  }

  protected override replacement(node: Value): Value | undefined {
    if (node.op !== Op.Result || node.n >= 0) return undefined;
    if (node === ANY_ADDRESS) {
      this.readsAddress = true;
      return value(this.address);
    }
    const { memory, cpu } = this.context;
    const { bigEndian } = cpu.encoding;
    const word = memory.arena.view.getInt32(this.place + codeOffsetOf(node), !bigEndian);
    this.readsCode = true;
    return value(bigEndian ? word >>> (32 - 8 * codeSizeOf(node)) : word & node.mask);
  }

  protected override busClassAt(address: Value): Value {
    const { known } = address;
    return known === undefined ? super.busClassAt(address) : value(this.context.memory.busClassAt(known >>> 0));
  }
}

// Decides whether bytes that nothing is known to jump to read as code.
import { nextAddress } from '../../isa/behaviour.ts';
import type { Variant } from '../../isa/variant.ts';
import { type Areas, Mark } from '../areas.ts';
import { isProse, isTextByte, stringSize } from '../strings.ts';
import type { Stepper } from './step.ts';

/** So many instructions in a row without a flaw are no accident. */
const CONVINCING = 600;
/** A run of 0 or 0xff this long is an erased or cleared area, whatever it decodes as. Other bytes need four times that. */
const FILLER_BYTES = 8;
/** Code with more than this share of printable bytes and zeros is taken for strings. */
const TEXT_SHARE = 0.9;

/** Code this short counts only if it returns or jumps to a fixed address. */
const SHORT_BYTES = 8;
/** A long stretch with fewer kinds of instruction than this is a table of slowly changing numbers. */
const LEAST_VARIETY = 12;

interface Tally {
  size: number;
  text: number;
  endsPlainly: boolean;
}

export class Trial {
  /** Addresses from which execution is known to run into a flaw. */
  private readonly doomed = new Set<number>();

  constructor(
    private readonly areas: Areas,
    private readonly stepper: Stepper,
  ) {}

  looksLikeCode(start: number): boolean {
    if (this.areas.markAt(start) !== Mark.Unknown || stringSize(this.areas, start, 5) > 0) return false;
    const walk = this.walk(start);
    if (!walk) return false;
    return walk.size < SHORT_BYTES ? walk.endsPlainly : walk.text <= walk.size * TEXT_SHARE;
  }

  /** Every path from `start` decodes, keeps clear of data, and ends in a jump, a return or known code. */
  holdsTogether(start: number): boolean {
    return this.walk(start) !== undefined;
  }

  private walk(start: number): Tally | undefined {
    const { areas, stepper } = this;
    const cameFrom = new Map<number, number | undefined>([[start, undefined]]);
    const inside = new Set<number>();
    const tally = { size: 0, text: 0, endsPlainly: false };
    const kinds = new Set<Variant>();
    const slots = new Map<number, number[]>();
    for (const address of cameFrom.keys()) {
      if (cameFrom.size > CONVINCING) return kinds.size < LEAST_VARIETY ? this.doom(address, cameFrom) : tally;
      if (areas.markAt(address) === Mark.Code) continue;
      const instruction =
        this.doomed.has(address) || this.isFiller(address) || isProse(areas, address)
          ? undefined
          : areas.decode(address);
      const size = instruction ? areas.sizeOf(instruction) : 0;
      if (!instruction || !areas.isFree(address, size)) return this.doom(address, cameFrom);
      if (inside.has(address)) return this.doom(start, cameFrom);
      for (let at = address; at < address + size; at++) {
        if (at > address && cameFrom.has(at)) return this.doom(start, cameFrom);
        if (at > address) inside.add(at);
        const byte = areas.peek(at, 1) as number;
        if (byte !== 0 || at === address) tally.size++;
        if (isTextByte(byte) || (byte === 0 && at === address)) tally.text++;
      }
      const { transfer, behaviour } = stepper.step(instruction, stepper.usual);
      const next = areas.ofCode(nextAddress(areas.cpu, instruction));
      const { kind, target, isTaken = false, returnAddress = next } = transfer ?? {};
      kinds.add(instruction.variant);
      if (kind === 'return' || target !== undefined) tally.endsPlainly = true;
      if (kind === 'call' && target !== undefined && !this.mayBeCalled(target)) return this.doom(address, cameFrom);
      let onward = kind !== 'call' && target !== undefined ? [target] : [];
      if (kind === 'call') onward = this.mayFollowCall(returnAddress) ? [returnAddress] : [];
      else if (!isTaken) onward.push(behaviour.hasDelaySlot ? Number.NaN : next);
      if (behaviour.hasDelaySlot) {
        if (this.jumps(next)) return this.doom(address, cameFrom);
        slots.set(next, onward);
        onward = [next];
      } else if (slots.has(address)) {
        onward = (slots.get(address) as number[]).map((to) => (Number.isNaN(to) ? next : to));
      }
      for (const to of onward) if (!cameFrom.has(to)) cameFrom.set(to, address);
    }
    return tally;
  }

  private jumps(address: number): boolean {
    const instruction = this.areas.decode(address);
    return instruction !== undefined && this.stepper.step(instruction, this.stepper.usual).transfer !== undefined;
  }

  /** A callee may lie in another ROM, or be in RAM. */
  private mayBeCalled(target: number): boolean {
    const mark = this.areas.markAt(target);
    return mark === undefined || mark === Mark.Code || (mark === Mark.Unknown && !!this.areas.decode(target));
  }

  /** A call that never returns may be the last thing in its section. */
  private mayFollowCall(address: number): boolean {
    return this.areas.mayHoldCode(address);
  }

  private isFiller(address: number): boolean {
    const first = this.areas.peek(address, 1);
    const length =
      (first === 0 || first === 0xff ? FILLER_BYTES : 4 * FILLER_BYTES) * this.areas.cpu.encoding.bytesPerAddress;
    for (let at = 1; at < length; at++) if (this.areas.peek(address + at, 1) !== first) return false;
    return true;
  }

  private doom(flaw: number, cameFrom: ReadonlyMap<number, number | undefined>): undefined {
    for (let at: number | undefined = flaw; at !== undefined; at = cameFrom.get(at)) this.doomed.add(at);
    return undefined;
  }
}

// Which of an instruction's matches can hold its operands.
import type { Cpu } from '../../isa/cpu.ts';
import { packField } from '../../isa/encoder.ts';
import type { NumberOperand } from '../../isa/operands.ts';
import type { Argument, Match } from '../syntax/bindings.ts';
import type { InputSection } from '../unit.ts';
import { Evaluator } from './evaluate.ts';
import { relocationFor } from './relocations.ts';

/**
 * How hard to try. `strict` is the rule of each field. `lenient` also takes the shorter fields for an address that
 * is final, and reads 32 bits as signed or unsigned as need be.
 */
export type Effort = 'strict' | 'lenient';

export class Fitter {
  readonly evaluator = new Evaluator('layout');
  /** The bits and the values of each field, after a match has fitted. */
  raws: number[] = [];
  values: number[] = [];
  /** The fields that are left to the linker. */
  deferred: number[] = [];
  /** The field that kept the last match from fitting, and why. */
  refused = { field: 0, value: 0, reason: 'range' as 'range' | 'unasked' | 'unknown' };

  constructor(
    private readonly cpu: Cpu,
    /** Sections have no addresses, since the output is an object file. */
    private readonly isRelocatable: boolean,
  ) {}

  /** The first match from `from` on that fits, or -1. */
  first(matches: readonly Match[], section: InputSection, address: number, from = 0): number {
    for (let index = from; index < matches.length; index++) {
      if (!this.fits(matches[index], section, address, 'strict')) continue;
      const isOpen = this.isRelocatable && this.deferred.length > 0 && !this.cpu.source.relocations;
      return isOpen ? this.widest(matches, section, address) : index;
    }
    for (let index = from; index < matches.length; index++) {
      if (this.fits(matches[index], section, address, 'lenient')) return index;
    }
    return -1;
  }

  /** Where the description does not say which fields suit a value that is not known yet, the widest are safest. */
  private widest(matches: readonly Match[], section: InputSection, address: number): number {
    const widths = matches.map((match) =>
      this.fits(match, section, address, 'strict')
        ? this.deferred.reduce((sum, index) => sum + match.variant.fields[index].type.bits, 0)
        : -1,
    );
    const index = widths.indexOf(Math.max(...widths));
    this.fits(matches[index], section, address, 'strict');
    return index;
  }

  fits({ variant, args }: Match, section: InputSection, address: number, effort: Effort): boolean {
    const { fields } = variant;
    if (this.deferred.length > 0) this.deferred = [];
    for (let index = 0; index < fields.length; index++) {
      const field = fields[index];
      const { type } = field;
      const argument = args[index];
      if (type.kind !== 'number') {
        this.raws[index] = this.values[index] = argument.value as number;
        continue;
      }
      let value = this.evaluator.evaluate(argument.value);
      if (effort === 'lenient' && section.addressBits) value = this.widened(value, type, section.addressBits);
      const isFixed = this.isFixed(type, section);
      if (!this.mayChoose(type, argument, isFixed, effort)) return this.refuse(index, value, 'unasked');
      this.values[index] = value;
      if (!isFixed && (this.isRelocatable || this.evaluator.missing)) {
        if (this.isRelocatable && !relocationFor(this.cpu, field)) return this.refuse(index, value, 'unknown');
        this.deferred.push(index);
        this.raws[index] = 0;
        if (this.isRelocatable) continue;
        // An undefined symbol is an error of its own, unless it is weak and so stands for 0.
        if (this.evaluator.missing?.name.binding !== 'weak') continue;
      }
      let raw = packField(this.cpu.encoding, variant, field, value, address);
      if (raw === undefined && effort === 'lenient') {
        for (const other of otherReadings(value, type))
          raw ??= packField(this.cpu.encoding, variant, field, other, address);
      }
      if (raw === undefined && effort === 'lenient' && argument.isExplicit) raw = lowBits(value, type);
      const isAllowed = argument.isExplicit || (type.unasked?.(value) ?? true);
      if (raw === undefined || !isAllowed) return this.refuse(index, value, 'range');
      const isLeft = type.relativeTo && this.isRelocatable && this.cpu.source.gnu?.relocatesBranches;
      if (isLeft) this.deferred.push(index);
      this.raws[index] = isLeft ? 0 : raw;
    }
    return true;
  }

  /** Where the upper bits of addresses are not wired, a short address reaches the top of the smaller space. */
  private widened(value: number, { role, relativeTo, bits }: NumberOperand, addressBits: number): number {
    const isAtTop = bits < addressBits && value < 2 ** addressBits && value >= 2 ** addressBits - 2 ** bits;
    return role === 'address' && !relativeTo && isAtTop ? value + 2 ** this.cpu.addressBits - 2 ** addressBits : value;
  }

  /** Whether linking cannot change what the field holds for the value that was last worked out. */
  private isFixed(type: NumberOperand, section: InputSection): boolean {
    const { evaluator } = this;
    if (!type.relativeTo) return evaluator.isConstant;
    if (evaluator.isConstant) return !this.isRelocatable || section.isAbsolute;
    return evaluator.base === section && !evaluator.minus && evaluator.via?.binding !== 'weak';
  }

  private mayChoose({ chosen }: NumberOperand, { isExplicit }: Argument, isFixed: boolean, effort: Effort): boolean {
    if (isExplicit || chosen === undefined || chosen === 'always') return true;
    return chosen === 'when-constant' && (isFixed || effort === 'lenient');
  }

  private refuse(field: number, value: number, reason: Fitter['refused']['reason']): false {
    this.refused.field = field;
    this.refused.value = value;
    this.refused.reason = reason;
    return false;
  }
}

/** Other numbers with the same bits: 0xffffffff for -1, and 0x7f for an immediate byte written as ~0x80. */
function otherReadings(value: number, { bits, role }: NumberOperand): number[] {
  if (value < -(2 ** 32) || value >= 2 ** 32) return [];
  const signed = value | 0;
  const isMask = role === 'immediate' && bits % 8 === 0 && signed < -(2 ** (bits - 1)) && signed >= -(2 ** bits);
  return [signed, value >>> 0, ...(isMask ? [signed + 2 ** bits] : [])];
}

/** With its width spelled out, a short address may be given as just the bits of its field, or as in a 16-bit memory. */
function lowBits(value: number, { bits, role, relativeTo }: NumberOperand): number | undefined {
  const isPartial = (value >= 0 && value < 2 ** bits) || (bits === 8 && value >= 0xff00 && value <= 0xffff);
  return role === 'address' && !relativeTo && isPartial ? value % 2 ** bits : undefined;
}

import type { Cpu } from '../../isa/cpu.ts';
import type { NumberOperand } from '../../isa/operands.ts';
import { placeOf } from '../../isa/variant.ts';
import { hex } from '../../text/hex.ts';
import type { Fitter } from '../layout/fit.ts';
import { Fault } from '../source/diagnostics.ts';
import type { InstructionPiece } from '../unit.ts';
import { shownNumber } from './numbers.ts';

/** Says why none of an instruction's forms holds its operands. */
export function misfit(cpu: Cpu, fitter: Fitter, piece: InstructionPiece, address: number): Fault {
  const refusals = piece.matches.flatMap((match) => {
    if (fitter.fits(match, piece.fragment.section, address, 'lenient')) return [];
    const { field: index, value, reason } = fitter.refused;
    const field = match.variant.fields[index];
    const type = field.type as NumberOperand;
    const distance = type.relativeTo && value - type.relativeTo(placeOf(cpu.encoding, match.variant, field, address));
    return [{ type, value, reason, distance, at: piece.at + match.args[index].at }];
  });
  // The error is reported at the operand that does not fit the widest field.
  const tried = refusals.filter(({ reason }) => reason !== 'unasked');
  const { type, value, reason, distance, at } = (tried.length > 0 ? tried : refusals).reduce((a, b) =>
    b.type.bits >= a.type.bits ? b : a,
  );
  if (reason === 'unknown') return new Fault('this operand must be a constant, since no linker can fill it in', at);
  if (reason === 'unasked')
    return new Fault(`this operand needs its width written out${type.suffix ? `, as ${type.suffix}` : ''}`, at);
  const widest = tried.filter((other) => other.at === at && other.type.bits === type.bits);
  const range = [...new Set(widest.map((other) => other.type.range))].join(' or ');
  if (distance !== undefined)
    return new Fault(`cannot reach ${hex(value)}, at a distance of ${distance}; this takes ${range}`, at);
  return new Fault(
    `${type.role === 'address' && value >= 0 ? hex(value) : shownNumber(value)} is out of range; this takes ${range}`,
    at,
  );
}

// A condition on an address, such as `IF *>$F00`, must be decided before the rest of the source is read. It is
// decided on the addresses so far, and checked again once they are final.
import type { Builder } from '../builder.ts';
import type { Expression } from '../syntax/expression.ts';
import { Fitter } from './fit.ts';
import { Layout } from './relax.ts';
import { Stubs } from './stubs.ts';

/** Each needs a layout pass of its own. */
const MAX_ASSUMPTIONS = 100;

export function provisionalValue(
  { cpu, unit, diagnostics, line }: Builder,
  expression: Expression,
): number | undefined {
  if (unit.assumptions.length >= MAX_ASSUMPTIONS) return undefined;
  const fitter = new Fitter(cpu, false);
  const { evaluator } = fitter;
  new Layout(cpu, fitter, new Stubs(cpu, evaluator), diagnostics).settle(unit.sections, {
    place: (measure) => unit.sections.forEach(measure),
  });
  const value = evaluator.evaluate(expression);
  if (!evaluator.isConstant) return undefined;
  unit.assumptions.push({ expression, value, line });
  return value;
}

import { behaviourOf, plainSurroundings, usualValues } from '../../src/isa/behaviour.ts';
import type { Cpu } from '../../src/isa/cpu.ts';
import type { Form, Mode, Rule } from '../../src/isa/form.ts';
import { placeOf, type Variant, variantOf } from '../../src/isa/variant.ts';

/** Of a larger table, only the first modes are tried. */
const MOST_MODES = 40;

/** Choices of modes for a rule's operands: the first of each, and then the others, one operand at a time. */
function choicesOf(rule: Rule): Mode[][] {
  const tables = Object.values(rule.operands).flatMap((operand) =>
    operand.kind === 'modes' ? [operand.modes.flatMap((mode) => choicesOf(mode).map((inner) => [mode, ...inner]))] : [],
  );
  const firsts = tables.map(([first]) => first);
  const others = tables.flatMap((table, at) => table.slice(1).map((choice) => firsts.with(at, choice).flat()));
  return [firsts.flat(), ...others];
}

/** Field values for a variant: one set, and then each other name of each field that is no register. */
function valuesOf(cpu: Cpu, variant: Variant): number[][] {
  const codes = variant.fields.map((field) => {
    const { type } = field;
    if (type.kind === 'number') return [type.unpack(0, placeOf(cpu.encoding, variant, field, 0))];
    if (type.kind === 'custom') return [1];
    const named = [...new Set(type.codes.values())];
    return type.isRegister ? named.slice(0, 1) : named;
  });
  const firsts = codes.map(([first]) => first);
  return [firsts, ...codes.flatMap((list, at) => list.slice(1).map((code) => firsts.with(at, code)))];
}

/** What a form's effect counts on the default bus, such as `2`, `2-6` over its modes, or `4+` where it may be more. */
export function cyclesOf(cpu: Cpu, form: Form): string {
  const choices = choicesOf(form);
  const behaviours = choices.slice(0, MOST_MODES).flatMap((modes) => {
    const variant = variantOf(cpu.encoding, form, modes);
    return valuesOf(cpu, variant).map((values) =>
      behaviourOf(cpu, { variant, values, address: 0 }, plainSurroundings(cpu), usualValues(cpu)),
    );
  });
  const counts = behaviours.map(({ fixedCycles }) => fixedCycles);
  const [least, most] = [Math.min(...counts), Math.max(...counts)];
  if (choices.length > MOST_MODES) return `${least}+`;
  const hasList = Object.values(form.operands).some(({ kind }) => kind === 'custom');
  const mayBeMore = behaviours.some(
    ({ extraCycles, actions }) => extraCycles.length > 0 || (hasList && actions.length > 0),
  );
  return `${least}${most > least ? `-${most}` : ''}${mayBeMore ? '+' : ''}`;
}

// How many slots the arguments of a printf or scanf take, where its format is a constant.
import { type Call, Routine } from '../lift/routine.ts';
import type { Target } from '../target.ts';

const LONGEST_FORMAT = 2000;

/** With the named ones. It is only asked of conventions that pass variadic arguments as they do others. */
export function formattedSlots(
  { analysis, argumentRegisters, slotBytes, convention }: Target,
  { callee, inputs }: Call,
): number | undefined {
  if (
    !(callee instanceof Routine) ||
    !/(printf|scanf)(_r)?$/.test(callee.found.name) ||
    (callee.argumentsFrom ?? 0) >= 0
  )
    return undefined;
  const named = argumentRegisters.length + (callee.argumentsFrom as number) / slotBytes;
  const start = inputs.get(argumentRegisters[named - 1])?.known;
  if (start === undefined || analysis.areas.at(start)?.section.writable) return undefined;
  let format = '';
  for (let code = analysis.areas.peek(start, 1); code !== 0; code = analysis.areas.peek(start + format.length, 1)) {
    if (code === undefined || format.length > LONGEST_FORMAT) return undefined;
    format += String.fromCharCode(code);
  }
  const slotsOf = ([all, size, letter]: string[]) => {
    const bytes = /[aefg]/i.test(letter)
      ? (convention?.types.double ?? 8)
      : /ll|j|q|L/.test(size)
        ? 8
        : size === 'l'
          ? 4
          : slotBytes;
    return letter === '%' ? 0 : all.split('*').length - 1 + Math.ceil(bytes / slotBytes);
  };
  return [...format.matchAll(/%[-+ #\d.*']*([hlLjqzt]*)(.)/gs)].reduce((count, match) => count + slotsOf(match), named);
}

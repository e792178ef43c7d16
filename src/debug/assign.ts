import { InputError } from '../errors.ts';
import { viewOf } from '../isa/public.ts';
import type { Writer } from './c/values.ts';
import type { Debugger } from './debugger.ts';
import { ACCESS_SIZES } from './expression.ts';
import { bytesOfNumber, findRegister } from './inspect.ts';
import { parseAddress } from './locations.ts';
import type { FrameVariables } from './variables.ts';

/** Changes a variable or a part of one, a register, a flag, or memory. */
export function assign(debug: Debugger, variables: FrameVariables, place: string, valueText: string): void {
  const { target } = debug;
  const { cpu } = target.machine;
  const name = place.trim();
  const fitted = (bits: number) => {
    const value = variables.parse(valueText).evaluate();
    if (value >= 2 ** bits || value < -(2 ** (bits - 1))) throw new InputError(`${value} does not fit in ${bits} bits`);
    return value;
  };
  const [, width, address] = /^(\w+)\s*\[(.*)\]$/.exec(name) ?? [];
  const size = ACCESS_SIZES.get(width);
  const writer: Writer = {
    writeMemory: (at, bytes) => debug.writeMemory(at, bytes),
    writeStored: (register, value) => debug.writeRegister(viewOf(register), value),
  };
  const register = findRegister(cpu, name.replace(/^\$/, ''));
  if (target.program.debugInfo.length > 0 || !(size || register || /^[\w$]+$/.test(name)))
    if (variables.assign(writer, name, valueText)) return;
  if (size)
    debug.writeMemory(parseAddress(target, address, variables.options), bytesOfNumber(cpu, fitted(8 * size), size));
  else if (!register)
    throw new InputError(`"${name}" is no register or flag; memory is byte[...], word[...] or long[...]`);
  else if (variables.options.frame?.().state !== 'running') throw new InputError('registers are changed in frame 0');
  else debug.writeRegister(register, fitted(register.bits));
}

// What a function takes and gives, as C says it.
import { type CType, type FunctionType, integer, sizeOf } from '../../analysis/c/types.ts';
import { placeArguments } from '../../isa/calling-convention.ts';
import type { Register } from '../../isa/state.ts';
import type { Value } from '../../isa/value.ts';
import { type Location, Routine } from '../lift/routine.ts';
import type { Target } from '../target.ts';
import { bytesFor } from '../values.ts';
import type { Demand } from './demand.ts';
import { librarySignature } from './library.ts';
import { structureBytes } from './structure-results.ts';

const MOST_DEPTH = 200;

export interface Parameter {
  /** One, or two in the order of their halves in memory. */
  locations: Location[];
  bytes: number;
  name?: string;
  type?: CType;
  /** What a hint gives it, where the code uses more. */
  hintedBytes?: number;
}

export interface Signature {
  parameters: Parameter[];
  isVariadic: boolean;
  /** Nothing is known of its parameters, so it has no prototype. */
  isUnknown: boolean;
  /** One register, or two in the order of their halves in memory. */
  result: Register[];
  resultBytes: number;
  /** Further results, which C stores through pointers. */
  outputs: Register[];
  /** The size of a structure that it stores at an address which is no argument. */
  structure?: { register: Register; bytes: number };
  /** A compiler would pass its values where it has them. */
  isConventional: boolean;
}

const declaredOf = (target: Target, { found }: Routine): FunctionType | undefined =>
  target.analysis.declarations.signatures.get(found.address);

/** Callers decide how many arguments it gets. */
export function isOpen(target: Target, routine: Routine): boolean {
  return (
    routine.argumentsFrom !== undefined || (declaredOf(target, routine)?.isVariadic ?? routine.failure !== undefined)
  );
}

export function keepsConvention(
  { convention, argumentRegisters, resultRegisters }: Target,
  { inputs, outputs, isCompiled }: Routine,
): boolean {
  const isPassed = (place: Location) =>
    typeof place === 'number' ||
    argumentRegisters.includes(place) ||
    (isCompiled && place === convention?.resultAddressRegister);
  return (
    convention !== undefined &&
    [...inputs.keys()].every(isPassed) &&
    [...outputs.keys()].every((register) => resultRegisters.includes(register))
  );
}

/** The parameters that a hint or a library's name gives it. */
export function declaredPlaces(target: Target, routine: Routine): Parameter[] | undefined {
  const declared = declaredOf(target, routine);
  const sizes = declared?.parameters.map(({ type }) => sizeOf(type)) ?? librarySignature(target, routine)?.sizes;
  if (!sizes || !target.convention || sizes.some((size) => size > 2 * target.slotBytes)) return undefined;
  const places = placeArguments(target.convention, {
    sizes,
    namedCount: declared?.isVariadic ? sizes.length : undefined,
  });
  return places.map(({ slots }, index) => ({ locations: slots, bytes: sizes[index], ...declared?.parameters[index] }));
}

function widened(parameter: Parameter, { inputs }: Routine): Parameter {
  const { type, locations } = parameter;
  const bytes = locations.length === 1 ? bytesFor(inputs.get(locations[0]) ?? 0) : 0;
  if (!type || bytes <= sizeOf(type)) return parameter;
  return {
    ...parameter,
    bytes,
    hintedBytes: sizeOf(type),
    type: integer(bytes, type.kind === 'integer' && type.isSigned),
  };
}

export class Signatures {
  private readonly known = new Map<Routine, Signature>();
  private readonly visiting = new Set<Routine>();

  constructor(
    private readonly target: Target,
    private readonly demand: Demand,
  ) {}

  of(routine: Routine): Signature {
    if (!this.known.has(routine)) {
      this.visiting.add(routine);
      this.known.set(routine, this.decide(routine));
      this.visiting.delete(routine);
    }
    return this.known.get(routine) as Signature;
  }

  private decide(routine: Routine): Signature {
    const { target } = this;
    const { convention, argumentRegisters, resultRegisters } = target;
    const { inputs, outputs } = routine;
    const declared = declaredOf(target, routine);
    const address = routine.isCompiled ? convention?.resultAddressRegister : undefined;
    const structure =
      address && inputs.has(address) && !argumentRegisters.includes(address)
        ? { register: address, bytes: structureBytes(target, routine, address) }
        : undefined;
    const registers = [...inputs.keys()].filter(
      (each) => typeof each !== 'number' && each !== structure?.register,
    ) as Register[];
    const isConventional = keepsConvention(target, routine);
    const byIndex = (a: Register, b: Register) => Number(a.bits === 1) - Number(b.bits === 1) || a.index - b.index;
    const [first, ...others] = [...outputs.keys()].sort(byIndex);
    const last = resultRegisters.findLastIndex((register) => outputs.has(register));
    const result = structure ? [] : isConventional ? resultRegisters.slice(0, last + 1) : first ? [first] : [];
    if (structure && last >= 0) routine.differences.add('it gives both a structure and a number');
    const slots = [...inputs.keys()].filter((each) => typeof each === 'number').sort((a, b) => a - b);
    const alone = (location: Location, index: number): Parameter => ({
      locations: [location],
      bytes: bytesFor(inputs.get(location) ?? 0),
      ...declared?.parameters[index],
    });
    return {
      parameters: (isConventional
        ? this.conventionalParameters(routine, slots)
        : [...registers.sort(byIndex), ...slots].map(alone)
      ).map((each) => widened(each, routine)),
      isVariadic: isOpen(target, routine) && (routine.failure === undefined || declared !== undefined),
      isUnknown: routine.failure !== undefined && !declared,
      result,
      resultBytes: result.length === 1 ? bytesFor(outputs.get(result[0]) ?? 0) : result.length * target.slotBytes,
      outputs: isConventional ? [] : others,
      structure,
      isConventional,
    };
  }

  private conventionalParameters(routine: Routine, slots: readonly number[]): Parameter[] {
    const { target } = this;
    const { argumentRegisters, slotBytes, convention } = target;
    const declared = declaredPlaces(target, routine);
    const isPlaced = (location: Location) => declared?.some(({ locations }) => locations.includes(location));
    if (
      declared &&
      [...routine.inputs.keys()].every((each) => isPlaced(each) || each === convention?.resultAddressRegister)
    )
      return declared;
    // Where a variadic function's last named argument is on the stack, it follows however many are in registers.
    const isStacked = routine.argumentsFrom !== undefined && convention?.variadicArguments === 'stack';
    const count =
      slots.length > 0 ? Math.floor((slots[slots.length - 1] - target.firstSlot) / slotBytes) + 1 : Number(isStacked);
    const used = argumentRegisters.findLastIndex((register) => routine.inputs.has(register)) + 1;
    const locations: Location[] = [
      ...argumentRegisters.slice(0, count > Number(isStacked) ? undefined : used),
      ...Array.from({ length: count }, (_, index) => target.slotAt(index)),
    ];
    const pairs = routine.argumentsFrom === undefined ? this.pairsPassedOn(routine) : new Map<Value, Value>();
    const parameters: Parameter[] = [];
    for (let index = 0; index < locations.length; index++) {
      const [own, next] = [locations[index], locations[index + 1]];
      const isSplit = typeof own !== typeof next && !convention?.splitsArguments;
      const partner = pairs.get(routine.entries.get(own) as Value);
      const isPair = partner !== undefined && partner === routine.entries.get(next) && !isSplit;
      const isLastNamed = routine.argumentsFrom !== undefined && index === locations.length - 1;
      const bytes = isLastNamed || !routine.inputs.has(own) ? slotBytes : bytesFor(routine.inputs.get(own) ?? 0);
      const hinted = declared?.find((each) => each.locations[0] === own && each.locations.length === 1);
      parameters.push(
        hinted ??
          (isPair
            ? { locations: [own, locations[++index]], bytes: 2 * slotBytes }
            : { locations: [own], bytes: Math.min(bytes, slotBytes) }),
      );
    }
    return parameters;
  }

  /** The first half of each value that it passes as one parameter of two slots, with the second half. */
  private pairsPassedOn(routine: Routine): Map<Value, Value> {
    const pairs = new Map<Value, Value>();
    for (const { callee, inputs } of routine.calls) {
      if (!(callee instanceof Routine) || this.visiting.has(callee) || this.visiting.size > MOST_DEPTH) continue;
      for (const { locations } of this.of(callee).parameters) {
        const [first, second] = locations.map((location) => inputs.get(location));
        if (first && second && this.demand.of(first) !== 0) pairs.set(first, second);
      }
    }
    return pairs;
  }
}

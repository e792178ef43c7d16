// Gathers the sections of all files by name, and gives them addresses.

import { BLANK, CONSTANTS } from '../assembler/builder.ts';
import type { Evaluator } from '../assembler/layout/evaluate.ts';
import type { Placer } from '../assembler/layout/relax.ts';
import { type Diagnostics, Fault } from '../assembler/source/diagnostics.ts';
import type { Line } from '../assembler/source/text.ts';
import { InputSection, type SectionTraits, Unit } from '../assembler/unit.ts';
import type { Cpu } from '../isa/cpu.ts';
import { COMMON } from './symbols.ts';

/** Where a section runs, and where it is stored if start-up code copies it from there. */
export interface SectionPlace {
  address: number;
  /** `after` stores it behind the code and constants. */
  loadAddress?: number | 'after';
}

export interface OutputSection {
  readonly name: string;
  readonly parts: InputSection[];
  readonly traits: SectionTraits;
  address: number;
  loadAddress: number;
  size: number;
  /** The rest come from a script: its statement, its symbols, and the room that it fills between parts. */
  line?: Line;
  isNotLoaded?: boolean;
  labels?: InputSection[];
  gaps?: { offset: number; size: number; pattern: Uint8Array }[];
}

const FAMILY = /^\.(text|rodata|data|bss|ctors|dtors|init_array|fini_array|gcc_except_table)(?=\.)/;
const FIRST = ['.vectors', '.startup', '.init'];

function rank({ name, traits }: OutputSection): number {
  if (FIRST.includes(name)) return FIRST.indexOf(name) - FIRST.length;
  return traits.isBlank ? 3 : traits.executable ? 0 : traits.writable ? 2 : 1;
}

export function alignUp(value: number, alignment: number): number {
  return Math.ceil(value / alignment) * alignment;
}

const isEmpty = ({ length, fragments }: InputSection) => length === 0 && fragments.length === 1;

/** In a maker's dialect, a section that only reserves room stays out of the ROM. */
export function markReservedRoom(units: readonly Unit[]): void {
  for (const section of units.flatMap((unit) => (unit.isVendors ? unit.sections : []))) {
    const { pieces, traits } = section;
    if (!isEmpty(section) && pieces.every((piece) => 'amount' in piece && !piece.pattern))
      section.traits = { ...BLANK, writable: traits.writable || traits.executable };
  }
}

/** What puts unplaced code at the processor's `codeStart`, and still lets a raw image begin at address 0. */
export function zerosBeforeCode(cpu: Cpu, units: readonly Unit[], origin: number | undefined): Unit[] {
  const { codeStart } = cpu.source;
  if (!codeStart || origin !== undefined) return [];
  const sections = units.flatMap((unit) => unit.sections).filter((section) => !isEmpty(section));
  const isUnplacedCode = (section: InputSection) =>
    section.traits.executable && !section.origin && section.leadingOrigin === undefined;
  if (!sections.some(isUnplacedCode) || sections.some((section) => section.origin?.value === 0)) return [];
  const unit = new Unit('reset');
  const section = new InputSection('.vectors', CONSTANTS);
  section.bytesPerAddress = cpu.encoding.bytesPerAddress;
  section.grow(codeStart * section.bytesPerAddress);
  unit.sections.push(section);
  return [unit];
}

/** In an object file each section stands alone, at address 0. */
export class ObjectPlacer implements Placer {
  readonly outputs: OutputSection[];

  constructor(private readonly sections: readonly InputSection[]) {
    this.outputs = sections.filter(({ isDummy }) => !isDummy).map((section) => outputOf(section.name, section));
  }

  place(measure: (section: InputSection) => void): void {
    for (const section of this.sections) measure(section);
    for (const output of this.outputs) {
      const [{ size, sizeMultiple, address }] = output.parts;
      Object.assign(output, { address, size: alignUp(size, sizeMultiple) });
    }
  }
}

export function outputOf(name: string, section: InputSection): OutputSection {
  return { name, parts: [section], traits: { ...section.traits }, address: 0, loadAddress: 0, size: 0 };
}

export class ProgramPlacer implements Placer {
  readonly outputs: OutputSection[];
  private readonly fixed: OutputSection[] = [];
  private readonly floating: OutputSection[];
  /** Moves the symbols for the ends of sections. */
  bounds = () => {};
  /** Sets further symbols, once the sections are placed. */
  afterwards?: Placer & { check(diagnostics: Diagnostics): void };

  constructor(
    units: readonly Unit[],
    private readonly evaluator: Evaluator,
    private readonly origin: number | undefined,
    private readonly places: Readonly<Record<string, SectionPlace>>,
    private readonly dataOrigin = 0,
  ) {
    const byName = new Map<string, OutputSection>();
    for (const unit of units) {
      for (const section of unit.sections) {
        const { leadingOrigin } = section;
        const isPlaced = Object.hasOwn(places, section.name);
        if (leadingOrigin !== undefined && !isPlaced && leadingOrigin >= (origin ?? 0))
          section.origin = { value: leadingOrigin };
        const name = isPlaced
          ? section.name
          : section.name === COMMON
            ? '.bss'
            : (FAMILY.exec(section.name)?.[0] ?? section.name);
        const output = byName.get(name);
        if (section.origin) this.fixed.push(outputOf(section.name, section));
        else if (!output) byName.set(name, outputOf(name, section));
        else {
          output.parts.push(section);
          output.traits.isBlank &&= section.traits.isBlank;
          for (const trait of ['allocated', 'executable', 'writable'] as const)
            output.traits[trait] ||= section.traits[trait];
        }
      }
    }
    this.floating = [...byName.values()].sort((a, b) => rank(a) - rank(b));
    this.outputs = [...this.fixed, ...this.floating].filter(({ parts }) => !parts[0].isDummy);
  }

  place(measure: (section: InputSection) => void): void {
    const layOut = (output: OutputSection, start: number) => {
      let end = start;
      for (const part of output.parts) {
        const isOverlaid = part.isOverlaid && output.parts[0].isOverlaid;
        part.address = part.origin || isOverlaid ? start : alignUp(end, part.alignment);
        measure(part);
        end = Math.max(end, part.address + part.size);
      }
      Object.assign(output, { address: start, loadAddress: start, size: end - start });
      return end;
    };
    for (const output of this.fixed) layOut(output, originOf(output.parts[0], this.evaluator));
    const taken = this.fixed
      .filter(({ size, parts }) => size > 0 && !parts[0].isDummy)
      .sort((a, b) => a.address - b.address);
    const hasFloatingCode = this.floating.some(({ traits, parts }) => traits.executable && !parts.every(isEmpty));
    const firstCode =
      hasFloatingCode || this.floating[0]?.name === FIRST[0]
        ? undefined
        : this.fixed.find(({ traits, size }) => traits.executable && size > 0);
    const bytesPerAddress = this.floating[0]?.parts[0].bytesPerAddress ?? 1;
    const first = firstCode?.address ?? (this.origin ?? 0) * bytesPerAddress;
    let next = first;
    let storedEnd = 0;
    for (const output of this.floating) {
      const place = Object.hasOwn(this.places, output.name) ? this.places[output.name] : undefined;
      if (!output.traits.allocated) {
        layOut(output, 0);
        continue;
      }
      if (output.traits.writable && !output.traits.executable) next = Math.max(next, this.dataOrigin);
      const alignment = output.parts.reduce((most, part) => Math.max(most, part.alignment), 1);
      let end = layOut(output, place ? place.address * bytesPerAddress : alignUp(next, alignment));
      for (const other of place ? [] : taken) {
        const overlaps = other.address < end && output.address < other.address + other.size;
        if (overlaps && (output.address !== first || !output.traits.executable || other.address <= first)) {
          end = layOut(output, alignUp(other.address + other.size, alignment));
        }
      }
      if (output.size > 0 || place) next = end;
      if (place?.loadAddress !== undefined)
        output.loadAddress = place.loadAddress === 'after' ? alignUp(storedEnd, alignment) : place.loadAddress;
      if (!output.traits.isBlank) storedEnd = output.loadAddress + output.size;
    }
    this.bounds();
    this.afterwards?.place(measure);
  }
}

export function originOf({ origin, bytesPerAddress }: InputSection, evaluator: Evaluator): number {
  try {
    return evaluator.evaluate(origin?.value ?? 0) * bytesPerAddress;
  } catch (thrown) {
    if (thrown instanceof Fault) return 0;
    throw thrown;
  }
}

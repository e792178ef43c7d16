import { behaviourOf, nextAddress } from '../../isa/behaviour.ts';
import type { Behaviour, Helper } from '../../isa/datapath.ts';
import { bitsThatDecide, decode, unitReader } from '../../isa/decoder.ts';
import type { Value } from '../../isa/value.ts';
import type { Instruction, Variant } from '../../isa/variant.ts';
import { TEMPLATES } from '../arena.ts';
import type { Context } from '../context.ts';
import { type CodeFields, codeFieldsOf } from './fields.ts';
import type { Handlers } from './handlers.ts';
import { TEMPLATE } from './protocol.ts';
import { ANY_ADDRESS, codeBytes, ShapeWriter } from './shape.ts';

/** The bits of code that tell templates apart: a mask for each four bytes, of which there are at least two. */
interface Pattern {
  readonly masks: readonly number[];
  readonly span: number;
  /** The same, for the templates that fit at one address only. */
  bound?: Pattern;
  readonly isBound: boolean;
}

export interface Template {
  /** The first that it was made for. */
  readonly instruction: Instruction;
  readonly pattern: Pattern;
  readonly bits: readonly number[];
  readonly address: number;
  readonly offset: number;
  /** Another with the same hash. */
  readonly sibling: Template | undefined;
}

export interface HelperCall {
  readonly helper: Helper;
  readonly inputCount: number;
}

/** The first template fits nothing, so that a hint of 0 needs no test of its own. */
const FIRST_OFFSET = 64;
const MAX_SEARCHED = 24;
const MAX_TEMPLATE_BYTES = 8192;

/** The templates for one of the two cases: every register has its usual value, or not. */
class Family {
  /** By the first bits of the code, the patterns that have been met. */
  readonly patterns = new Map<number, Pattern[]>();
  readonly byHash = new Map<number, Template>();
}

/** Finds the template for some code, and makes it if it is new. Nothing here is kept by address. */
export class Templates {
  /** By the template's offset. */
  readonly helpers = new Map<number, HelperCall[]>();
  /** The most references that any template records in a cycle. */
  rowsPerCycle = 1;
  private readonly byOffset = new Map<number, Template>();
  private readonly families = [new Family(), new Family()];
  private readonly variants = new Map<Variant, CodeFields>();
  /** All that are not bound. There are few, since most forms have their fields in the same places. */
  private readonly patterns: Pattern[] = [];
  private readonly shapes: ShapeWriter;
  private readonly view: DataView;
  private readonly startMask: number;
  private end = FIRST_OFFSET;

  constructor(
    private readonly context: Context,
    private readonly handlers: Handlers,
  ) {
    this.shapes = new ShapeWriter(context);
    this.view = context.memory.arena.view;
    this.startMask = context.cpu.encoding.unitBytes === 1 ? 0xff : 0xffff;
    context.memory.arena.bytes.fill(0, TEMPLATES.start, TEMPLATES.start + FIRST_OFFSET)[
      TEMPLATES.start + TEMPLATE.bits
    ] = 1;
  }

  get isFull(): boolean {
    return this.end > TEMPLATES.size - MAX_TEMPLATE_BYTES;
  }

  /** The offset of the template for the code at `place` in the arena, of which `limit` bytes may be read; or 0. */
  find(place: number, limit: number, address: number, isUsual: boolean): number {
    const family = this.families[isUsual ? 0 : 1];
    const start = this.view.getInt32(place, true) & this.startMask;
    const patterns = family.patterns.get(start);
    if (patterns !== undefined) {
      for (let index = 0; index < patterns.length; index++) {
        const pattern = patterns[index];
        const template = pattern.span > limit ? undefined : this.lookUp(family, pattern, place, address);
        if (!template) continue;
        // The commonest patterns work their way to the front.
        patterns[index] = patterns[index >> 1];
        patterns[index >> 1] = pattern;
        return template.offset;
      }
    }
    const template =
      this.search(family, place, limit, address) ?? this.decodeAt(family, place, limit, address, isUsual);
    if (!template) return 0;
    if (!patterns) family.patterns.set(start, [template.pattern]);
    else if (!patterns.includes(template.pattern)) patterns.push(template.pattern);
    return template.offset;
  }

  /** The template of a hint, if it fits the code at `place`, all of which may be read. */
  fitting(offset: number, place: number, address: number): Template | undefined {
    const template = this.byOffset.get(offset);
    return template && this.fits(template, place, address) ? template : undefined;
  }

  /** The loop's own comparison is all that it needs. */
  isSimple(offset: number): boolean {
    const { pattern } = this.byOffset.get(offset) as Template;
    return pattern.span <= 8 && !pattern.isBound;
  }

  /** In terms of the address and the code. It is not kept, as most templates are never asked. */
  behaviourOf({ instruction }: Template): Behaviour {
    const { cpu, code } = this.context;
    return behaviourOf(cpu, instruction, code.surroundings, code.usual, this.variants.get(instruction.variant));
  }

  returnOffsetOf({ offset }: Template): number {
    return this.context.memory.arena.words[(TEMPLATES.start + offset + TEMPLATE.returnOffset) >> 2];
  }

  private fits(template: Template, place: number, address: number): boolean {
    const { masks, isBound } = template.pattern;
    for (let index = 0; index < masks.length; index++)
      if ((this.view.getInt32(place + 4 * index, true) & masks[index]) !== template.bits[index]) return false;
    return !isBound || template.address === address;
  }

  private hash({ masks, isBound }: Pattern, place: number, address: number): number {
    let hash = isBound ? address | 0 : 0;
    for (let index = 0; index < masks.length; index++)
      hash = Math.imul(hash ^ (hash >>> 15) ^ (this.view.getInt32(place + 4 * index, true) & masks[index]), 0x9e3779b1);
    return hash >> 2;
  }

  private lookUp(family: Family, pattern: Pattern, place: number, address: number): Template | undefined {
    let template = family.byHash.get(this.hash(pattern, place, address));
    for (; template !== undefined; template = template.sibling)
      if (template.pattern === pattern && this.fits(template, place, address)) return template;
    return undefined;
  }

  /** Code that starts in a new way mostly has only a new constant, and trying every pattern is quicker than decoding. */
  private search(family: Family, place: number, limit: number, address: number): Template | undefined {
    const { patterns } = this;
    for (let index = 0; index < patterns.length && index < MAX_SEARCHED; index++) {
      const template = patterns[index].span > limit ? undefined : this.lookUp(family, patterns[index], place, address);
      if (template) return template;
    }
    return undefined;
  }

  private decodeAt(family: Family, place: number, limit: number, address: number, isUsual: boolean) {
    const { cpu, memory, code } = this.context;
    const units: number[] = [];
    const read = unitReader(cpu.encoding, memory.arena.bytes, place);
    const readAndKeep = (index: number) => {
      if ((index + 1) * cpu.encoding.unitBytes > limit) return undefined;
      units[index] = read(index) as number;
      return units[index];
    };
    const instruction = decode(cpu, readAndKeep, address);
    if (!instruction) return undefined;
    let fields = this.variants.get(instruction.variant);
    if (!fields) {
      fields = codeFieldsOf(this.context, instruction.variant);
      this.variants.set(instruction.variant, fields);
    }
    let pattern = this.patternOf(bitsThatDecide(cpu, units, fields.freeBits));
    const known = this.lookUp(family, pattern, place, address);
    if (known) return known;

    const behaviour = behaviourOf(cpu, instruction, code.surroundings, isUsual ? code.usual : undefined, fields);
    if (behaviour.dependsOnAddress || fields.dependOnAddress) {
      pattern.bound ??= { masks: pattern.masks, span: pattern.span, bound: undefined, isBound: true };
      pattern = pattern.bound;
    }
    const bits = pattern.masks.map((mask, index) => this.view.getInt32(place + 4 * index, true) & mask);
    const hash = this.hash(pattern, place, address);
    const template = { instruction, pattern, bits, address, offset: this.end, sibling: family.byHash.get(hash) };
    family.byHash.set(hash, template);
    if (isUsual) this.byOffset.set(template.offset, template);
    this.write(template, behaviour, isUsual);
    return template;
  }

  private patternOf(unitMasks: readonly number[]): Pattern {
    const { unitBytes, bigEndian } = this.context.cpu.encoding;
    const span = unitMasks.length * unitBytes;
    const masks = [0, 0];
    for (let at = 0; at < span; at++) {
      const inUnit = bigEndian ? unitBytes - 1 - (at % unitBytes) : at % unitBytes;
      const byte = (unitMasks[Math.floor(at / unitBytes)] >>> (8 * inUnit)) & 0xff;
      masks[at >> 2] = (masks[at >> 2] ?? 0) | (byte << (8 * (at & 3)));
    }
    for (const pattern of this.patterns)
      if (pattern.span === span && pattern.masks.every((mask, index) => mask === masks[index])) return pattern;
    const pattern = { masks, span, bound: undefined, isBound: false };
    this.patterns.push(pattern);
    return pattern;
  }

  /** The loop compares eight bytes. Whatever else decides, the handler checks. */
  private misfitsOf({ pattern, bits, address }: Template): Value[] {
    const misfits = pattern.isBound ? [ANY_ADDRESS.ne(address)] : [];
    for (let at = 8; at < pattern.span; at++) {
      const byteOf = (words: readonly number[]) => (words[at >> 2] >>> (8 * (at & 3))) & 0xff;
      if (byteOf(pattern.masks) !== 0) misfits.push(codeBytes(at, 1).and(byteOf(pattern.masks)).ne(byteOf(bits)));
    }
    return misfits;
  }

  private write(template: Template, behaviour: Behaviour, isUsual: boolean): void {
    const { cpu, memory, statistics } = this.context;
    const { instruction, pattern, bits, offset } = template;
    const { jump, actions, fixedCycles } = behaviour;
    const { length, rule } = instruction.variant;
    const { key, operands } = this.shapes.write(behaviour, length, this.misfitsOf(template), isUsual);
    const { words } = memory.arena;
    const at = (TEMPLATES.start + offset) >> 2;
    words[at + (TEMPLATE.mask >> 2)] = pattern.masks[0];
    words[at + (TEMPLATE.mask >> 2) + 1] = pattern.masks[1];
    words[at + (TEMPLATE.bits >> 2)] = bits[0];
    words[at + (TEMPLATE.bits >> 2) + 1] = bits[1];
    words[at + (TEMPLATE.cost >> 2)] = (-fixedCycles << 24) | 1;
    words[at + (TEMPLATE.cost >> 2) + 1] = -fixedCycles >> 8;
    words[at + (TEMPLATE.handler >> 2)] = this.handlers.slotOf(key, rule.syntax[0]);
    words[at + (TEMPLATE.general >> 2)] = 0;
    words[at + (TEMPLATE.span >> 2)] = pattern.span;
    words[at + (TEMPLATE.returnOffset >> 2)] = jump ? jump.returnAddress - nextAddress(cpu, instruction) : 0;
    for (let index = 0; index < operands.length; index++)
      words[at + (TEMPLATE.operands >> 2) + index] = operands[index];
    this.end += (TEMPLATE.operands + 4 * operands.length + 7) & -8;

    for (const action of actions) {
      if (action.kind !== 'helper') continue;
      const call = { helper: action.helper, inputCount: action.inputs.length };
      this.helpers.set(offset, [...(this.helpers.get(offset) ?? []), call]);
    }
    const rows = Math.ceil(pattern.span / cpu.fetchBytes) + actions.length + 1;
    this.rowsPerCycle = Math.max(this.rowsPerCycle, rows / Math.max(fixedCycles, 1));
    statistics.templates.made++;
  }
}

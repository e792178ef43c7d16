// Gives sections their addresses as a script says. It runs once for each pass of the layout, until nothing moves.
import type { Evaluator } from '../../assembler/layout/evaluate.ts';
import type { Placer } from '../../assembler/layout/relax.ts';
import { storeNumber } from '../../assembler/output/numbers.ts';
import { type Diagnostics, Fault } from '../../assembler/source/diagnostics.ts';
import type { InputSection, Name, SectionTraits } from '../../assembler/unit.ts';
import type { Cpu } from '../../isa/cpu.ts';
import { hex } from '../../text/hex.ts';
import { alignUp, type OutputSection, originOf, outputOf, type SectionPlace } from '../placement.ts';
import { evaluate, type ScriptValue, type Surroundings } from './evaluate.ts';
import type { PlannedSection, Step } from './outputs.ts';
import { ScriptFault } from './scanner.ts';
import type { ScriptSymbols } from './symbols.ts';
import type { Assertion, Assignment, Content, Place, Region, Script, ScriptExpression } from './syntax.ts';

export interface RegionUse {
  name: string;
  origin: number;
  length: number;
  /** The first address after all that is in it. */
  end: number;
}

interface RegionState extends RegionUse {
  next: number;
  /** From where its last section runs to where that is stored, which the next one keeps to. */
  loadOffset: number;
  loadRegion?: RegionState;
  overflow?: { section: string; place: Place };
}

export interface ScriptSetting {
  cpu: Cpu;
  script: Script;
  steps: readonly Step[];
  symbols: ScriptSymbols;
  shared: ReadonlyMap<string, Name>;
  /** Those that their sources gave addresses, or that only name offsets. */
  fixed: readonly InputSection[];
  /** From the command line. They outrank the script. */
  places: Readonly<Record<string, SectionPlace>>;
  evaluator: Evaluator;
}

function accepts({ attributes }: Region, { executable, writable, isBlank }: SectionTraits): boolean {
  const has: Record<string, boolean> = { r: !writable, w: writable, x: executable, a: true, i: !isBlank, l: !isBlank };
  const [wanted, refused = ''] = attributes.split('!');
  return [...wanted].some((letter) => has[letter]) && ![...refused].some((letter) => has[letter]);
}

export class ScriptPlacer implements Placer, Surroundings {
  readonly outputs: OutputSection[];
  /** Moves the symbols for the ends of sections. */
  bounds = () => {};
  dot = 0;
  sectionStart?: number;
  private readonly planned: PlannedSection[];
  private readonly fixed: OutputSection[];
  private readonly regions = new Map<Region, RegionState>();
  private anywhere: RegionState = regionState('', 0, Infinity);
  /** As of this point in this pass. One that is set further on has its value from the last pass. */
  private readonly values = new Map<string, ScriptValue & { start?: number }>();
  private faults: ScriptFault[] = [];

  constructor(private readonly setting: ScriptSetting) {
    this.planned = setting.steps.filter((step) => step.kind === 'planned');
    this.fixed = setting.fixed.map((section) => outputOf(section.name, section));
    this.outputs = [
      ...this.fixed.filter(({ parts }) => !parts[0].isDummy),
      ...this.planned.map(({ output }) => output),
    ];
  }

  get regionUse(): RegionUse[] {
    return [...this.regions.values()];
  }

  place(measure: (section: InputSection) => void): void {
    [this.dot, this.faults, this.anywhere] = [0, [], regionState('', 0, Infinity)];
    this.values.clear();
    for (const output of this.fixed) {
      const [part] = output.parts;
      part.address = originOf(part, this.setting.evaluator);
      measure(part);
      Object.assign(output, { address: part.address, loadAddress: part.address, size: part.size });
    }
    for (const region of new Set(this.setting.script.regions.values()))
      this.regions.set(region, regionState(region.name, this.number(region.origin), this.number(region.length)));
    for (const step of this.setting.steps) {
      if (step.kind === 'planned') this.placeSection(step, measure);
      else this.perform(step);
    }
    this.bounds();
  }

  /** Reports what is still wrong now that addresses have settled. */
  check(diagnostics: Diagnostics): void {
    for (const { message, place } of this.faults) diagnostics.error(message, place.line, place.at);
    for (const { name, origin, length, end, overflow } of this.regions.values()) {
      if (!overflow) continue;
      const excess = end - origin - length;
      const message = `${overflow.section} does not fit in the region ${name}, which overflows by ${excess} byte${excess === 1 ? '' : 's'}`;
      diagnostics.error(
        `${message}: it has ${length}, and ${end - origin} are needed`,
        overflow.place.line,
        overflow.place.at,
      );
    }
    diagnostics.failOnErrors();
  }

  report(fault: ScriptFault): void {
    this.faults.push(fault);
  }

  symbol(text: string, isTested = false): ScriptValue | undefined {
    const { symbols, shared, evaluator } = this.setting;
    const own = this.values.get(text);
    if (own) return own.kind === 'relative' && own.start !== this.sectionStart ? { ...own, kind: 'absolute' } : own;
    const name = symbols.replaced.get(text) ?? (isTested && symbols.markers.has(text) ? undefined : shared.get(text));
    if (!name?.isDefined) return undefined;
    try {
      const value = evaluator.evaluate({ kind: 'name', name, at: 0 });
      return { value, kind: evaluator.isConstant ? 'number' : 'absolute' };
    } catch (thrown) {
      if (thrown instanceof Fault) return undefined;
      throw thrown;
    }
  }

  section(name: string) {
    const found = this.planned.find(({ output }) => output.name === name);
    return found && { ...found.output, alignment: found.alignment };
  }

  region(name: string): RegionState | undefined {
    const region = this.setting.script.regions.get(name);
    return region && this.regions.get(region);
  }

  private number(expression: ScriptExpression): number {
    return evaluate(expression, this).value;
  }

  private perform(step: Assignment | Assertion, output?: OutputSection): void {
    if (step.kind === 'assert') {
      if (this.number(step.test) === 0) this.report(new ScriptFault(step.message, step));
      return;
    }
    if (!this.setting.symbols.isInForce(step)) return;
    const { sectionStart: start } = this;
    const result = evaluate(step.value, this);
    const { value, kind } =
      result.kind === 'number' && start !== undefined
        ? { value: start + result.value, kind: 'relative' as const }
        : result;
    const marker = this.setting.symbols.markers.get(step.name);
    if (marker) {
      marker.address = value;
      this.values.set(step.name, { value, kind, start });
      if (kind === 'relative') output?.labels?.push(marker);
    } else if (output && value < this.dot) {
      this.report(
        new ScriptFault(
          `this would move back from ${hex(this.dot)} to ${hex(value >>> 0)}, by ${this.dot - value} bytes`,
          step,
        ),
      );
    } else this.dot = value >>> 0;
  }

  private namedRegion(name: string | undefined, place: Place): RegionState | undefined {
    const region = name === undefined ? undefined : this.region(name);
    if (name !== undefined && !region) this.report(new ScriptFault(`there is no memory region ${name}`, place));
    return region;
  }

  private placeSection(planned: PlannedSection, measure: (section: InputSection) => void): void {
    const { statement, output } = planned;
    const { traits, name } = output;
    const { places } = this.setting;
    const given = Object.hasOwn(places, name) ? places[name] : undefined;
    const stated = given?.address ?? (statement.address && this.number(statement.address));
    const [, suited] = (stated === undefined && [...this.regions].find(([each]) => accepts(each, traits))) || [];
    const region = this.namedRegion(statement.region, statement) ?? suited ?? this.anywhere;
    const partAlignment = statement.partAlignment && Math.max(this.number(statement.partAlignment), 1);
    const forced = statement.alignment ? Math.max(this.number(statement.alignment), 1) : 1;
    planned.alignment = output.parts.reduce((most, part) => Math.max(most, partAlignment ?? part.alignment), forced);
    const before = this.dot;
    const next = !traits.allocated ? 0 : region === this.anywhere ? this.dot : region.next;
    output.address = (stated === undefined ? alignUp(next, planned.alignment) : alignUp(stated, forced)) >>> 0;
    // The section's own symbols may ask where it is stored.
    const stored = this.chooseLoadAddress(planned, region, stated !== undefined, given);
    this.fill(planned, partAlignment, measure);
    const isUsed =
      output.size > 0 ||
      statement.contents.some((each) => each.kind === 'assign' && this.setting.symbols.isInForce(each));
    if (!traits.allocated || !isUsed) {
      this.dot = before;
      return;
    }
    if (!given) this.occupy(region, output.address, planned);
    Object.assign(region, { loadOffset: output.loadAddress - output.address, loadRegion: stored });
    if (stored && stored !== region && !traits.isBlank) this.occupy(stored, output.loadAddress, planned);
  }

  private chooseLoadAddress(
    { statement, output, alignment }: PlannedSection,
    region: RegionState,
    hasAddress: boolean,
    given?: SectionPlace,
  ) {
    const named = this.namedRegion(statement.loadRegion, statement);
    const stated =
      typeof given?.loadAddress === 'number'
        ? given.loadAddress
        : statement.loadAddress && this.number(statement.loadAddress);
    const stored = named ?? (stated === undefined && !hasAddress ? region.loadRegion : undefined);
    if (stated !== undefined) output.loadAddress = stated >>> 0;
    else if (stored && stored !== region)
      output.loadAddress = alignUp(stored.next, statement.alignment ? alignment : 1);
    else
      output.loadAddress =
        (output.address + (hasAddress || named || !output.traits.allocated ? 0 : region.loadOffset)) >>> 0;
    return stored;
  }

  private occupy(region: RegionState, start: number, { output: { name, size }, statement }: PlannedSection): void {
    region.next = statement.type === 'OVERLAID' ? Math.max(region.next, start + size) : start + size;
    if (size === 0) return;
    region.end = Math.max(region.end, start + size);
    if (start < region.origin)
      this.report(
        new ScriptFault(
          `${name} at ${hex(start)} lies below the region ${region.name}, which starts at ${hex(region.origin)}`,
          statement,
        ),
      );
    else if (start + size > region.origin + region.length) region.overflow ??= { section: name, place: statement };
  }

  private fill(
    { statement, output, parts, orphans }: PlannedSection,
    partAlignment: number | undefined,
    measure: (section: InputSection) => void,
  ): void {
    const { bigEndian } = this.setting.cpu.encoding;
    [this.dot, this.sectionStart, output.labels, output.gaps] = [output.address, output.address, [], []];
    let pattern: Uint8Array | undefined;
    const skippedFrom = (start: number) =>
      pattern &&
      this.dot > start &&
      output.gaps?.push({ offset: start - output.address, size: this.dot - start, pattern });
    const put = (part: InputSection) => {
      const start = this.dot;
      this.dot = alignUp(start, partAlignment ?? part.alignment);
      skippedFrom(start);
      part.address = this.dot;
      measure(part);
      this.dot += part.size;
    };
    const perform = (content: Content) => {
      const start = this.dot;
      if (content.kind === 'fill') {
        pattern = content.pattern instanceof Uint8Array ? content.pattern : new Uint8Array(4);
        if (!(content.pattern instanceof Uint8Array)) storeNumber(this.number(content.pattern), 4, true, pattern, 0);
      } else if (content.kind === 'assign' || content.kind === 'assert') {
        this.perform(content, output);
        skippedFrom(start);
      }
      for (const part of parts.get(content) ?? []) {
        if (content.kind === 'data') storeNumber(this.number(content.value), content.size, bigEndian, part.bytes, 0);
        put(part);
      }
    };
    for (const content of statement.contents) perform(content);
    for (const part of orphans) put(part);
    output.size = this.dot - output.address;
    this.sectionStart = undefined;
  }
}

function regionState(name: string, origin: number, length: number): RegionState {
  return { name, origin, length, end: origin, next: origin, loadOffset: 0 };
}

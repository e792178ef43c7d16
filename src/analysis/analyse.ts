import type { Image } from '../image/image.ts';
import { SymbolTable } from '../image/symbols.ts';
import type { Cpu } from '../isa/cpu.ts';
import type { Instruction } from '../isa/variant.ts';
import { hex } from '../text/hex.ts';
import { Areas, Mark, type MemoryArea } from './areas.ts';
import type { Declarations } from './c/declarations.ts';
import { collectReferences, markData } from './data.ts';
import { Findings, type Reference } from './findings.ts';
import { explore } from './flow/explore.ts';
import type { FlowNode } from './flow/follower.ts';
import { Stepper } from './flow/step.ts';
import { type Hints, itemSize, noHints } from './hints.ts';
import { Labels } from './labels.ts';
import { sweep } from './linear.ts';
import { findMeanings } from './meanings.ts';
import { laidOut } from './objects.ts';

export interface AnalysisOptions {
  /** Decode everything in order, instead of following control flow. */
  linear?: boolean;
  /** Also take for code what nothing is seen to reach, if it reads as code. On by default. */
  guess?: boolean;
  hints?: Hints;
  /** The names of a board's I/O registers, by address. */
  ioNames?: ReadonlyMap<number, string>;
  /** A board's areas of memory. Vectors are also looked for through those that mirror another. */
  memory?: readonly MemoryArea[];
}

/** All that is known of an image. */
export interface Analysis {
  readonly image: Image;
  readonly areas: Areas;
  readonly findings: Findings;
  readonly labels: Labels;
  readonly ioNames: ReadonlyMap<number, string>;
  /** In the order of where they come from. */
  readonly referencesTo: ReadonlyMap<number, readonly Reference[]>;
  /** Without the jumps of a linear pass, which their own text shows. */
  readonly referencesFrom: ReadonlyMap<number, readonly Reference[]>;
  readonly comments: ReadonlyMap<number, readonly string[]>;
  readonly declarations: Declarations;
  /** Empty after a linear pass. */
  readonly nodes: ReadonlyMap<number, FlowNode>;
}

export function analyse(cpu: Cpu, original: Image, options: AnalysisOptions = {}): Analysis {
  return analyser(cpu, original, options)(options.hints ?? noHints());
}

/**
 * Follows the code, which is the slow part, and gives what finishes the analysis. That may be called again with other
 * names and comments, and then spoils the analysis that it gave before. A linear pass keeps to the first names.
 */
export function analyser(
  cpu: Cpu,
  original: Image,
  options: AnalysisOptions = {},
): (hints: Pick<Hints, 'names' | 'comments' | 'declarations'>) => Analysis {
  const { hints = noHints(), ioNames = new Map<number, string>(), guess = true } = options;
  const { image, notes } = laidOut(original);
  const areas = new Areas(cpu, image.sections, options.memory);
  const findings = new Findings(areas);
  const symbols = new SymbolTable(image).inOrder.filter(({ name }) => !name.startsWith('.L'));
  function givenLabels(names: Hints['names']): Labels {
    const labels = new Labels(cpu);
    for (const [address, name] of [...names, ...ioNames]) labels.add(address, name);
    for (const { value, name } of symbols) labels.add(value, name);
    return labels;
  }

  const entries = [...hints.entries, ...hints.data.flatMap((range) => markRange(findings, range))];
  for (const { address, fault } of hints.entries) {
    if (!areas.decode(address) || areas.markAt(address) !== Mark.Unknown)
      throw fault(`there is no instruction at ${hex(address / cpu.encoding.bytesPerAddress)}`);
  }
  for (const [from, { targets, fault }] of hints.targets) {
    const place = (address: number) => hex(address / cpu.encoding.bytesPerAddress);
    const wrong = [from, ...targets].find((address) => !areas.decode(address));
    if (wrong !== undefined) throw fault(`there is no instruction at ${place(wrong)}`);
    const stepper = new Stepper(areas);
    const { transfer } = stepper.step(areas.decode(from) as Instruction, stepper.usual);
    if (!transfer) throw fault(`the instruction at ${place(from)} is no jump or call`);
  }
  let nodes = new Map<number, FlowNode>();
  // An object file's jumps and calls do not have their addresses yet.
  if (options.linear || original.relocatable)
    sweep(findings, new Set([...givenLabels(hints.names).all().keys(), ...entries.map((e) => e.address)]));
  else {
    const follower = explore(findings, image, { ...hints, entries }, guess);
    nodes = follower.nodes;
    findMeanings(findings, nodes, follower.stepper, hints.operands, symbols.length === 0);
    for (const [address, doubt] of findings.doubts) if (areas.isFree(address, 1)) findings.notes.set(address, doubt);
  }
  collectReferences(findings, nodes.values());
  const restore = findings.saved();

  return ({ names, comments, declarations }) => {
    restore();
    const labels = givenLabels(names);
    markData(findings, new Set(original.relocatable ? [] : labels.all().keys()));
    for (const [address, note] of notes) findings.notes.set(areas.itemStart(address), note);
    if (original.relocatable) findings.references = findings.references.filter(({ from }) => !findings.notes.has(from));

    for (const [address, name] of findings.names) labels.add(address, name);
    labels.addAutomatic(findings);
    const labelled = findings.references.filter(({ to }) => labels.get(to)).sort((a, b) => a.from - b.from);
    const referencesTo = groupedBy(labelled, 'to');
    const shown = nodes.size > 0 ? labelled : labelled.filter(({ kind }) => kind !== 'jump');
    const referencesFrom = groupedBy(shown, 'from');
    for (const map of [labels.all(), comments, findings.notes, findings.meanings, referencesFrom])
      for (const address of map.keys()) areas.annotate(address);
    return { image, areas, findings, labels, ioNames, referencesTo, referencesFrom, comments, declarations, nodes };
  };
}

function groupedBy(references: readonly Reference[], end: 'from' | 'to'): Map<number, Reference[]> {
  const groups = new Map<number, Reference[]>();
  for (const reference of references) {
    const group = groups.get(reference[end]);
    if (group) group.push(reference);
    else groups.set(reference[end], [reference]);
  }
  return groups;
}

/** Marks a hinted range of data, and gives the entry points that it holds. */
function markRange(
  { areas, pointers }: Findings,
  { start, end, kind, fault }: Hints['data'][number],
): Hints['entries'] {
  const size = kind === 'text' ? end - start : itemSize(areas, kind);
  if ((end - start) % size !== 0) throw fault(`${end - start} bytes are no whole number of ${size}-byte items`);
  if (end > (areas.at(start)?.end ?? 0)) throw fault('the range is not within one section of the image');
  if (!areas.isFree(start, end - start)) throw fault('the range overlaps an earlier one');
  const mark = kind === 'text' ? Mark.Text : kind === 'pointers' || kind === 'handlers' ? Mark.Pointer : Mark.Number;
  const entries: Hints['entries'] = [];
  for (let address = start; address < end; address += size) {
    areas.claim(address, size, mark);
    if (mark !== Mark.Pointer) continue;
    const target = areas.ofCode(areas.peek(address, size as 2 | 4) as number);
    pointers.set(address, { target });
    if (kind === 'handlers') entries.push({ address: target, registers: new Map(), fault });
  }
  return entries;
}

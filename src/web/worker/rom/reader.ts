import { type Analysis, analyser } from '../../../analysis/analyse.ts';
import { Areas } from '../../../analysis/areas.ts';
import { blocksOf } from '../../../analysis/blocks.ts';
import { dumpWarnings } from '../../../analysis/dump.ts';
import { declarationAt } from '../../../analysis/edit-hints.ts';
import { cNamesOf, placeOf } from '../../../analysis/functions.ts';
import { type Hints, noHints, parseHints } from '../../../analysis/hints.ts';
import { reachWarnings } from '../../../disassembler/reach.ts';
import { InputError } from '../../../errors.ts';
import { detectImageFormat } from '../../../image/read.ts';
import { OUTPUT_FORMATS, type OutputFormat } from '../../../image/write.ts';
import { bytesOf, filesInMemory } from '../../../program/files.ts';
import type { Program } from '../../../program/program.ts';
import { registerNames } from '../../../program/register-names.ts';
import { bareAsHex } from '../../format.ts';
import { fileOf, type Project, textOf } from '../../project.ts';
import { changesImage } from '../../projects/change.ts';
import type { GraphBlock, Overview, Place, Row } from '../../rom/answers.ts';
import { CView } from './c-view.ts';
import { Catalogue } from './catalogue.ts';
import { Listing } from './listing.ts';
import { imageFile, readProject } from './load.ts';
import { hintsAfter, type Marking } from './marking.ts';

const MOST_BLOCKS = 400;
/** Following that takes longer than this is done in another worker, while this one goes on answering. */
const SLOW_MS = 400;

interface Loaded {
  project: Project;
  program: Program;
  ioNames?: Map<number, string>;
  unpatched?: Areas;
  warnings: string[];
}

interface Opened extends Loaded {
  /** The hints that steered the following. */
  steering: string;
  finish: ReturnType<typeof analyser>;
  hints: Hints;
  analysis: Analysis;
  listing: Listing;
  catalogue: Catalogue;
}

async function load(project: Project): Promise<Loaded> {
  const warnings: string[] = [];
  const program = await readProject(project, (message) => warnings.push(message));
  const { cpu, image, board, name } = program;
  warnings.push(...reachWarnings(cpu, image), ...dumpWarnings(image, cpu).map((warning) => `${name} ${warning}`));
  const before = project.original === undefined ? undefined : await readProject({ ...project, main: project.original });
  const unpatched = before && new Areas(cpu, before.image.sections);
  return { project, program, ioNames: board && (await registerNames(board)), unpatched, warnings };
}

const hintsTextOf = (project: Project) => textOf(project, project.hints ?? '') ?? '';

/** All but what an analysis can take in afterwards. */
function steeringOf({ names, comments, declarations, warnings, entries, ...others }: Hints): string {
  const known = entries.map(({ address, registers }) => [
    address,
    [...registers].map(([{ name }, value]) => [name, value]),
  ]);
  return JSON.stringify([known, others], (_key, value) => (value instanceof Map ? [...value] : value));
}

/** One image under analysis, in a worker. The page waits for each `open` before it sends the next. */
export class RomReader {
  private opened?: Opened;
  private readonly c = new CView();
  private isSlow = false;
  private searches = 0;

  /** False if it would take long, and `mayBeSlow` is not given. After an error, what was open stays so. */
  async open(project: Project, mayBeSlow: boolean): Promise<boolean> {
    const old = this.opened && !changesImage(this.opened.project, project) ? this.opened : undefined;
    if (!old && this.isSlow && !mayBeSlow) return false;
    const { program, ioNames, unpatched, warnings } = old ?? (await load(project));
    const { cpu, image, board } = program;
    const hints =
      project.hints === undefined
        ? noHints()
        : parseHints(filesInMemory(project.files).read(project.hints), project.hints, cpu);
    const steering = steeringOf(hints);
    let finish = old?.steering === steering && !image.relocatable ? old.finish : undefined;
    if (!finish) {
      if (this.isSlow && !mayBeSlow) return false;
      const start = performance.now();
      finish = analyser(cpu, image, { hints, memory: board?.memory, ioNames });
      this.isSlow = performance.now() - start > SLOW_MS;
    }
    const analysis = finish(hints);
    const listing = new Listing(analysis, unpatched);
    if (listing.items.length === 0) throw new InputError(`${program.name} has no bytes to show`);
    const catalogue = new Catalogue(analysis, listing);
    this.opened = {
      project,
      program,
      ioNames,
      unpatched,
      warnings,
      steering,
      finish,
      hints,
      analysis,
      listing,
      catalogue,
    };
    return true;
  }

  overview(): Overview {
    const { analysis, listing, catalogue, hints, warnings } = this.current;
    const { areas, image } = analysis;
    const functions = catalogue.functions();
    const starts = [...['main', '_main', 'reset'].map((name) => listing.addressOfLabel.get(name)), image.entry];
    return {
      addressDigits: listing.statements.addressDigits,
      bytesPerAddress: areas.cpu.encoding.bytesPerAddress,
      start: starts.find((each) => each !== undefined && areas.at(each)) ?? functions[0]?.address ?? areas.all[0].start,
      addresses: listing.addresses,
      kinds: listing.kinds,
      extents: areas.all.map(({ start, end }) => ({ start, end })),
      functions,
      strings: catalogue.strings(),
      variables: catalogue.variables(hints.names.keys()),
      warnings: [...warnings, ...hints.warnings, ...listing.warnings],
    };
  }

  rows(first: number, count: number): Row[] {
    const { listing } = this.current;
    return Array.from({ length: Math.min(count, listing.items.length - first) }, (_, at) => listing.row(first + at));
  }

  /** The rows that start at these addresses, as code counts them, with their labels. */
  rowsAt(codeAddresses: number[]): Map<number, Row & { label?: string }> {
    const { listing, analysis } = this.current;
    return new Map(
      codeAddresses.flatMap((codeAddress) => {
        const address = analysis.areas.ofCode(codeAddress);
        const item = listing.itemAt(address);
        return item?.address === address
          ? [[codeAddress, { ...listing.rowOf(item), label: analysis.labels.get(address) }]]
          : [];
      }),
    );
  }

  place(address: number): Place {
    const { analysis, listing, catalogue } = this.current;
    const [item, around] = [listing.itemAt(address), catalogue.functionAt(address)];
    return {
      name: analysis.labels.get(address),
      comment: [...(analysis.comments.get(address) ?? [])],
      statement: item ? listing.textOf(item) : '',
      function: around && { address: around.address, name: around.name },
    };
  }

  /** A function has a signature, and anything else is a variable. */
  declaration(address: number) {
    const { analysis, listing, project } = this.current;
    const text = declarationAt(hintsTextOf(project), project.hints ?? '', analysis.areas.cpu, address);
    const name = cNamesOf(analysis).get(address) ?? `data_${listing.statements.place(address)}`;
    return analysis.findings.entries.has(address)
      ? { kind: 'signature' as const, text, plain: `void ${name}(void)` }
      : { kind: 'variable' as const, text, plain: `u8 ${name}` };
  }

  uses(address: number, isRow: boolean) {
    return this.current.catalogue.uses(address, isRow);
  }

  search(text: string) {
    const [number, { current }] = [++this.searches, this];
    return current.catalogue.search(text, () => number === this.searches && current === this.opened);
  }

  /** Bare digits are hexadecimal, as the listing shows them, unless they are a label. */
  locate(typed: string): number {
    const { analysis, listing } = this.current;
    const text = typed.replace(/\s/g, '');
    return placeOf(analysis, listing.addressOfLabel.has(text) ? text : bareAsHex(text));
  }

  graph(entry: number): GraphBlock[] {
    const { analysis, listing, catalogue } = this.current;
    if (!analysis.nodes.has(entry))
      throw new InputError('no code was followed here; an object file must be linked first');
    const blocks = blocksOf(analysis, entry);
    if (blocks.length > MOST_BLOCKS)
      throw new InputError(
        `${catalogue.nameOf(entry)} has ${blocks.length} blocks, and at most ${MOST_BLOCKS} are drawn`,
      );
    const drawn = new Map<number, GraphBlock>();
    for (const { start, instructions, cycles, successors } of blocks) {
      const rows = instructions.flatMap((address) => listing.itemAt(address) ?? []).map((item) => listing.rowOf(item));
      const count = cycles.min === cycles.max ? `${cycles.min}` : `${cycles.min}–${cycles.max}`;
      drawn.set(start, { start, name: catalogue.nameOf(start), cycles: count, rows, successors });
    }
    for (const { to } of blocks.flatMap(({ successors }) => successors))
      if (!drawn.has(to)) drawn.set(to, { start: to, name: catalogue.nameOf(to), rows: [], successors: [] });
    return [...drawn.values()];
  }

  decompile(entry: number) {
    const { analysis, listing, project } = this.current;
    const declared = hintsTextOf(project).replace(/^\s*(name|comment)\s.*\n?/gim, '');
    return this.c.lines({ analysis, listing, declared }, entry);
  }

  /** The text of the hints file after a change to it. */
  hintsAfter(text: string, fileName: string, marking: Marking): string {
    const { analysis, listing } = this.current;
    return hintsAfter(analysis, listing, text, fileName, marking);
  }

  /** The program's file with this source assembled at an address, in its own format if that can be written. */
  async patched(address: number, text: string, force: boolean) {
    const { Patcher } = await import('../../../patch/patch.ts');
    const { analysis, project, program } = this.current;
    const patcher = new Patcher(analysis, { force, readFile: filesInMemory(project.files).find });
    const source = text.replace(/^(?!\S+:)/gm, ' ');
    patcher.assembleAt(address, { name: 'patch', source });
    const own = detectImageFormat(bytesOf(fileOf(project, project.main) ?? '')) ?? 'bin';
    const format = OUTPUT_FORMATS.find((each) => each === own);
    return {
      content: imageFile(program, patcher.image, format ?? 'elf'),
      isOwnFormat: format !== undefined,
      notes: patcher.notes,
    };
  }

  /** It needs no analysis, and so no `open`. */
  async image(project: Project, format: OutputFormat): Promise<{ content: Uint8Array; caveat?: string }> {
    const program = await readProject(project);
    return { content: imageFile(program, program.image, format), caveat: program.cpu.binaryCaveat };
  }

  /** Answered once the calls before it have been. */
  flush(): void {}

  private get current(): Opened {
    if (!this.opened) throw new InputError('no image is open');
    return this.opened;
  }
}

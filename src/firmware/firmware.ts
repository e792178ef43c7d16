import type { Analysis } from '../analysis/analyse.ts';
import type { FunctionMatch } from '../analysis/compare.ts';
import { placeOf } from '../analysis/functions.ts';
import { boardOf, type ProgramOptions } from '../debug/in-memory.ts';
import { Decompiler } from '../decompiler/decompile.ts';
import type { Image } from '../image/image.ts';
import type { AssemblyInput } from '../linker/assemble.ts';
import { Patcher } from '../patch/patch.ts';
import { bytesOf, filesInMemory } from '../program/files.ts';
import { namingCpu } from '../program/name-cpu.ts';
import { readProgram, resultOf } from '../program/open.ts';
import { analyseProgram } from './open.ts';
import {
  type BlockInfo,
  blockReport,
  comparisonReport,
  type FunctionInfo,
  functionReport,
  type ReferenceInfo,
  referenceReport,
} from './reports.ts';

export interface FirmwareOptions extends Pick<ProgramOptions, 'name' | 'cpu' | 'board' | 'origin' | 'readFile'> {
  /** The text of a hints file. */
  hints?: string;
  /** Also take for code what nothing is seen to reach, if it reads as code. On by default. */
  guess?: boolean;
}

export interface PatchRequest {
  /** Source to assemble at each place. */
  at?: readonly { place: number | string; source: string }[];
  /** Functions to replace by those of the same names in `inputs`, which are linked into free space. */
  replace?: { places: readonly (number | string)[]; inputs: readonly AssemblyInput[] };
  /** Overwrite other functions, data and parts of instructions. */
  force?: boolean;
}

/** What is known of a program without running it. A place is an address or a label, such as `sub_0200+4`. */
export class Firmware {
  private decompiler?: Decompiler;

  private constructor(
    private readonly analysis: Analysis,
    private readonly readFile: FirmwareOptions['readFile'],
    /** Doubtful hints, and signs of a bad dump. */
    readonly warnings: readonly string[],
  ) {}

  /** Takes source, or an image in any format. */
  static async load(content: string | Uint8Array, options: FirmwareOptions = {}): Promise<Firmware> {
    const { name: path = 'program', cpu, origin, readFile, guess } = options;
    const warnings: string[] = [];
    const onWarning = (message: string) => warnings.push(message);
    const board = await boardOf(options, onWarning);
    const opened = await readProgram({
      path,
      bytes: bytesOf(content),
      files: filesInMemory({}, readFile),
      cpu,
      board,
      origin,
    });
    const program = resultOf(opened, ({ text }) => onWarning(text));
    const hints = options.hints === undefined ? undefined : { name: 'hints', bytes: bytesOf(options.hints) };
    return new Firmware(await analyseProgram(program, { hints, guess, onWarning }), readFile, warnings);
  }

  /** In address order. Their `callees` and `callers` are the call graph. */
  functions(): FunctionInfo[] {
    return functionReport(this.analysis, this.decompiled().functions());
  }

  /** The basic blocks of a function, its first block first. */
  blocks(place: number | string): BlockInfo[] {
    return blockReport(this.analysis, this.locate(place));
  }

  /** Everything that refers to a place in the image, in RAM or of a device. */
  references(place: number | string): ReferenceInfo[] {
    return referenceReport(this.analysis, this.locate(place));
  }

  /** C for these functions, or for all. `remarks` name those that are left out or known to differ. */
  decompile(places?: readonly (number | string)[]): { text: string; remarks: string[] } {
    const { text, remarks } = this.decompiled().decompile(places?.map((place) => this.locate(place)));
    return { text, remarks };
  }

  /** Gives a changed copy of the image, for `writeImage`, and a sentence for each change. */
  patch({ at = [], replace, force }: PatchRequest): { image: Image; notes: string[] } {
    const patcher = new Patcher(this.analysis, { readFile: this.readFile, force });
    for (const { place, source } of at) {
      // In the makers' syntaxes, a word in the first column is a label.
      const indented = source.replace(/^(?!\S+:)/gm, ' ');
      patcher.assembleAt(this.locate(place), { name: `the patch at ${place}`, source: indented });
    }
    if (replace)
      patcher.replace(
        replace.places.map((place) => this.locate(place)),
        replace.inputs,
      );
    return { image: namingCpu(patcher.image, this.analysis.areas.cpu), notes: patcher.notes };
  }

  /** Matches its functions with another program's, wherever they lie. */
  compare(other: Firmware): FunctionMatch[] {
    return comparisonReport(this.analysis, other.analysis);
  }

  private decompiled(): Decompiler {
    this.decompiler ??= new Decompiler(this.analysis);
    return this.decompiler;
  }

  private locate(place: number | string): number {
    return placeOf(this.analysis, `${place}`);
  }
}

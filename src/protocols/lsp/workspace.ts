// The files that an editor has open, over those on disk, and the processor of each.
import { SYNTAXES } from '../../assembler/dialects/choose.ts';
import { cpuEntry, loadCpu } from '../../cpus/registry.ts';
import { InputError } from '../../errors.ts';
import type { ProjectFiles } from '../../language/project.ts';
import type { AssembleOptions } from '../../linker/assemble.ts';
import { guessCpu, statedCpu } from '../../program/guess-cpu.ts';
import { parseInteger } from '../../text/numbers.ts';
import type { Arguments } from '../arguments.ts';

/** What the server needs of the place where it runs. Paths have forward slashes. */
export interface ServerHost {
  send(message: object): void;
  read(path: string): string | undefined;
  /** Sources, C files and linker scripts in a folder, and if asked below it. */
  list(folder: string, isDeep: boolean): readonly string[];
  pathOf(uri: string): string;
  uriOf(path: string): string;
  exit(status: number): void;
}

export class Workspace implements ProjectFiles {
  readonly open = new Map<string, { uri: string; text: string; version?: number }>();
  roots: string[] = [];
  private settings: AssembleOptions & { cpu?: string } = {};
  private readonly guesses = new Map<string, string>();

  constructor(
    private readonly host: ServerHost,
    private readonly tell: (message: string) => void,
  ) {}

  configure(given: Arguments): void {
    const [cpu, written] = ['cpu', 'syntax'].map((name) => given.optional(name, 'string') || undefined);
    const syntax = SYNTAXES.find((name) => name === written);
    if (written && !syntax) throw new InputError(`"syntax" must be one of ${SYNTAXES.join(', ')}`);
    const defines = (given.strings('defines') ?? []).map((text) => text.split('='));
    this.settings = {
      cpu: cpu && cpuEntry(cpu).name,
      syntax,
      includeFolders: given
        .strings('include')
        ?.map((path) => (/^(\w:)?\//.test(path) ? path : `${this.roots[0]}/${path}`)),
      defines: Object.fromEntries(defines.map(([name, value = '1']) => [name, parseInteger(value) ?? 1])),
    };
  }

  options = () => this.settings;

  read = (path: string) => this.open.get(path)?.text ?? this.host.read(path);

  uriOf(path: string): string {
    return this.open.get(path)?.uri ?? this.host.uriOf(path);
  }

  neighbours(path: string): string[] {
    const root = this.roots.find((folder) => path.startsWith(`${folder}/`));
    const listed = path.includes('/') ? this.host.list(root ?? path.replace(/\/[^/]*$/, ''), root !== undefined) : [];
    return [...new Set([...this.open.keys(), ...listed])];
  }

  async cpuOf(path: string) {
    const text = this.read(path) ?? '';
    const known =
      (await statedCpu(path, new TextEncoder().encode(text))) ?? this.settings.cpu ?? this.guesses.get(path);
    if (known) return loadCpu(known);
    const { cpu, isSure } = await guessCpu(text);
    if (isSure) this.guesses.set(path, cpu);
    if (isSure && this.open.has(path))
      this.tell(
        `${path.replace(/.*\//, '')} names no CPU, and reads best as ${cpu}. The setting coresmith.cpu chooses another.`,
      );
    return loadCpu(cpu);
  }
}

import { loadCpu } from '../../cpus/registry.ts';
import { InputError } from '../../errors.ts';
import { type Position, SourceProject } from '../../language/project.ts';
import { impliedBoard, namedBoard } from '../../program/choose-board.ts';
import { bytesOf, filesInMemory } from '../../program/files.ts';
import { declaredCpu } from '../../program/source.ts';
import { fileOf, isAssembly, type Project, textOf } from '../project.ts';
import { changesImage } from '../projects/change.ts';

/** What the language server knows of a project's assembly source. */
export class Language {
  private known?: { project: Project; sources: SourceProject };

  async hover(project: Project, position: Position) {
    const { name, instructions } = await (await this.sourcesOf(project)).hover(position);
    // The sources are assembled as UTF-8 here, which moves what follows a string in another encoding.
    const mayHaveMoved = Object.values(project.encodings ?? {}).some((encoding) => encoding !== 'utf-8');
    return { name: mayHaveMoved ? name?.replace(/ at \w+$/, '') : name, instructions };
  }

  async completions(project: Project, position: Position) {
    return (await this.sourcesOf(project)).completions(position);
  }

  async definitions(project: Project, position: Position) {
    return (await this.sourcesOf(project)).definitions(position);
  }

  async references(project: Project, position: Position) {
    return (await this.sourcesOf(project)).references(position);
  }

  async rename(project: Project, position: Position, name: string) {
    return (await this.sourcesOf(project)).rename(position, name);
  }

  private async sourcesOf(project: Project): Promise<SourceProject> {
    if (this.known && !changesImage(this.known.project, project)) return this.known.sources;
    const named =
      project.board === undefined ? undefined : await namedBoard(project.board, filesInMemory(project.files));
    const cpu = project.cpu ?? declaredCpu(bytesOf(fileOf(project, project.main) ?? '')) ?? named?.cpu;
    if (!cpu) throw new InputError('choose a CPU at the top of the page first');
    const board = named ?? (await impliedBoard(cpu));
    const sources = new SourceProject({
      read: (path) => textOf(project, path),
      neighbours: () => Object.keys(project.files).filter((name) => isAssembly(project, name)),
      cpuOf: () => loadCpu(cpu),
      options: () => ({ origin: project.origin ?? board?.origin, dataOrigin: board?.dataOrigin }),
    });
    this.known = { project, sources };
    return sources;
  }
}

import { bytesOf } from '../program/files.ts';
import { declaredCpu } from '../program/source.ts';
import type { Project } from './project.ts';

export interface Example {
  path: string;
  summary: string;
  /** Absent where only its board file says. */
  cpu?: string;
  project: Project;
}

/** Every source that shows the command that runs it, set up as that command says. */
export function readGallery(all: Record<string, string>): Example[] {
  return Object.entries(all).flatMap(([path, text]) => {
    const [, stdin, command] = /^\W+(?:echo (.*) \| )?coresmith run (.*)$/m.exec(text) ?? [];
    const words = command?.split(/\s+/) ?? [];
    if (words[0] !== path) return [];
    const option = (name: string) => (words.includes(name) ? words[words.indexOf(name) + 1] : undefined);
    const folder = path.replace(/[^/]*$/, '');
    const included = [...text.matchAll(/^\s*\.?include\s+"(.+)"/gim)].map(([, name]) => folder + name);
    const [board, samples] = [option('--board'), option('--in')];
    // Timed input is left out, as it would fight with the user's buttons and sliders.
    const names = [path, ...included, board, samples].filter(
      (name): name is string => name !== undefined && name in all,
    );
    const files = Object.fromEntries(names.map((name) => [name, all[name]]));
    const project = {
      main: path,
      files,
      cpu: option('--cpu'),
      board,
      samples,
      stdin: stdin && `${stdin}\n`,
      breakpoints: [],
    };
    return { path, summary: /\w.*/.exec(text)?.[0] ?? path, cpu: project.cpu ?? declaredCpu(bytesOf(text)), project };
  });
}

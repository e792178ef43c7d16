// What GCC's driver links around a program's own objects.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { gnuTool } from './shared.ts';

export const NEWLIB_LINKS = {
  cris: { tools: 'cris-elf', start: 'crt1.o', libraries: ['m', 'gcc', 'c', 'syslinux', 'nosys'] },
  'h8-300h': { tools: 'h8300-elf', start: 'crt0.o', libraries: ['m', 'gcc', 'c'] },
};

export function newlibLink(cpu: keyof typeof NEWLIB_LINKS) {
  const { tools, start, libraries } = NEWLIB_LINKS[cpu];
  const ask = (tool: string, ...args: string[]) =>
    execFileSync(gnuTool(`${tools}-${tool}`), args, { encoding: 'utf8' });
  const pathOf = (file: string) => ask('gcc', `-print-file-name=${file}`).trim();
  return {
    before: [start, 'crti.o', 'crtbegin.o'].map(pathOf),
    after: ['crtend.o', 'crtn.o'].map(pathOf),
    script:
      cpu === 'cris' ? ask('ld', '-mcriself', '--verbose').split(/^=+$/m)[1] : readFileSync(pathOf('16m.ld'), 'utf8'),
    libraries,
    libraryFolders: ['libgcc.a', 'libc.a'].map((file) => dirname(pathOf(file))),
  };
}

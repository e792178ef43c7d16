import type { Command } from 'commander';

interface CommandEntry {
  name: string;
  summary: string;
  /** `define` adds the command's arguments, options, examples and action. */
  load(): Promise<{ define(command: Command): void }>;
}

export const commands: CommandEntry[] = [
  { name: 'run', summary: 'run a program, hosted or on a board', load: () => import('./run.ts') },
  { name: 'asm', summary: 'assemble and link sources and object files', load: () => import('./asm.ts') },
  { name: 'disasm', summary: 'disassemble an image, following its code', load: () => import('./disasm.ts') },
  { name: 'functions', summary: "list an image's functions", load: () => import('./functions.ts') },
  { name: 'xrefs', summary: 'list what refers to an address', load: () => import('./xrefs.ts') },
  { name: 'compare', summary: 'match the functions of two images', load: () => import('./compare.ts') },
  { name: 'decompile', summary: "write an image's functions as C that compiles", load: () => import('./decompile.ts') },
  { name: 'patch', summary: 'change code in a copy of an image', load: () => import('./patch.ts') },
  { name: 'debug', summary: 'debug forwards and backwards, at a prompt or from GDB', load: () => import('./debug.ts') },
  { name: 'dap', summary: 'be the debugger of an editor such as VS Code', load: () => import('./dap.ts') },
  { name: 'lsp', summary: 'be the language server of an editor', load: () => import('./lsp.ts') },
  {
    name: 'convert',
    summary: 'convert between image formats; join or split ROM dumps',
    load: () => import('./convert.ts'),
  },
  { name: 'trace', summary: 'convert, interleave or record memory traces', load: () => import('./trace.ts') },
  {
    name: 'study',
    summary: 'compare TLB, cache and snoop designs on programs or traces',
    load: () => import('./study.ts'),
  },
  { name: 'sweep', summary: 'run a plan of many designs on many inputs', load: () => import('./sweep.ts') },
  {
    name: 'search',
    summary: 'find the design that best meets a goal on some inputs',
    load: () => import('./search.ts'),
  },
  { name: 'worker', summary: 'do the work of sweeps that run through Redis', load: () => import('./worker.ts') },
  { name: 'energy', summary: 'price one TLB, table or cache', load: () => import('./energy.ts') },
  { name: 'board', summary: 'print or check a board file', load: () => import('./board.ts') },
  { name: 'table', summary: "print a processor's reconstructed values", load: () => import('./table.ts') },
  { name: 'serve', summary: 'serve the workbench, for a browser', load: () => import('./serve.ts') },
  { name: 'list', summary: 'list the CPUs, boards and TLB designs', load: () => import('./list.ts') },
];

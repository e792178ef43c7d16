// A first tour: build, assemble an example, run it, and compare TLB designs on it.
import { spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';

const PROGRAM = '.cache/sort.elf';
const REPORT = 'coresmith-report.html';

function node(...args) {
  const { status } = spawnSync(process.execPath, args, { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

function coresmith(...args) {
  console.log(`\n$ coresmith ${args.join(' ')}`);
  node('dist/coresmith.js', ...args);
}

node('scripts/build.mjs');
mkdirSync('.cache', { recursive: true });
coresmith('asm', 'examples/cris/sort.s', '--cpu', 'cris', '-o', PROGRAM);
coresmith('run', PROGRAM);
console.log(`
Now the lab plays the program's addresses through several TLBs, the small caches that translate them.
"tlb" is the usual kind; the other names are low-power designs from research papers.
Afterwards, open ${REPORT} for the charts, or try "npx coresmith serve" and "npx coresmith --help".`);
coresmith('study', PROGRAM, '--brief', '--report', REPORT);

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
coresmith('study', PROGRAM, '--report', REPORT);
console.log(`\nOpen ${REPORT} for the charts. Next, try "npx coresmith serve" or "npx coresmith --help".`);

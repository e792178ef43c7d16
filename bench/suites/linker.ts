// Linking a program against newlib, against GNU ld; and what a large program's debugging information costs at its start.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { NEWLIB_LINKS, newlibLink } from '../../conformance/newlib.ts';
import { COMPILERS, gnuTool } from '../../conformance/shared.ts';
import { coresmith, type Figure, measure, SCRATCH } from '../measure.ts';

const RUNS = { runs: 5 };
const FUNCTIONS = 3000;

function compiled(cpu: keyof typeof COMPILERS, name: string, ...args: string[]): string {
  const [compiler, ...usual] = COMPILERS[cpu];
  execFileSync(gnuTool(compiler), [...usual, '-w', ...args, '-o', join(SCRATCH, name)]);
  return join(SCRATCH, name);
}

function* linking(): Iterable<Figure> {
  const start = measure([process.execPath, '-e', '0'], RUNS).seconds;
  for (const cpu of ['cris', 'h8-300h'] as const) {
    const { before, after, script, libraries, libraryFolders } = newlibLink(cpu);
    writeFileSync(join(SCRATCH, 'link.ld'), script);
    const object = compiled(cpu, 'library.o', '-O2', '-c', 'conformance/c/library.c');
    const options = [
      ...libraryFolders.map((folder) => `-L${folder}`),
      ...[...libraries, ...libraries].map((name) => `-l${name}`),
    ];
    const args = [
      ...before,
      object,
      ...options,
      ...after,
      '-T',
      join(SCRATCH, 'link.ld'),
      '-o',
      join(SCRATCH, 'linked.elf'),
    ];
    const theirs = measure(
      [gnuTool(`${NEWLIB_LINKS[cpu].tools}-ld`), cpu === 'cris' ? '-mcriself' : '-mh8300helf', ...args],
      RUNS,
    );
    const value = (measure(coresmith('asm', ...args), RUNS).seconds - start) / theirs.seconds;
    yield { name: `${cpu}: linking against newlib, beyond Node's start`, value, unit: "x GNU ld's time", atMost: 5 };
  }
}

function* firstStop(): Iterable<Figure> {
  const piece = (n: number) =>
    `struct s${n} { int a, b[4]; struct s${n} *next; };\nint f${n}(struct s${n} *p, int k) {\n int sum = 0;\n for (int i = 0; i < k; i++) {\n int v = p->b[i & 3];\n sum += v * p->a;\n }\n return sum;\n}\n`;
  const [source, script] = ['large.c', 'first-stop'].map((name) => join(SCRATCH, name));
  writeFileSync(
    source,
    `${Array.from({ length: FUNCTIONS }, (_, n) => piece(n)).join('')}int main(void) { return f0(0, 0); }\n`,
  );
  writeFileSync(script, 'break f0\ncontinue\nbacktrace\nlocals\nquit\n');
  const full = compiled('cris', 'large.elf', '-g', source);
  execFileSync(gnuTool('cris-elf-strip'), ['-g', full, '-o', `${full}.plain`]);
  const [described, plain] = [full, `${full}.plain`].map(
    (elf) => measure(coresmith('debug', elf, '--script', script), { runs: 3 }).seconds,
  );
  yield {
    name: `first stop in ${FUNCTIONS} functions: the cost of -g`,
    value: described - plain,
    unit: 's',
    atMost: 1,
  };
}

export function* figures(): Iterable<Figure> {
  yield* linking();
  yield* firstStop();
}

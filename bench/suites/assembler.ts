// 200,000 lines of compiler output, against GNU as.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gnuTool, unpacked } from '../../conformance/shared.ts';
import { coresmith, type Figure, measure, SCRATCH } from '../measure.ts';

const LINES = 200_000;
const RUNS = { runs: 3 };
const TARGETS = [
  { cpu: 'cris', archive: 'cris-gas', peer: () => [gnuTool('cris-elf-as'), '--no-mul-bug-abort'] },
  { cpu: 'h8-300h', archive: 'h8-300h-gas', peer: () => [gnuTool('h8300-elf-as')] },
];

/** The corpus's sources one after another, each with names of its own, until there are enough lines. */
function joinedSources(archive: string, lines: number): string {
  const folder = unpacked(`corpus/${archive}.tar.xz`);
  const names = readdirSync(folder).filter((name) => name.endsWith('.s'));
  const texts: string[] = [];
  for (let count = 0; count < lines; ) {
    const text = readFileSync(join(folder, names[texts.length % names.length]), 'latin1');
    texts.push(text.replace(/^\s*\.end$/m, '').replace(/(?<![\w.$])(\.L|_)[\w.]+/g, `$&_${texts.length}`));
    count += text.split('\n').length;
  }
  const path = join(SCRATCH, `${archive}-${lines}.s`);
  writeFileSync(path, texts.join(''), 'latin1');
  return path;
}

export function* figures(): Iterable<Figure> {
  const output = join(SCRATCH, 'assembled.o');
  for (const { cpu, archive, peer } of TARGETS) {
    const ours = (source: string) => measure(coresmith('asm', '-c', source, '--cpu', cpu, '-o', output), RUNS);
    const source = joinedSources(archive, LINES);
    const [whole, tenth] = [ours(source), ours(joinedSources(archive, LINES / 10))];
    const theirs = measure([...peer(), source, '-o', output], RUNS);
    yield { name: `${cpu}: 200,000 lines`, value: whole.seconds / theirs.seconds, unit: "x GNU as's time", atMost: 5 };
    yield { name: `${cpu}: ten times the lines`, value: whole.seconds / tenth.seconds, unit: 'x the time', atMost: 12 };
    yield { name: `${cpu}: memory`, value: whole.peakMegabytes, unit: 'MB' };
  }
}

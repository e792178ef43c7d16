// The same number of instructions, spread evenly over more and more small functions.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gnuTool } from '../../conformance/shared.ts';
import { type Figure, measure, measureRun, SCRATCH } from '../measure.ts';

const INSTRUCTIONS = 600e6;
const STEPS = [
  'add.d $r1,$r10',
  'xor $r10,$r2',
  'addq N,$r1',
  'move.d $r10,[$r8+N]',
  'lslq 1,$r2',
  'add.d [$r8+N],$r3',
];
/** With the call and the return, in instructions and about in bytes. */
const FUNCTION = { steps: 24, instructions: 30, bytes: 72 } as const;

/** The functions all differ, and a loop calls each through a table. */
function source(count: number): string {
  let seed = 1;
  const random = (below: number) => {
    seed = Math.imul(seed, 1_664_525) + 1_013_904_223;
    return (seed >>> 16) % below;
  };
  const step = () => ` ${STEPS[random(STEPS.length)].replace('N', `${4 * (1 + random(15))}`)}`;
  const names = Array.from({ length: count }, (_, index) => `f${index}`);
  return `
 .lcomm data,64
 .global __start
__start: move.d data,$r8
 move.d ${Math.round(INSTRUCTIONS / FUNCTION.instructions / count)},$r7
1: move.d table,$r5
2: jsr [$r5+]
 cmp.d end,$r5
 bne 2b
 nop
 subq 1,$r7
 bne 1b
 moveq 0,$r10
 moveq 1,$r9
 break 13
${names.map((name) => `${name}:${Array.from({ length: FUNCTION.steps }, step).join('\n')}\n ret\n nop`).join('\n')}
table:
${names.map((name) => ` .dword ${name}`).join('\n')}
end:
`;
}

function timed(count: number) {
  const [text, object, image] = ['s', 'o', 'elf'].map((ending) => join(SCRATCH, `functions.${ending}`));
  writeFileSync(text, source(count));
  measure([gnuTool('cris-elf-as'), '--march=v10', text, '-o', object]);
  measure([gnuTool('cris-elf-ld'), object, '-e', '__start', '-o', image]);
  return measureRun([image], { runs: 2 });
}

export function* figures(): Iterable<Figure> {
  const few = timed(400).seconds;
  let last = timed(4000).seconds;
  yield { name: '4,000 functions: time over that for 400', value: last / few, unit: 'x', atMost: 3 };
  // No cliff: each step up in size may cost no more than the first one may.
  for (const megabytes of [1, 3, 8]) {
    const { seconds, peakMegabytes } = timed(Math.round((megabytes * 2 ** 20) / FUNCTION.bytes));
    yield {
      name: `${megabytes} MB of code: time over that for the size before`,
      value: seconds / last,
      unit: 'x',
      atMost: 3,
    };
    yield { name: `${megabytes} MB of code: time over that for 400 functions`, value: seconds / few, unit: 'x' };
    yield { name: `${megabytes} MB of code: peak memory`, value: peakMegabytes, unit: 'MB', atMost: 400 };
    last = seconds;
  }
}

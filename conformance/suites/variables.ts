// At sampled stops in compiled programs, every variable of every frame has the value that GDB gives.
import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { type SourceFrame, sourceFrames } from '../../src/debug/c/frames.ts';
import { variableValue } from '../../src/debug/c/location.ts';
import { CallStack } from '../../src/debug/call-stack.ts';
import { instructionAt } from '../../src/debug/inspect.ts';
import { print } from '../../src/isa/printer.ts';
import { IN_SLOT } from '../../src/isa/state.ts';
import { loadProgram } from '../../src/program/load.ts';
import { startProgram, type Target } from '../../src/program/start.ts';
import { hex } from '../../src/text/hex.ts';
import { agrees, type Leaf, leavesOfText, leavesOfValue } from '../gdb-values.ts';
import { COMPILERS, gnuTool } from '../shared.ts';
import type { Case } from '../suite.ts';

const STOPS = Number(process.env.STOPS ?? 10);
const PROGRAMS = { variables: [], enough: [], pictures: ['-I/usr/include/stb', '-lm'] };
const DEBIAN_SOURCES = ['/usr/share/doc/zlib1g-dev/examples/enough.c', '/usr/include/stb'];
const SETTINGS = [
  'width 0',
  'print repeats unlimited',
  'print elements unlimited',
  'print frame-arguments none',
  'max-value-size 3000',
]
  .concat('charset ASCII', 'print entry-values no', 'backtrace limit 12')
  .map((setting) => `set ${setting}`);

interface Stop {
  cycle: number;
  /** Of the calls that were seen to happen, innermost first. */
  returnAddresses: number[];
  frames: { name?: string; variables: { name?: string; leaves: Leaf[] }[] }[];
}

function variablesOf(
  target: Target,
  { info, entries, machineFrame }: SourceFrame,
): Stop['frames'][number]['variables'] {
  if (!info) return [];
  return entries
    .flatMap((scope) => info.variablesOf(scope))
    .map((entry) => {
      const value = variableValue(info, entry, machineFrame);
      return { name: entry.name, leaves: value.type.size > 3000 ? [] : leavesOfValue(target, value) };
    });
}

/** Stops at statements, spread over the run. GDB's own unwinding is not right at every instruction, nor in libgcc. */
async function sampleStops(elf: string): Promise<Stop[]> {
  const open = async () => startProgram(await loadProgram('a.elf', readFileSync(elf)));
  const { machine: whole } = await open();
  whole.run();
  const target = await open();
  const { machine, program } = target;
  const isPlain = (address: number) => {
    const extent = program.debugInfo[0].functionAt(address);
    const rows = extent ? program.statementsIn(extent) : [];
    return (
      extent &&
      !extent.entry.unit.root.name?.includes('libgcc') &&
      address !== extent.start &&
      rows.some((row) => row.address === address)
    );
  };
  const calls = new CallStack(machine);
  calls.follow(true);
  const returnAddresses = () => {
    const addresses: number[] = [];
    for (let frame = calls.visibleTop; frame; frame = frame.caller) addresses.push(frame.returnAddress);
    return addresses;
  };
  /** Ours must be right at every instruction, in prologues and delay slots too. */
  function step(): void {
    const unwound = [...sourceFrames(target)]
      .filter(({ isInlined }) => !isInlined)
      .map(({ machineFrame }) => machineFrame.pc);
    const seen = [machine.core.pc, ...returnAddresses()];
    const isWhole = unwound.length >= seen.length - 1 || !program.functionAround(unwound[unwound.length - 1]);
    if (!isWhole || unwound.some((pc, index) => pc !== seen[index]))
      throw new Error(
        `cycle ${machine.cycles}: the stack reads ${unwound.map((pc) => hex(pc))}, not ${seen.map((pc) => hex(pc))}`,
      );
    const stepped = instructionAt(machine, machine.core.pc);
    machine.run({ untilInstruction: machine.instructions + 1 });
    // GCC's start-up files return by a plain jump, which the record of calls does not take for a return.
    if (stepped && /^jump \$?r9$/.test(print(stepped.spelled)) && calls.top?.returnAddress === machine.core.pc)
      calls.top = calls.top.caller;
  }
  const stops: Stop[] = [];
  for (let index = 0; index < STOPS; index++) {
    machine.run({
      untilInstruction: Math.max(Math.floor((whole.instructions * (index + 0.5)) / STOPS), machine.instructions + 1),
    });
    for (
      let skipped = 3 + (index % 9);
      !machine.ending && !(isPlain(machine.core.pc) && !machine.core.get(IN_SLOT) && skipped-- <= 0);
    )
      step();
    if (machine.ending) break;
    const frames = [...sourceFrames(target)].slice(0, 12);
    stops.push({
      cycle: machine.cycles,
      returnAddresses: returnAddresses(),
      frames: frames.map((frame) => ({ name: frame.entries[0]?.name, variables: variablesOf(target, frame) })),
    });
  }
  return stops;
}

async function askGdb(folder: string, cpu: string, stops: Stop[]): Promise<string[]> {
  const server = spawn(process.execPath, [resolve('dist/coresmith.js'), 'debug', 'a.elf', '--gdb', '0'], {
    cwd: folder,
  });
  try {
    const [address] = /127\.0\.0\.1:\d+/.exec(`${await once(server.stderr, 'data')}`) ?? [];
    const perStop = ({ cycle }: Stop) => [
      `monitor goto ${cycle}`,
      'maint flush register-cache',
      'maint flush dcache',
      'echo @stop\\n',
      'frame apply all -c info args',
      'frame apply all -c info locals',
    ];
    const unwinding = cpu === 'cris' ? [] : ['maint set dwarf unwinders off'];
    writeFileSync(
      join(folder, 'script'),
      [...SETTINGS, ...unwinding, `target remote ${address}`, ...stops.flatMap(perStop)].join('\n'),
    );
    const run = promisify(execFile)(gnuTool('cross-gdb'), ['-batch', '-nx', '-x', 'script', 'a.elf'], {
      cwd: folder,
      maxBuffer: 1 << 28,
      timeout: 200_000,
    });
    // GDB 13 sometimes crashes on the H8. What it said of the earlier stops still counts.
    const output = await run.then(
      ({ stdout }) => `${stdout}@stop\n`,
      ({ stdout }) => `${stdout}`,
    );
    return output.split('@stop\n').slice(1, -1);
  } finally {
    server.kill();
  }
}

/** GDB misreads some H8 prologues, and then gives wrong values. A frame counts if GDB found its true caller. */
function trustedFrames(answer: string, returnAddresses: readonly number[]): number {
  let [trusted, calls] = [0, 0];
  for (const [, level, address] of answer.matchAll(/^#(\d+) +(0x\w+)?/gm)) {
    if (Number(level) < trusted) break;
    if (level === '0' || !address) continue;
    if (Number(address) !== returnAddresses[calls++]) return trusted;
    trusted = Number(level);
  }
  return calls === returnAddresses.length - 1 && trusted > 0 ? trusted + 1 : trusted;
}

/** Gives how many values agree, and throws for the first few that do not. */
function compare(stops: Stop[], answers: string[]): number {
  const faults: string[] = [];
  let count = 0;
  for (const [index, { cycle, frames, returnAddresses }] of stops.entries()) {
    let at = 0;
    const trusted = trustedFrames(answers[index], returnAddresses);
    for (const part of answers[index].split(/^(?=#\d+ )/m)) {
      const [, level, name] = /^#(\d+) +(?:0x\w+ in )?(\S+) /.exec(part) ?? [];
      if (level === undefined || Number(level) >= trusted || !/ at \S+:\d+/.test(part)) continue;
      // GDB hides an inlined call at its first instruction, so its frames are some of ours.
      const from = level === '0' ? 0 : at + 1;
      const found = frames.findIndex((frame, position) => position >= from && frame.name === name);
      if (found < 0 && from < 12 && frames.length < 12) faults.push(`cycle ${cycle}: GDB's frame ${level} is ${name}`);
      if (found < 0) continue;
      at = found;
      for (const [, variable, text] of part.matchAll(/^(\w+) = (.*)$/gm)) {
        const theirs = leavesOfText(text);
        if (theirs.every((leaf) => leaf === undefined)) continue;
        const ours = frames[at].variables.filter((each) => each.name === variable);
        if (ours.some(({ leaves }) => theirs.every((leaf, position) => agrees(leaf, leaves[position])))) count++;
        else
          faults.push(
            `cycle ${cycle}, #${level} ${name}: ${variable} = ${text.slice(0, 60)}, not ${`${ours[0]?.leaves}`.slice(0, 60)}`,
          );
      }
    }
  }
  if (faults.length > 0)
    throw new Error(`${faults.length} of ${count + faults.length} differ\n    ${faults.slice(0, 6).join('\n    ')}`);
  return count;
}

async function check(cpu: keyof typeof COMPILERS, name: keyof typeof PROGRAMS, options: string[]): Promise<void> {
  const [source, flags] = [resolve(`conformance/c/${name}.c`), PROGRAMS[name]];
  if (!DEBIAN_SOURCES.every(existsSync)) throw new Error("it needs Debian's zlib1g-dev and libstb-dev");
  const folder = mkdtempSync(join(tmpdir(), 'coresmith-variables-'));
  try {
    const [compiler, ...usual] = COMPILERS[cpu];
    execFileSync(
      gnuTool(compiler),
      [
        ...usual,
        ...options,
        ...(cpu === 'cris' ? [] : ['-fno-omit-frame-pointer']),
        '-w',
        source,
        ...flags,
        '-o',
        'a.elf',
      ],
      { cwd: folder },
    );
    const stops = await sampleStops(join(folder, 'a.elf'));
    const answers = await askGdb(folder, cpu, stops);
    stops.length = answers.length;
    const count = compare(stops, answers);
    if (count < stops.length || stops.length < 5)
      throw new Error(`only ${count} values were compared, at ${stops.length} stops`);
    if (process.env.STOPS)
      console.log(`  ${cpu} ${name} ${options.join(' ')}: ${count} values at ${stops.length} stops`);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function* cases(): Iterable<Case> {
  for (const cpu of ['cris', 'h8-300h'] as const) {
    for (const name of ['variables', 'enough', 'pictures'] as const)
      for (const level of ['-O0', '-O2'])
        yield { name: `${cpu} ${name} ${level}`, run: () => check(cpu, name, ['-g', level]) };
    for (const version of [2, 3, 4])
      yield {
        name: `${cpu} variables DWARF ${version}`,
        run: () => check(cpu, 'variables', [`-gdwarf-${version}`, '-O2']),
      };
  }
}

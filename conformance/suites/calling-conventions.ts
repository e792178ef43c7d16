// GCC compiles calls with seeded random signatures. Each argument and result must lie where the description says.
import { deepStrictEqual, ok, strictEqual } from 'node:assert';
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { type Cpu, loadCpu, Simulation } from '../../src/index.ts';
import { type ArgumentSlot, placeArguments } from '../../src/isa/calling-convention.ts';
import type { CallingConvention, Register } from '../../src/isa/public.ts';
import { gnuTool } from '../shared.ts';
import type { Case } from '../suite.ts';

/** `spoil` is an instruction that changes the register in place of `%s`. */
const TARGETS = [
  { cpu: 'cris', flags: ['-march=v10'], registers: 14, spoil: 'addq 1,$r%s' },
  { cpu: 'h8-300h', flags: [], registers: 7, spoil: 'adds #1,er%s' },
  { cpu: 'h8-300h-normal', flags: [], registers: 7, spoil: 'adds #1,er%s' },
  { cpu: 'h8-300', flags: [], registers: 7, spoil: 'adds #1,r%s' },
];
type Target = (typeof TARGETS)[number];

/** Debian's gcc-h8300-hms. It is not among the reference tools, so its cases run only where it is installed. */
const COFF_COMPILER = 'h8300-hms-gcc';

const type = (name: string, size: number) => ({ name, size, isStructure: name.startsWith('struct') });
const STRUCTURE_SIZES = [1, 2, 3, 4, 6, 8, 9, 12];
const TYPES = [
  ...[type('char', 1), type('short', 2), type('long', 4), type('long long', 8)],
  ...STRUCTURE_SIZES.map((size) => type(`struct s${size}`, size)),
];
const anyType = fc.constantFrom(...TYPES);
const CALLS = fc.sample(
  fc.record({
    result: anyType,
    named: fc.array(anyType, { minLength: 1, maxLength: 6 }),
    // Narrower ones would be promoted.
    rest: fc.option(fc.array(fc.constantFrom(...TYPES.slice(2)), { maxLength: 3 }), { freq: 2 }),
  }),
  { seed: 1, numRuns: 60 },
);

const bytesOf = (index: number, size: number) => Array.from({ length: size }, (_, at) => 16 * index + at + 1);
const RESULT = 10;

function sources({ types }: CallingConvention, { registers, spoil }: Target) {
  const constants = (index: number) =>
    TYPES.map(
      ({ name, size }, n) => `union { char b[${size}]; ${name} v; } v${index}_${n} = {{${bytesOf(index, size)}}};`,
    );
  const constant = (index: number, of: (typeof TYPES)[number]) => `v${index}_${TYPES.indexOf(of)}.v`;
  const headings = CALLS.map(
    ({ result, named, rest }, n) =>
      `${result.name} f${n}(${[...named.map(({ name }, at) => `${name} a${at}`), ...(rest ? ['...'] : [])]})`,
  );
  const structures = STRUCTURE_SIZES.map((size) => `struct s${size} { char b[${size}]; };`);
  const numbers = Array.from({ length: registers }, (_, n) => n);
  const facts = [
    `sizeof(int) == ${types.int} && sizeof(void *) == ${types.pointer} && sizeof(double) == ${types.double}`,
    `sizeof(struct { char c; long long l; }) == ${types.maxAlignment + 8}`,
    `((char)-1 < 0) == ${Number(types.isCharSigned)}`,
  ];
  return {
    'caller.c': [
      ...structures,
      ...facts.map((fact, n) => `typedef char fact${n}[${fact} ? 1 : -1];`),
      ...Array.from({ length: RESULT }, (_, index) => constants(index)).flat(),
      ...headings.map((heading) => `${heading};`),
      'void spoil(void), framed(int); void begin(void) {',
      ...CALLS.map(({ named, rest }, n) => `f${n}(${[...named, ...(rest ?? [])].map((of, at) => constant(at, of))});`),
      'framed(8); spoil(); for (;;); }',
    ],
    'callee.c': [
      ...structures,
      ...constants(RESULT),
      ...headings.map((heading, n) => `${heading} { return ${constant(RESULT, CALLS[n].result)}; }`),
      'void *memcpy(volatile char *to, char *from, __SIZE_TYPE__ n) { while (n--) to[n] = from[n]; return (void *)to; }',
      `void spoil(void) { asm volatile("${numbers.map((n) => spoil.replace('%s', `${n}`)).join('\\n')}"`,
      `::: ${numbers.map((n) => `"r${n}"`)}); }`,
      'void framed(int n) { asm volatile("" :: "r"(__builtin_alloca(n))); }',
    ],
  };
}

function compile<T>(cpu: Cpu, files: Record<string, string[]>, flags: string[], use: (output: string) => T): T {
  const [compiler, ...own] = (cpu.callingConvention as CallingConvention).compiler.split(' ');
  const cwd = mkdtempSync(join(tmpdir(), 'coresmith-calls-'));
  try {
    for (const [name, lines] of Object.entries(files)) writeFileSync(join(cwd, name), `${lines.join('\n')}\n`);
    const args = [...own, ...flags, ...Object.keys(files), '-w', '-o', 'output'];
    execFileSync(compiler === COFF_COMPILER ? compiler : gnuTool(compiler), args, { cwd, stdio: 'pipe' });
    return use(join(cwd, 'output'));
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

async function checkCalls(target: Target): Promise<void> {
  const cpu = await loadCpu(target.cpu);
  const convention = cpu.callingConvention as CallingConvention;
  const { slotBytes, symbolPrefix, types, linkRegister, resultRegisters } = convention;
  const flags = [...target.flags, '-O1', '-fomit-frame-pointer', '-nostdlib', '-e', `${symbolPrefix}begin`];
  const program = compile(cpu, sources(convention, target), flags, (path) => readFileSync(path));
  const machine = await Simulation.load(program, { cpu: cpu.name, engine: 'interpreter' });

  const inOrder = (highFirst: number[]) => (cpu.encoding.bigEndian ? highFirst : highFirst.toReversed());
  const numberOf = (bytes: number[]) => inOrder(bytes).reduce((sum, byte) => sum * 256 + byte);
  const get = ({ name }: Register) => machine.evaluate(slotBytes === 2 ? name.replace(/^e/, '') : name) >>> 0;
  const read = (address: number, length: number) => [...machine.read(address % 2 ** cpu.addressBits, length)];
  const stack = (offset: number, length: number) => read(machine.evaluate('sp') + offset, length);
  const slotContent = (slot: ArgumentSlot) =>
    typeof slot === 'number'
      ? stack(slot, slotBytes)
      : inOrder([24, 16, 8, 0].slice(-slotBytes).map((shift) => (get(slot) >>> shift) & 0xff));
  function content(slots: readonly ArgumentSlot[], size: number): number[] {
    const bytes = slots.flatMap(slotContent);
    return size < slotBytes && cpu.encoding.bigEndian ? bytes.slice(slotBytes - size, slotBytes) : bytes.slice(0, size);
  }
  const leave = () => machine.runTo(linkRegister ? get(linkRegister) : numberOf(stack(0, types.pointer)));

  for (const [n, { result, named, rest }] of CALLS.entries()) {
    machine.runTo(`${symbolPrefix}f${n}`);
    const sizes = [...named, ...(rest ?? [])].map(({ size }) => size);
    const hasResultInMemory = result.isStructure || result.size > resultRegisters.length * slotBytes;
    const places = placeArguments(convention, {
      sizes,
      namedCount: rest ? named.length : undefined,
      hasResultInMemory,
    });
    const found = places.map(({ slots, isByReference }, at) =>
      isByReference ? read(numberOf(content(slots, types.pointer)), sizes[at]) : content(slots, sizes[at]),
    );
    deepStrictEqual(
      found,
      sizes.map((size, at) => bytesOf(at, size)),
    );
    const address = get(convention.resultAddressRegister);
    leave();
    const returned = hasResultInMemory ? read(address, result.size) : content(resultRegisters, result.size);
    deepStrictEqual(returned, bytesOf(RESULT, result.size));
  }

  machine.runTo(`${symbolPrefix}framed`);
  const [entrySp, outerFrame] = [machine.evaluate('sp'), get(convention.framePointer)];
  for (let steps = 0; steps < 4 && get(convention.framePointer) === outerFrame; steps++) machine.step();
  const frameSize = (entrySp - get(convention.framePointer)) & 0xffff;
  ok(frameSize <= 8, `the frame pointer is ${frameSize} bytes below the stack pointer on entry`);

  machine.runTo(`${symbolPrefix}spoil`);
  const general = Array.from({ length: target.registers }, (_, n) => cpu.dwarfRegisters?.[n] as Register);
  const before = general.map(get);
  leave();
  const kept = general.filter((register, n) => get(register) === before[n]);
  deepStrictEqual(
    kept.map(({ name }) => name),
    convention.calleeSaved.map(({ name }) => name),
  );
}

async function checkDwarfNumbers({ cpu: name, flags }: Target): Promise<void> {
  const cpu = await loadCpu(name);
  const { linkRegister } = cpu.callingConvention as CallingConvention;
  const readelf = (option: string) => (path: string) =>
    execFileSync(gnuTool('cris-elf-readelf'), [option, path], { encoding: 'utf8' });
  const registers = [...new Set(Object.values(cpu.dwarfRegisters ?? {}) as Register[])].filter(
    (register) => register !== cpu.stackPointer && register.name !== 'pc',
  );
  const variables = registers.map(
    ({ name }, n) => `void f${n}(void) { register long x asm("${name}"); asm volatile("" : "=r"(x)); }`,
  );
  const info = compile(
    cpu,
    { 'a.c': variables },
    [...flags, '-g', '-O0', '-fomit-frame-pointer', '-c'],
    readelf('-wi'),
  );
  const located = [...info.matchAll(/DW_OP_reg(\d+)/g)].map(([, number]) => cpu.dwarfRegisters?.[Number(number)]?.name);
  deepStrictEqual(
    located.reverse(),
    registers.map(({ name }) => name),
  );
  const frames = compile(cpu, { 'a.c': ['void f(void) {}'] }, [...flags, '-g', '-c'], readelf('-wf'));
  const numbered = (pattern: RegExp) => cpu.dwarfRegisters?.[Number(pattern.exec(frames)?.[1])];
  strictEqual(numbered(/DW_CFA_def_cfa: r(\d+)/), cpu.stackPointer);
  strictEqual(numbered(/Return address column: (\d+)/), linkRegister);
}

export function* cases(): Iterable<Case> {
  for (const target of TARGETS) {
    const isCoff = target.cpu === 'h8-300';
    if (!isCoff) yield { name: `${target.cpu} DWARF numbers`, run: () => checkDwarfNumbers(target) };
    if (!isCoff || !spawnSync(COFF_COMPILER, ['--version']).error)
      yield { name: `${target.cpu} calls`, run: () => checkCalls(target) };
  }
}

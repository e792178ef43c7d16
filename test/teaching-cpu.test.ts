import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test, vi } from 'vitest';
import { coresmith, scratch } from './support/cli.ts';

const FOLDER = resolve('examples/teaching-cpu');
const CPU = ['--cpu', join(FOLDER, 'cpu.mjs')];
const text = (name: string) => readFileSync(join(FOLDER, name), 'utf8');
const PRIMES_BELOW_10000 = 1229;

// The built package, as the example's own import finds it.
const { assemble, disassemble, registerCpu, Simulation, writeImage } = await import('coresmith');
const { default: tutor } = await import('../examples/teaching-cpu/cpu.mjs');
registerCpu(tutor);

const imageOf = (source: string) => assemble(tutor, [{ name: 'test.s', source }]).image;
const load = (source: string, engine?: 'jit' | 'interpreter') =>
  Simulation.load(source, { board: text('board.yaml'), engine });

test('the description is short, and uses only the public library', () => {
  expect(text('cpu.mjs').split('\n').length).toBeLessThan(200);
  expect(text('cpu.mjs').match(/(?<=from ').*(?=')/g)).toEqual(['coresmith/isa']);
});

test('it assembles to the bits of its patterns, and back', () => {
  const image = imageOf('top: add r1,r2\n cmp sp,#5\n mov r3,#0x1234\n ldb r1,[r2,-1]\n bne top\n nop\n ret\n');
  expect(Buffer.from(writeImage(image, 'bin')).toString('hex')).toBe(
    '9202 bf05 8680 1234 12bf 33f4 8000 5000'.replaceAll(' ', ''),
  );
  expect(disassemble(tutor, image)).toMatch(/add +r1,r2\n.*cmp +r7,#.*5\n[\s\S]*bne +top\n.*nop\n.*ret/);
  const primes = imageOf(text('primes.s'));
  expect(writeImage(imageOf(disassemble(tutor, primes, { source: true })), 'bin')).toEqual(writeImage(primes, 'bin'));
});

test('translated code gives the output and the cycles of the interpreter', async () => {
  const [slow, fast] = [await load(text('primes.s'), 'interpreter'), await load(text('primes.s'))];
  // The first tier is WebAssembly too, so regions are told by the names of their functions.
  const { Module } = WebAssembly;
  let regions = 0;
  const construct = (_, [bytes]) => {
    regions += Number(Buffer.from(bytes).includes('guest 0x'));
    return new Module(bytes);
  };
  const compiled = vi.spyOn(WebAssembly, 'Module').mockImplementation(new Proxy(Module, { construct }));
  expect([slow.run(), slow.output]).toEqual([0, `${PRIMES_BELOW_10000}\n`]);
  expect(regions).toBe(0);
  expect([fast.run(), fast.output, fast.cycles]).toEqual([0, slow.output, slow.cycles]);
  expect(regions).toBeGreaterThan(0);
  compiled.mockRestore();
});

test('it stops at a place and steps back', async () => {
  const chip = await load(text('primes.s'));
  chip.runTo('digit');
  expect([chip.evaluate('r0'), chip.evaluate('r1')]).toEqual([PRIMES_BELOW_10000, 1000]);
  chip.stepBack(2);
  expect(chip.evaluate('r1')).toBe(10000);
});

test('--cpu takes the module', () => {
  const result = coresmith(['run', 'primes.s', ...CPU, '--board', 'board.yaml'], { cwd: FOLDER });
  expect(result).toEqual({ status: 0, stdout: `${PRIMES_BELOW_10000}\n`, stderr: '' });
});

test.each([
  ['export default { name: "mine" };', 'must be a CPU, but lacks encoding'],
  [`import cpu from '${CPU[1]}'; export default { ...cpu, forms: [cpu.forms[0], { ...cpu.forms[0] }] };`, 'overlaps'],
])('a faulty module is refused: %#', (module, message) => {
  const { status, stderr } = coresmith(['disasm', '-', '--cpu', 'mine.mjs'], { cwd: scratch({ 'mine.mjs': module }) });
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});

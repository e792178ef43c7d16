import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { analyse } from '../analysis/analyse.ts';
import { cpuEntries, loadCpu } from '../cpus/registry.ts';
import { imageOfRuns, plainSection, storedRuns } from '../image/sections.ts';
import { assembleText } from '../linker/assemble.ts';
import { sourceOf } from './source.ts';

/** Noise, with the text, erased stretches and low addresses that a ROM has. */
const romBytes = fc
  .array(
    fc.oneof(
      { weight: 4, arbitrary: fc.noBias(fc.uint8Array({ minLength: 1, maxLength: 120, size: 'max' })) },
      fc.string({ minLength: 4, maxLength: 70 }).map((text) => new TextEncoder().encode(`${text}\n\0`)),
      fc.tuple(fc.nat(50), fc.constantFrom(0, 0xff)).map(([count, byte]) => new Uint8Array(count + 1).fill(byte)),
      fc.uint8Array({ minLength: 2, maxLength: 12, max: 2 }),
    ),
    { minLength: 1, maxLength: 10 },
  )
  .map((parts) => Uint8Array.from(Buffer.concat(parts)));

describe.each(cpuEntries().map(({ name }) => name))('%s', (name) => {
  test.each(['gnu', 'vendor'] as const)('any bytes survive source in %s syntax', async (syntax) => {
    const cpu = await loadCpu(name);
    const origins = fc.constantFrom(0, 0, 1, 0x80).map((origin) => origin * cpu.encoding.bytesPerAddress);
    const property = fc.property(romBytes, origins, fc.boolean(), (bytes, address, linear) => {
      const source = sourceOf(analyse(cpu, imageOfRuns([{ address, bytes }]), { linear }), syntax);
      expect(storedRuns(assembleText(cpu, source))).toEqual([{ address, bytes }]);
    });
    const erased = Uint8Array.from({ length: 41 }, (_, index) => (index < 40 ? 0xff : 0));
    fc.assert(property, { seed: 7, examples: [[erased, 0, false]], numRuns: Number(process.env.PROPERTY_RUNS ?? 15) });
  });
});

const cris = await loadCpu('cris');
const h8 = await loadCpu('h8-300');
const statementsOf = (source: string) => source.split('\n').map((line) => line.trim().replace(/\s+/g, ' '));

test('an encoding that the assembler would not choose is kept as numbers, and the rest as instructions', () => {
  // A word offset of 4, where a byte would do; then the same with the byte.
  const bytes = Buffer.from('5f1d0400622a0411622a', 'hex');
  expect(statementsOf(sourceOf(analyse(cris, imageOfRuns([{ address: 0, bytes }]), { linear: true })))).toEqual(
    expect.arrayContaining(['.short 0x1d5f,0x0004,0x2a62 ; move.d [r1+4],r2', 'move.d [r1+4],r2']),
  );
});

test('a branch that is long only because it is long stays long', () => {
  const image = assembleText(
    cris,
    'here: .word 0xedff,254\n .rept 127\n nop\n .endr\n ret\n nop\n .word 0xedff,-260-6+4\n nop',
  );
  const source = sourceOf(analyse(cris, image));
  expect(storedRuns(assembleText(cris, source))).toEqual(storedRuns(image));
  expect(source.match(/^\s+nop$/gm)?.length).toBeGreaterThan(127);
});

test('labels follow the code when the source is edited', () => {
  const program = (extra: string) =>
    `.word start\nstart: ${extra}\n jsr @work\n bra start\nwork: mov.w #text,r0\n rts\n .space 256\ntext: .asciz "hello"`;
  const source = sourceOf(analyse(h8, imageOfRuns(storedRuns(assembleText(h8, program(''))))));
  const edited = source.replace(/^reset:.*$/m, '$&\n nop');
  expect(storedRuns(assembleText(h8, edited))).toEqual(storedRuns(assembleText(h8, program('nop'))));
});

test('data that is copied out of ROM stays where it is stored, and far sections stay apart', () => {
  const bytes = Uint8Array.of(0x0f, 0x05, 0x7f, 0xb6);
  const sections = [
    plainSection('boot code', { address: 0x80000000, bytes }),
    { ...plainSection('.data', { address: 0x40000000, bytes }), loadAddress: 0x80000004 },
    plainSection('.data', { address: 0x10, bytes }),
  ];
  const image = { sections, symbols: [], entry: 0x80000002 };
  const rebuilt = assembleText(cris, sourceOf(analyse(cris, image)));
  expect([storedRuns(rebuilt), rebuilt.entry]).toEqual([storedRuns(image), 0x80000002]);
});

test.each([
  ['h8-300', 0xffff],
  ['hd63l05', 0xf20],
  ['hsp', 0x7f0],
])("bytes that run out of the %s's memory survive too", async (name, address) => {
  const cpu = await loadCpu(name);
  const runs = [{ address, bytes: Uint8Array.from({ length: 64 }, (_, index) => index * 37) }];
  for (const syntax of ['gnu', 'vendor'] as const)
    expect(storedRuns(assembleText(cpu, sourceOf(analyse(cpu, imageOfRuns(runs)), syntax)))).toEqual(runs);
});

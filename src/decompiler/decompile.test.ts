// Each idiom beside the C that it should give. `npm run conformance -- decompile` compiles and runs the output.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { analyse } from '../analysis/analyse.ts';
import { placeOf } from '../analysis/functions.ts';
import { loadCpu } from '../cpus/registry.ts';
import { imageOfRuns } from '../image/sections.ts';
import { assembleText } from '../linker/assemble.ts';
import { Decompiler } from './decompile.ts';

async function decompiled(name, source, options = {}) {
  const cpu = await loadCpu(name);
  const analysis = analyse(
    cpu,
    assembleText(cpu, `.text\n.global _start\n_start: ${source}\n`, { origin: 0x200 }),
    options,
  );
  const { text } = new Decompiler(analysis).decompile([placeOf(analysis, '_start')]);
  return text
    .slice(text.indexOf('/* 0x200 */') + 12)
    .replace(/\s+/g, ' ')
    .trim();
}

test.each([
  ['a sum', 'cris', 'ret\n add.d r11,r10', 'u32 start(u32 arg1, u32 arg2) { return arg1 + arg2; }'],
  [
    'flags as a condition',
    'h8-300h',
    'cmp.l er1,er0\n bge 1f\n mov.l er1,er0\n1: rts',
    'u32 start(u32 arg1, u32 arg2) { if ((s32)arg1 >= (s32)arg2) { return arg1; } return arg2; }',
  ],
  [
    'a saved register',
    'h8-300h',
    'push.l er4\n mov.l @er0,er4\n mov.l er4,@er1\n pop.l er4\n rts',
    'void start(u32 arg1, u32 arg2) { *(u32 *)arg2 = *(u32 *)arg1; }',
  ],
  [
    'a stack argument',
    'cris',
    'move.d [sp],r10\n ret\n nop',
    'u32 start(u32 arg1, u32 arg2, u32 arg3, u32 arg4, u32 arg5) { return arg5; }',
  ],
  [
    'a loop',
    'cris',
    '1: move.d [r10],r10\n test.d [r10]\n bne 1b\n nop\n ret\n nop',
    'u32 start(u32 arg1) { do { arg1 = *(u32 *)arg1; } while (*(u32 *)arg1 != 0); return arg1; }',
  ],
])('%s', async (_, cpu, source, expected) => expect(await decompiled(cpu, source)).toBe(expected));

test('a device register is read even if nothing uses it', async () => {
  const text = await decompiled('h8-300h', 'mov.b @0xffffb4:8,r3l\n rts', { ioNames: new Map([[0xffffb4, 'SSR']]) });
  expect(text).toBe('void start(void) { SSR; }');
});

test('what cannot be written says why', async () => {
  expect(await decompiled('h8-300h', 'sleep\n rts')).toContain('is not equivalent: cpu_sleep stands for');
  expect(await decompiled('h8-300h', 'sub.l er0,er7\n rts')).toContain(
    'is not decompiled: it computes its stack pointer at 0x200',
  );
});

test.each(['cris', 'h8-300', 'h8-500', 'h16', 'hd63l05'])('random bytes end without a crash on %s', async (name) => {
  const cpu = await loadCpu(name);
  const decompiles = (bytes) => {
    const decompiler = new Decompiler(analyse(cpu, imageOfRuns([{ address: 0, bytes }], 0)));
    const { text } = decompiler.decompile();
    for (const { address } of decompiler.functions())
      expect(text).toMatch(new RegExp(`0x0*${address.toString(16)}\\b`));
  };
  fc.assert(fc.property(fc.uint8Array({ minLength: 256, maxLength: 256 }), decompiles), { seed: 19, numRuns: 20 });
});

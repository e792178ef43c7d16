import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { behaviourOf, cycleRange, plainSurroundings, usualValues } from '../isa/behaviour.ts';
import { checkDescription } from '../isa/check.ts';
import { decode, unitReader } from '../isa/decoder.ts';
import { encode } from '../isa/encoder.ts';
import { print } from '../isa/printer.ts';
import { cpuEntries, loadCpu } from './registry.ts';

describe.each(cpuEntries().map(({ name }) => name))('%s', (name) => {
  test('no encodings overlap, and none is incomplete', async () => {
    expect(checkDescription(await loadCpu(name))).toEqual([]);
  });

  test('whatever decodes has an effect that takes time, and encodes to bytes that decode alike', async () => {
    const cpu = await loadCpu(name);
    const { unitBytes, unitBits, bigEndian } = cpu.encoding;
    const topByteMask = 0xff >> (unitBytes * 8 - unitBits);
    const isTopByte = (at: number) => at % unitBytes === (bigEndian ? 0 : unitBytes - 1);
    fc.assert(
      fc.property(fc.noBias(fc.uint8Array({ minLength: 24, maxLength: 24 })), (random) => {
        const bytes = random.map((byte, at) => (isTopByte(at) ? byte & topByteMask : byte));
        const instruction = decode(cpu, unitReader(cpu.encoding, bytes), 0x100);
        if (!instruction) return;
        const behaviour = behaviourOf(cpu, instruction, plainSurroundings(cpu), usualValues(cpu));
        expect(cycleRange(behaviour).max, print(instruction)).toBeGreaterThan(0);
        const again = encode(cpu.encoding, instruction);
        if (again) expect(decode(cpu, unitReader(cpu.encoding, again), 0x100)?.values).toEqual(instruction.values);
      }),
      { seed: 1, numRuns: 2000 },
    );
  });
});

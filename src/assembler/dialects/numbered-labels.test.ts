import { expect, test } from 'vitest';
import { loadCpu } from '../../cpus/registry.ts';
import { assemble } from '../../linker/assemble.ts';

const cpu = await loadCpu('h8-300');
const warningsOf = (label) =>
  assemble(cpu, [{ name: 'a.src', source: ` .CPU 300\n NOP\n${label}: MOV.B #H'1b,R0L\n MOV.B #1b,R0L\n .END\n` }])
    .warnings;

test("in Hitachi's syntax, 1b after a label 1: draws a warning", () => {
  expect(warningsOf('1')).toMatchObject([{ line: 4, message: expect.stringContaining('1b is a binary number') }]);
  expect(warningsOf('one')).toEqual([]);
});

import { expect, test } from 'vitest';
import { seeded } from '../../../test/support/random-code.ts';
import { cpuEntries } from '../../cpus/registry.ts';
import { value } from '../../isa/value.ts';

function termFields(rules, found = new Set(), seen = new Set()) {
  for (const type of rules.flatMap(({ operands }) => Object.values(operands))) {
    if (seen.has(type)) continue;
    seen.add(type);
    if (type.kind === 'modes') termFields(type.modes, found, seen);
    else if (type.unpackValue) found.add(type);
  }
  return found;
}

test('every field that effects take as a term has the value that the decoder gives it', async () => {
  const random = seeded(1);
  let count = 0;
  for (const entry of cpuEntries()) {
    const cpu = await entry.load();
    for (const type of termFields(cpu.forms.filter(({ effect }) => effect))) {
      const top = 2 ** type.bits;
      for (const raw of [0, 1, top / 2 - 1, top / 2, top - 1, random(top), random(top)]) {
        const start = [0, 2 ** cpu.addressBits - 2, 2 * random(2 ** (cpu.addressBits - 1))][random(3)];
        const term = type.unpackValue(value(raw), value(start), { start: 0, end: 6, fieldEnd: 4 });
        const number = type.unpack(raw, { start, end: start + 6, fieldEnd: start + 4 });
        expect(term.known, `${cpu.name}: ${type.range}, ${raw} at ${start}`).toBe(number | 0);
        count++;
      }
    }
  }
  expect(count).toBeGreaterThan(100);
});

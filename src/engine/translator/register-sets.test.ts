import { expect, test } from 'vitest';
import { RegisterSets } from './register-sets.ts';

test('registers get bits of their own until those run out, and the rest move together', () => {
  const sets = new RegisterSets();
  const indexes = Array.from({ length: 40 }, (_, at) => 200 - at);
  expect(sets.indexesIn(sets.ofAll(indexes))).toEqual(indexes);
  expect(sets.indexesIn(sets.of(171))).toEqual([171]);
  expect(sets.readByWriting(sets.of(171))).toBe(0);
  expect(sets.indexesIn(sets.readByWriting(sets.of(165)))).toEqual(indexes.slice(30));
});

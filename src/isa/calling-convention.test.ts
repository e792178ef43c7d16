// Each expected place was read from GCC's code for such a call. The conformance run tries many more against GCC itself.
import { expect, test } from 'vitest';
import { loadCpu } from '../cpus/registry.ts';
import { placeArguments } from './calling-convention.ts';

test.each([
  ['cris', { sizes: [1, 2, 4, 1, 1, 4] }, 'r10 r11 r12 r13 0 4'],
  ['cris', { sizes: [4, 4, 4, 8, 4] }, 'r10 r11 r12 r13:0 4'],
  ['cris', { sizes: [12, 4] }, '&r10 r11'],
  ['cris', { sizes: [4, 4, 4], namedCount: 2, hasResultInMemory: true }, 'r10 r11 r12'],
  ['h8-300h', { sizes: [4, 8, 4] }, 'er0 er1:er2 4'],
  ['h8-300h', { sizes: [4, 4, 8, 4] }, 'er0 er1 4:8 12'],
  ['h8-300h', { sizes: [3, 6] }, 'er0 4:8'],
  ['h8-300h', { sizes: [4, 4, 4], namedCount: 2 }, 'er0 4 8'],
  ['h8-300h', { sizes: [4], hasResultInMemory: true }, 'er1'],
  ['h8-300h-normal', { sizes: [4, 4, 4, 4, 1, 2] }, 'er0 er1 er2 2 6 10'],
  ['h8-300', { sizes: [2, 2, 4, 2] }, 'er0 er1 2:4 6'],
])('%s passes %j in %s', async (name, signature, expected) => {
  const places = placeArguments((await loadCpu(name)).callingConvention, signature);
  const spelled = places.map(
    ({ slots, isByReference }) => (isByReference ? '&' : '') + slots.map((slot) => slot.name ?? slot).join(':'),
  );
  expect(spelled.join(' ')).toBe(expected);
});

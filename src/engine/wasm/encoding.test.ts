import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Body, Bytes, W } from './encoding.ts';
import { instantiate, ofWords } from './modules.ts';

test('numbers are in LEB128', () => {
  // The examples of the DWARF standard, whose encoding WebAssembly uses.
  const unsigned = (number) => [...new Bytes().unsigned(number).contents];
  const signed = (number) => [...new Bytes().signed(number).contents];
  expect([2, 127, 128, 129, 12857].map(unsigned)).toEqual([[2], [127], [0x80, 1], [0x81, 1], [0xb9, 100]]);
  expect([2, -2, 127, -127, -128, -129].map(signed)).toEqual([
    [2],
    [0x7e],
    [0xff, 0],
    [0x81, 0x7f],
    [0x80, 0x7f],
    [0xff, 0x7e],
  ]);
});

test('the host reads back every constant, from every function of a module', () => {
  const memory = new WebAssembly.Memory({ initial: 1 });
  const property = fc.property(fc.array(fc.integer(), { minLength: 1, maxLength: 200 }), (numbers) => {
    const functions = numbers.map((number) => {
      const body = new Body().constant(number).set(200).get(200).op(W.return);
      return { name: 'constant', signature: ofWords(0, 1), localCount: 201, body };
    });
    expect(instantiate({ functions }, [memory]).map((run) => run())).toEqual(numbers);
  });
  fc.assert(property, { seed: 1, numRuns: 10 });
});

// The example filters against double precision. docs/cpus/hsp.md derives the bounds.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { example, filter } from '../../../../test/support/firmware.ts';

const PEAK = 0.6;
const sum = (numbers: number[]) => numbers.reduce((total, number) => total + number, 0);
const norm = (numbers: number[]) => sum(numbers.map(Math.abs));
const series = (length: number, at: (n: number) => number) => Array.from({ length }, (_, n) => at(n));

/** y[n] = sum of b[k] x[n-k], plus sum of a[k] y[n-1-k] */
function reference(b: number[], a: number[], x: number[]): number[] {
  const y: number[] = [];
  for (const n of x.keys())
    y.push(sum(b.map((c, k) => c * (x[n - k] ?? 0))) + sum(a.map((c, k) => c * (y[n - 1 - k] ?? 0))));
  return y;
}

const impulseResponse = (b: number[], a: number[]) =>
  reference(
    b,
    a,
    series(200, (n) => Number(n === 0)),
  );

function biquad() {
  // The bilinear transform of a Butterworth pair.
  const k = Math.tan(Math.PI / 8);
  const scale = 1 + Math.SQRT2 * k + k * k;
  const b = [1, 2, 1].map((weight) => (weight * k * k) / scale);
  const a = [(2 - 2 * k * k) / scale, (Math.SQRT2 * k - 1 - k * k) / scale];
  const stored = (c: number) => Math.round(c * 2048) / 2048;
  const rounding = (list: number[]) => norm(list.map((c) => c - stored(c)));
  const outputPeak = PEAK * norm(impulseResponse(b, a));
  const eachSample =
    rounding(b) * PEAK + rounding(a) * outputPeak + norm([...b, ...a].map(stored)) * 2 ** -11 + 5 * 2 ** -15;
  return { b, a, bound: eachSample * norm(impulseResponse([1], a.map(stored))) };
}

function fir() {
  const sinc = (n: number) => (n === 0 ? 1 / 4 : Math.sin((Math.PI * n) / 4) / (Math.PI * n));
  const b = series(31, (n) => sinc(n - 15) * (0.54 - 0.46 * Math.cos((2 * Math.PI * n) / 30)));
  const scales = b.map((c) => 2 ** Math.max(Math.ceil(Math.log2(Math.abs(c)) + 1e-3), -8));
  const coefficients = sum(scales) * 2 ** -12 * PEAK;
  const samples = norm(b) * (1 + 2 ** -11) * 2 ** -11;
  const products = sum(scales) * 2 ** -15;
  return { b, a: [], bound: coefficients + samples + products + (31 + 1) * 2 ** -15 };
}

describe.each([
  { name: 'biquad', steps: 112, ...biquad() },
  { name: 'fir', steps: 67, ...fir() },
])('$name', ({ name, steps, b, a, bound }) => {
  const source = example(`hsp/${name}.s`);
  const noise = fc.sample(fc.noBias(fc.integer({ min: -1e6, max: 1e6 })), { seed: 1, numRuns: 1500 });
  const fractions = [
    ...series(60, (n) => Number(n === 0)),
    ...series(200, (n) => (n % 100 < 50 ? 1 : -1)),
    ...series(800, (n) => Math.sin((Math.PI * n * n) / 1600)),
    // The input that drives the output highest.
    ...impulseResponse(b, a).slice(0, 40).map(Math.sign).reverse(),
    ...noise.map((number, n) => number / (n < 1000 ? 1e6 : 1e9)),
  ];
  const input = fractions.map((fraction) => Math.trunc(fraction * PEAK * 32768));

  test('the bound is the one that the documentation gives', () => {
    expect(Math.ceil(bound * 32768)).toBe(steps);
  });

  test('stays within it, alike on both engines', async () => {
    const { output, report, board } = await filter(source, input, 8000, 'jit');
    const exact = reference(b, a, input);
    expect(output).toHaveLength(input.length);
    expect(Math.max(...output.map((sample, n) => Math.abs(sample - exact[n])))).toBeLessThanOrEqual(bound * 32768);
    expect(report?.figures.keepsUp).toBe(true);

    const interpreted = await filter(source, input, 8000, 'interpreter');
    expect(interpreted.output).toEqual(output);
    expect(interpreted.board.machine.captureState()).toEqual(board.machine.captureState());
  });
});

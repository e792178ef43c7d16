import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { loadCpu } from '../../../cpus/registry.ts';
import { storedRuns } from '../../../image/sections.ts';
import { assemble } from '../../../linker/assemble.ts';
import { loadProgram } from '../../../program/load.ts';
import { startProgram } from '../../../program/start.ts';
import { spec } from './board.ts';

const BYTES_IN_A_ROW = 48;

it('has an image that is its source, assembled', async () => {
  const source = readFileSync(new URL('rom.s', import.meta.url));
  const [{ bytes }] = storedRuns(assemble(await loadCpu('h8-300'), [{ name: 'rom.s', source }]).image);
  let rows = '';
  for (let at = 0; at < bytes.length; at += BYTES_IN_A_ROW) {
    const row = Buffer.from(bytes.subarray(at, at + BYTES_IN_A_ROW)).toString('hex');
    if (/[^f]/.test(row)) rows += `  ${at}: '${row}',\n`;
  }
  const text = `// Made from rom.s by rom.test.ts: bytes in hex, by address.\nexport const STAND_INS: Record<number, string> = {\n${rows}};\n`;
  await expect(text).toMatchFileSnapshot('rom-image.ts');
});

/** A brick whose ROM has started. The result calls a routine with registers R3 to R6 and words on the stack. */
async function brick() {
  const source = new TextEncoder().encode('_start: sleep\n jsr @r0\n sleep\n');
  const { machine, board } = await startProgram(await loadProgram('t.s', source, { board: spec, origin: 0x8000 }));
  const { core, memory, cpu } = machine;
  const register = (n: number) => cpu.registers.filter(({ name }) => name.toLowerCase() === `r${n}`)[0];
  machine.run();
  function call(address: number, registers: number[], ...stack: number[]) {
    for (const [index, word] of stack.entries()) memory.store(0xff00 + 2 * index, 2, word & 0xffff);
    for (const [n, value] of [0xff00, ...registers.toReversed()].entries()) register(7 - n).write(core, value & 0xffff);
    register(0).write(core, address);
    core.pc = 0x8002;
    machine.isAsleep = false;
    expect([machine.run().reason, core.pc, register(7).read(core)]).toEqual(['asleep', 0x8006, 0xff00]);
    return [3, 4, 5, 6].map((n) => register(n).read(core));
  }
  const view = (name: string) => board?.devices.get(name)?.view?.() as { text: string };
  const text = () => call(0x27c8, []) && view('lcd').text;
  return { call, text, view, memory };
}

describe('the stand-ins', () => {
  it('multiply and divide', async () => {
    const { call, memory } = await brick();
    const through = (vector: number, ...registers: number[]) => call(memory.load(vector, 2), registers);
    const word = fc.oneof(fc.integer(), fc.integer({ min: -300, max: 300 }));
    fc.assert(
      fc.property(word, word, (a, b) => {
        fc.pre((b & 0xffff) !== 0);
        const long = (vector: number) => {
          const [r3, r4, r5, r6] = through(vector, b >> 16, b, a >> 16, a);
          return [(r5 << 16) | r6, (r3 << 16) | r4];
        };
        expect(long(84)[0]).toBe(Math.imul(a, b));
        expect(long(86)).toEqual([((a >>> 0) / (b >>> 0)) | 0, ((a >>> 0) % (b >>> 0)) | 0]);
        expect(long(88)).toEqual([(a / b) | 0, (a % b) | 0]);
        const [x, y, signedX, signedY] = [a & 0xffff, b & 0xffff, (a << 16) >> 16, (b << 16) >> 16];
        const expected = [x * y, x % y, x / y, signedX % signedY, signedX / signedY];
        expect([74, 76, 78, 80, 82].map((vector) => through(vector, b, a)[3])).toEqual(expected.map((n) => n & 0xffff));
      }),
      { seed: 1, numRuns: 60 },
    );
  });

  it('show numbers', async () => {
    const { call, text } = await brick();
    const shown = (style: number, value: number, point: number) => call(0x1ff2, [style], value, point) && text();
    expect(shown(0x3001, 42, 0x3002)).toBe('  42 ');
    expect(shown(0x3001, -1234, 0x3003)).toBe('-123.4 ');
    expect(shown(0x3001, 5, 0x3004)).toBe(' 0.05 ');
    expect(shown(0x301f, 7, 0x3002)).toBe('0007 ');
    expect(shown(0x3001, 20000, 0x3005)).toBe('9.999 ');
    expect(shown(0x3017, 3, 0)).toBe('9.9993');
  });

  it('show and hide symbols', async () => {
    const { call, text } = await brick();
    for (const code of [0x3006, 0x3007, 0x300b, 0x3010, 0x3015, 0x3018, 0x3018, 0x3019, 0x301b, 0x301d])
      call(0x1b62, [code]);
    expect(text().trim()).toBe('[walking A> <C S2* circle:2 dots:1 ir:2 battery]');
    for (const code of [0x3007, 0x3010, 0x3018, 0x301d]) call(0x1e4a, [code]);
    expect(text().trim()).toBe('[<C S2* dots:1 battery]');
    call(0x27ac, []);
    expect(text().trim()).toBe('');
  });

  it('drive a motor', async () => {
    const { call, view } = await brick();
    call(0x1a4e, [0x2001], 2, 7);
    expect([view('motorA'), view('motorB')]).toMatchObject([
      { direction: 'off' },
      { direction: 'reverse', power: 100 },
    ]);
  });
});

import { describe, expect, it } from 'vitest';
import { loadCpu } from '../cpus/registry.ts';
import { assemble, tryAssemble } from './assemble.ts';

const h8300h = await loadCpu('h8-300h');
const attempt = (source, options = {}) => tryAssemble(h8300h, [{ name: 'a.s', source }], { syntax: 'gnu', ...options });

describe('tryAssemble', () => {
  it('gives the program, and each symbol with its place and value', () => {
    const { assembly, diagnostics, symbols } = attempt('.global b\na: nop\nb: nop\n.equiv c,b+1\nd = 5\n.comm e,4', {
      origin: 0x100,
    });
    expect(assembly.image.sections[0].size).toBe(4);
    expect(diagnostics).toEqual([]);
    expect(symbols.map(({ name, kind, line, value }) => [name, kind, line, value]).sort()).toEqual([
      ['a', 'label', 2, 0x100],
      ['b', 'label', 3, 0x102],
      ['c', 'constant', 4, 0x103],
      ['d', 'variable', 5, 5],
      ['e', 'common', 6, 0x104],
    ]);
  });

  it('keeps the symbols of broken source, even after a fatal error', () => {
    const { assembly, diagnostics, symbols } = attempt('k = 7\n bogus\na: nop\n.macro m\nm\n.endm\nm');
    expect(assembly).toBeUndefined();
    expect(diagnostics[0]).toMatchObject({ severity: 'error', file: 'a.s', line: 2 });
    expect(symbols).toMatchObject([
      { name: 'k', value: 7 },
      { name: 'a', file: 'a.s', line: 3, value: undefined },
    ]);
  });

  it('sorts reports by the order of the files, whichever stage finds them', () => {
    const inputs = [
      { name: 'a.s', source: ' .text\n jmp @nowhere' },
      { name: 'b.s', source: ' bogus' },
    ];
    expect(tryAssemble(h8300h, inputs).diagnostics.map(({ file }) => file)).toEqual(['a.s', 'b.s']);
    expect(() => assemble(h8300h, inputs)).toThrow('2 errors in assembly');
  });
});

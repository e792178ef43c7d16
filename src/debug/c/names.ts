// What the words of an expression mean in C, in one scope.
import type { DebugInfo } from '../../image/dwarf/debug-info.ts';
import type { Entry } from '../../image/dwarf/entry.ts';
import { TAG } from '../../image/dwarf/format.ts';
import { rangesOf } from '../../image/dwarf/lists.ts';
import { type CType, VOID } from '../../image/dwarf/types.ts';
import type { Target } from '../../program/start.ts';
import type { Scope } from './frames.ts';
import { variableValue } from './location.ts';
import { integerType } from './operators.ts';
import type { MachineFrame } from './unwind.ts';
import { type CValue, computed, inMemory } from './values.ts';

export type Named = (frame: () => MachineFrame) => CValue;

const BASE_WORDS = ['void', 'char', 'short', 'int', 'long', 'signed', 'unsigned', 'float', 'double'];
export const TYPE_WORDS = [...BASE_WORDS, 'struct', 'union', 'enum', 'const', 'volatile'];

export class Names {
  constructor(
    private readonly target: Target,
    private readonly scope: Scope,
  ) {}

  get intBytes(): number {
    const found = this.find('int', true);
    return found?.info.types.of(found.entry).size || (this.target.machine.cpu.callingConvention?.types.int ?? 4);
  }

  /** A variable, a function or an enumeration's constant. */
  value(name: string, mayBeGlobal: boolean): Named | undefined {
    const { info, entry } = this.find(name, mayBeGlobal) ?? {};
    if (!info || !entry) return undefined;
    if (entry.tag === TAG.variable || entry.tag === TAG.parameter)
      return (frame) => variableValue(info, entry, frame());
    if (entry.tag === TAG.subprogram) return () => inMemory(info.types.of(entry), rangesOf(entry)[0].start);
    const type = info.types.of(entry);
    const constant = type.kind === 'enum' && entry.tag === TAG.enumeration ? type.values.get(name) : undefined;
    return constant === undefined ? undefined : () => computed(this.target, type, constant);
  }

  /** C's own types and the likes of `uint8_t` are known even without debugging information. */
  type(spelling: readonly string[]): CType | undefined {
    const words = spelling.filter((word) => word !== 'const' && word !== 'volatile');
    if (words.length > 0 && words.every((word) => BASE_WORDS.includes(word))) return this.baseType(words);
    const { info, entry } = this.find(words.join(' '), true) ?? {};
    if (info && entry && (words.length > 1 || entry.tag === TAG.typedef)) return info.types.of(entry);
    const [name, isUnsigned, bits] = /^(u?)int(8|16|32|64)_t$/.exec(words.join(' ')) ?? [];
    return name === undefined ? undefined : { ...integerType(Number(bits) / 8, !isUnsigned), name };
  }

  private baseType(words: readonly string[]): CType {
    const has = (word: string) => words.includes(word);
    const name = words.join(' ');
    const { double = 8, isCharSigned = true } = this.target.machine.cpu.callingConvention?.types ?? {};
    if (has('void')) return VOID;
    if (has('float') || has('double')) return { kind: 'float', name, size: has('float') ? 4 : double };
    const longs = words.filter((word) => word === 'long').length;
    const size = has('char') ? 1 : has('short') ? 2 : longs > 0 ? 4 * Math.min(longs, 2) : this.intBytes;
    return { ...integerType(size, !has('unsigned') && (size > 1 || has('signed') || isCharSigned)), name };
  }

  private find(name: string, mayBeGlobal: boolean): { info: DebugInfo; entry: Entry } | undefined {
    const { info: own, entries } = this.scope;
    const local = own?.local(name, entries);
    if (own && local) return { info: own, entry: local };
    for (const info of mayBeGlobal ? new Set([...(own ? [own] : []), ...this.target.program.debugInfo]) : []) {
      const entry = info.global(name, info === own ? entries[0]?.unit : undefined);
      if (entry) return { info, entry };
    }
    return undefined;
  }
}

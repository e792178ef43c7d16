// The symbols that sources define, as an editor lists them.
import { Evaluator } from '../../assembler/layout/evaluate.ts';
import { Fault } from '../../assembler/source/diagnostics.ts';
import type { Name, Unit } from '../../assembler/unit.ts';

export interface SourceSymbol {
  name: string;
  /** A variable may be set again; its last definition is the one given. */
  kind: 'label' | 'constant' | 'variable' | 'common';
  binding: 'local' | 'global' | 'weak';
  file: string;
  line: number;
  /**
   * An address as the processor counts it, or a constant. It is absent where it depends on a later link, and for the
   * labels of broken source, since a line that does not assemble has no size.
   */
  value?: number;
}

export type Progress = 'broken' | 'object' | 'program';

export function sourceSymbols(units: readonly Unit[], progress: Progress): SourceSymbol[] {
  const evaluator = new Evaluator('layout');
  function knownValue(name: Name): number | undefined {
    if (typeof name.value === 'number') return name.value;
    if (progress === 'broken') return undefined;
    try {
      const value = evaluator.evaluate({ kind: 'name', name, at: 0 });
      return !evaluator.missing && (progress === 'program' || evaluator.isConstant) ? value : undefined;
    } catch (thrown) {
      if (thrown instanceof Fault) return undefined;
      throw thrown;
    }
  }
  const symbols: SourceSymbol[] = [];
  for (const name of units.flatMap((unit) => [...unit.symbols.values()])) {
    const { text, binding, line } = name;
    if (!line || !(name.isDefined || name.common)) continue;
    const kind = name.common ? 'common' : name.fragment ? 'label' : name.isVariable ? 'variable' : 'constant';
    symbols.push({ name: text, kind, binding, file: line.file.name, line: line.number, value: knownValue(name) });
  }
  return symbols;
}

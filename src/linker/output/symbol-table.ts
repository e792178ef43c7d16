import type { Evaluator } from '../../assembler/layout/evaluate.ts';
import type { Diagnostics } from '../../assembler/source/diagnostics.ts';
import { InputSection, type Name, type Unit } from '../../assembler/unit.ts';
import type { ImageSymbol } from '../../image/image.ts';
import type { OutputSection } from '../placement.ts';

export const ORIGIN_MARK = '$origin';
export const OVERLAY_MARK = '$overlay';

/** Lists an image's symbols. Their values count bytes, even where the processor's addresses do not. */
export class SymbolWriter {
  readonly symbols: ImageSymbol[] = [];
  private readonly indices = new Map<Name | InputSection, number>();
  private readonly sections = new Map<InputSection, number>();

  constructor(
    outputs: readonly OutputSection[],
    private readonly evaluator: Evaluator,
    private readonly isRelocatable: boolean,
    private readonly diagnostics: Diagnostics,
  ) {
    outputs.forEach(({ parts, labels = [] }, index) => {
      for (const part of [...parts, ...labels]) this.sections.set(part, index);
    });
  }

  addUnit(unit: Unit, dropped: ReadonlySet<InputSection>): void {
    for (const name of unit.symbols.values()) {
      if (name.isTemporary || name.linked || (name.fragment && dropped.has(name.fragment.section))) continue;
      if (name.isDefined || (this.isRelocatable && name.binding !== 'local')) this.indexOf(name);
    }
  }

  /** ELF has no way to say that an object's section must stay at its address, or share it with others. */
  markSections(): void {
    for (const section of this.sections.keys()) {
      if (section.isAbsolute) this.symbols.push({ ...this.ofSection(section), name: ORIGIN_MARK, kind: 'label' });
      if (section.isOverlaid) this.symbols.push({ ...this.ofSection(section), name: OVERLAY_MARK, kind: 'label' });
    }
  }

  indexOf(target: Name | InputSection): number {
    let index = this.indices.get(target);
    if (index === undefined) {
      index = this.symbols.push(target instanceof InputSection ? this.ofSection(target) : this.ofName(target)) - 1;
      this.indices.set(target, index);
    }
    return index;
  }

  private ofSection(section: InputSection): ImageSymbol {
    return {
      name: section.name,
      value: 0,
      size: 0,
      kind: 'section',
      binding: 'local',
      section: this.sections.get(section) ?? 'absolute',
    };
  }

  private ofName(name: Name): ImageSymbol {
    const { evaluator } = this;
    const { text, kind, binding, common, fragment } = name;
    const symbol: ImageSymbol = { name: text, value: 0, size: 0, kind, binding, section: 'undefined' };
    if (!name.isDefined) {
      if (binding === 'local') symbol.binding = 'global';
      return common ? { ...symbol, value: common.alignment, size: common.size, section: 'common' } : symbol;
    }
    try {
      // An alias is of the same kind and size as what it names.
      const original = typeof name.value === 'object' && name.value.kind === 'name' ? name.value.name : name;
      if (kind === 'label') symbol.kind = original.kind;
      symbol.size = Math.max(evaluator.evaluate(name.size ?? original.size ?? 0), 0);
      const value = evaluator.evaluate({ kind: 'name', name, at: 0 });
      if (evaluator.missing) return { ...symbol, binding: 'weak' };
      const home = fragment?.section ?? evaluator.base;
      if (!(home instanceof InputSection)) return { ...symbol, value: value >>> 0, section: 'absolute' };
      symbol.value = (value * home.bytesPerAddress) >>> 0;
      symbol.section = this.isRelocatable && home.isAbsolute ? 'absolute' : (this.sections.get(home) ?? 'absolute');
    } catch (thrown) {
      this.diagnostics.caught(thrown, name.line);
    }
    return symbol;
  }
}

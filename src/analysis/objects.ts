import type { Image } from '../image/image.ts';
import { hex } from '../text/hex.ts';

/** Gives an object file's sections addresses, one after another, and notes what each relocation refers to. */
export function laidOut(image: Image): { image: Image; notes: Map<number, string> } {
  const notes = new Map<number, string>();
  if (!image.relocatable) return { image, notes };
  let end = 0;
  const sections = image.sections.map((section) => {
    if (!section.allocated) return section;
    const alignment = Math.max(section.alignment, 1);
    const address = Math.ceil(end / alignment) * alignment;
    end = address + section.size;
    for (const { offset, symbol, addend } of section.relocations ?? []) {
      const { name = '', section: home = 'undefined' } = image.symbols[symbol] ?? {};
      const base = name || (typeof home === 'number' ? image.sections[home]?.name : '');
      notes.set(address + offset, `linked to ${base}${addend ? (addend < 0 ? '-' : '+') + hex(Math.abs(addend)) : ''}`);
    }
    return { ...section, address, loadAddress: address };
  });
  const symbols = image.symbols.map((symbol) =>
    typeof symbol.section === 'number'
      ? { ...symbol, value: symbol.value + (sections[symbol.section]?.address ?? 0) }
      : symbol,
  );
  return { image: { ...image, sections, symbols }, notes };
}

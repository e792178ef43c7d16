// An object file as a unit, to be linked like one that was read from source.

import { expressionOfSymbol } from '../assembler/layout/deferred-expressions.ts';
import { relocationsOf } from '../assembler/layout/relocations.ts';
import { add } from '../assembler/syntax/operators.ts';
import { InputSection, MAX_BYTES, Name, Unit } from '../assembler/unit.ts';
import { InputError } from '../errors.ts';
import type { Image, Section } from '../image/image.ts';
import { withElfNumbers } from '../image/write.ts';
import type { Cpu } from '../isa/cpu.ts';
import { hex } from '../text/hex.ts';
import { ORIGIN_MARK, OVERLAY_MARK } from './output/symbol-table.ts';
import { labelAtStartOf } from './symbols.ts';

/** Of what is not loaded, only DWARF and the compilers' names are carried through. */
const isLinked = ({ name, allocated }: Pick<Section, 'name' | 'allocated'>) =>
  allocated || /^\.(debug_|comment$)/.test(name);

/** COFF's relocations, as the ELF ones that do the same. */
function withElfRelocations(cpu: Cpu, file: string, image: Image): Image {
  if (image.machine?.format !== 'coff') return withElfNumbers(image, file);
  const sections = image.sections.map((section) => ({
    ...section,
    relocations: section.relocations?.map((relocation) => {
      const { type, skips = 0, adds = 0 } = cpu.source.coffRelocations?.[relocation.type] ?? {};
      if (type === undefined && isLinked(section))
        throw InputError.at(
          file,
          `${section.name}+${hex(relocation.offset)}`,
          `COFF relocations of type ${relocation.type} are not supported`,
        );
      return { ...relocation, type: type ?? 0, offset: relocation.offset + skips, addend: relocation.addend + adds };
    }),
  }));
  return { ...image, sections };
}

export function unitOfObject(cpu: Cpu, file: string, given: Image): Unit {
  const image = withElfRelocations(cpu, file, given);
  const unit = new Unit(file);
  const sections = image.sections.map(({ name, bytes, size, alignment, allocated, executable, writable, address }) => {
    const section = new InputSection(name, { allocated, executable, writable, isBlank: !bytes });
    const fragment = section.last;
    section.from = file;
    section.defersExpressions = true;
    section.bytesPerAddress = cpu.encoding.bytesPerAddress;
    section.alignment = Math.max(alignment, 1);
    if (!image.relocatable && allocated) section.origin = { value: address / cpu.encoding.bytesPerAddress };
    if (bytes) {
      section.grow(size);
      section.bytes.set(bytes);
    } else section.endFragment({ kind: 'space', fragment, offset: 0, size, at: 0, amount: size, limit: MAX_BYTES });
    if (isLinked({ name, allocated })) unit.sections.push(section);
    return section;
  });

  for (const { name, section } of image.symbols) {
    if (name === OVERLAY_MARK && typeof section === 'number') sections[section].isOverlaid = true;
    if (name === ORIGIN_MARK && typeof section === 'number')
      sections[section].origin = { value: image.sections[section].address / cpu.encoding.bytesPerAddress };
  }

  const names = image.symbols.map(({ name: text, value, size, kind, binding, section }, index) => {
    const name = Object.assign(new Name(text), {
      binding,
      kind,
      size,
      isTemporary: kind === 'section' || kind === 'file' || ['', ORIGIN_MARK, OVERLAY_MARK].includes(text),
    });
    if (section === 'absolute') name.value = value;
    else if (section === 'common') name.common = { size, alignment: Math.max(value, 1) };
    else if (section !== 'undefined') {
      name.fragment = sections[section].fragments[0];
      name.offset = image.relocatable ? value : value - image.sections[section].address;
    }
    unit.symbols.set(binding === 'local' ? `${text} ${index}` : text, name);
    return name;
  });

  const movable = new Map(sections.filter(({ origin }) => !origin).map((section) => [section.name, section]));
  function find(kind: 'symbol' | 'section', text: string): Name | undefined {
    const section = movable.get(text);
    if (kind === 'section') return section && labelAtStartOf(section);
    if (!unit.symbols.has(text)) unit.symbols.set(text, Object.assign(new Name(text), { binding: 'global' }));
    return unit.symbols.get(text);
  }
  for (const name of names) {
    const value = name.isDefined ? undefined : expressionOfSymbol(name.text, find);
    if (value !== undefined) Object.assign(name, { value, binding: 'local', isTemporary: true });
  }

  image.sections.forEach(({ name, relocations = [], allocated, bytes }, index) => {
    const { pieces, fragments } = sections[index];
    for (const { offset, type, symbol, addend } of isLinked({ name, allocated }) && image.relocatable
      ? relocations
      : []) {
      if (type === 0) continue;
      const relocation = relocationsOf(cpu).find((known) => known.type === type);
      const refuse = (cause: string) => InputError.at(file, `${name}+0x${offset.toString(16)}`, cause);
      if (!relocation) throw refuse(`relocations of type ${type} are not supported`);
      if (offset + relocation.bytes > (bytes?.length ?? 0)) throw refuse('a relocation lies outside its section');
      const left = names[symbol] ? ({ kind: 'name', name: names[symbol], at: 0 } as const) : 0;
      const value = { kind: 'binary', apply: add, left, right: addend | 0 } as const;
      pieces.push({ kind: 'value', fragment: fragments[0], offset, size: relocation.bytes, at: 0, value, relocation });
    }
  });
  return unit;
}

import { BLANK, CODE, CONSTANTS, DATA } from '../builder.ts';
import { Fault } from '../source/diagnostics.ts';
import type { InputSection, SectionTraits } from '../unit.ts';
import type { Context, Directive } from './context.ts';
import { patternOf } from './data.ts';

const UNLOADED: SectionTraits = { ...CONSTANTS, allocated: false };

const TRAITS_BY_NAME: [RegExp, SectionTraits][] = [
  [/^\.(text|init|fini|startup)(\.|$)/, CODE],
  [/^\.(s?bss|noinit|stack)(\.|$)/, BLANK],
  [/^\.(s?data|[cd]tors|(pre)?init_array|fini_array)(\.|$)/, DATA],
  [/^\.(comment|debug|note|stab|gnu\.lto)/, UNLOADED],
];

function traitsByName(name: string): SectionTraits | undefined {
  return TRAITS_BY_NAME.find(([pattern]) => pattern.test(name))?.[1];
}

function enter({ builder }: Context, name: string, traits: SectionTraits, key?: string): InputSection {
  const section = builder.sectionNamed(name, traits, key);
  builder.enter(section);
  return section;
}

export const subsection: Directive = (context) => {
  const { builder } = context;
  builder.section = builder.subsection(builder.section, context.cursor.atEnd ? 0 : context.constant());
};

export function standardSection(name: string): Directive {
  return (context) => {
    enter(context, name, traitsByName(name) ?? CONSTANTS);
    subsection(context);
  };
}

function sectionName(context: Context): string {
  const name = context.isAtString ? context.text() : context.cursor.take(/[^\s,]+/y);
  if (!name) throw context.cursor.fault("expected a section's name");
  return name;
}

/** `name[,"flags"[,@type[,size][,group]]]`. */
export const gnuSection: Directive = (context) => {
  const { cursor } = context;
  const name = sectionName(context);
  const usual = traitsByName(name);
  if (!cursor.accept(',')) {
    // GNU as would not load such a section, which nobody who puts a vector table in one intends.
    enter(context, name, usual ?? (name.startsWith('.rodata') ? CONSTANTS : CODE));
    return;
  }
  const flags = context.string();
  const [, type = '', ...more] = cursor
    .rest()
    .split(',')
    .map((word) => word.trim());
  const group = flags.includes('G') ? more[flags.includes('M') ? 1 : 0] : undefined;
  const traits = {
    allocated: /[axwdrb]/.test(flags) || (usual?.allocated ?? false),
    executable: flags.includes('x') || usual === CODE,
    writable: /[wb]/.test(flags) || (usual?.writable ?? false),
    isBlank: type.includes('nobits') || flags.includes('b') || (usual === BLANK && type === ''),
  };
  enter(context, name, traits, group && `${name} ${group}`).group = group;
};

export const pushSection: Directive = (context) => {
  context.sectionStack.push([context.builder.section, context.builder.previous]);
  gnuSection(context);
};

export const popSection: Directive = ({ builder, sectionStack }) => {
  const saved = sectionStack.pop();
  if (!saved) throw new Fault('there is no .pushsection before this');
  [builder.section, builder.previous] = saved;
};

export const previousSection: Directive = ({ builder }) => builder.enter(builder.previous);

const HITACHI_KINDS: Readonly<Record<string, SectionTraits>> = {
  code: CODE,
  data: DATA,
  stack: BLANK,
  common: DATA,
  dummy: BLANK,
};

/** `name[,kind][,LOCATE=address|ALIGN=bytes]`. */
export const hitachiSection: Directive = (context) => {
  const { builder, cursor } = context;
  if (/^[^,]*,\s*"/.test(cursor.text.slice(cursor.at))) return gnuSection(context);
  const name = sectionName(context);
  const isNew = !builder.hasSection(name);
  const section = enter(context, name, traitsByName(name) ?? CODE);
  if (isNew) section.alignment = 2;
  while (cursor.accept(',')) {
    const word = cursor.take(/(code|data|stack|common|dummy|locate|align)\b/iy)?.toLowerCase();
    if (!word) throw cursor.fault('expected CODE, DATA, STACK, COMMON, DUMMY, LOCATE= or ALIGN=');
    if (word in HITACHI_KINDS) {
      if (isNew) section.traits = word === 'data' && name === 'C' ? CONSTANTS : HITACHI_KINDS[word];
      if (word === 'common') section.isOverlaid = true;
      if (word === 'dummy' && isNew) {
        section.isDummy = true;
        builder.moveTo(0);
      }
      continue;
    }
    cursor.expect('=');
    if (word === 'locate') builder.moveTo(context.expression());
    else builder.align(context.constant());
  }
};

/** `.CPU name[:bits]`. The name has been read already, to choose the processor. */
export const addressSpace: Directive = ({ builder, cursor }) => {
  const bits = Number(/:\s*(\d+)$/.exec(cursor.rest())?.[1]);
  if (bits >= 16 && bits < builder.cpu.addressBits) builder.addressBits = bits;
};

/** A vendor's ORG names an address. */
export const absoluteOrigin: Directive = (context) => {
  context.builder.moveTo(context.expression());
};

/** GNU's `.org` pads up to an offset in the section. */
export const offsetOrigin: Directive = (context) => {
  const { builder } = context;
  const target = context.expression();
  const pattern = patternOf(context, context.optionalConstant(), 1);
  const known = builder.known(target);
  if (known !== undefined && !pattern && builder.isSectionUntouched) builder.section.leadingOrigin = known;
  builder.pad('advance', target, pattern);
};

/** `amount[,fill[,most]]`, where the amount counts addresses or is a power of 2. */
export function alignment(unit: 'addresses' | 'power', fillSize = 1): Directive {
  return (context) => {
    const { builder, cursor } = context;
    const amount = cursor.atEnd ? Number(unit === 'addresses') + 1 : context.constant();
    const pattern = patternOf(context, context.optionalConstant(), fillSize);
    const addresses = unit === 'power' ? 2 ** amount : amount || 1;
    builder.align(addresses * builder.section.bytesPerAddress, pattern, context.optionalConstant() || undefined);
  };
}

export const even: Directive = ({ builder }) => builder.align(2);

/** A dump may hold what the chip's own memories could not. */
export const unchecked: Directive = ({ builder }) => {
  builder.section.isUnchecked = true;
};

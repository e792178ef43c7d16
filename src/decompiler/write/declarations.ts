// What the functions of one file name outside themselves, and the declarations of it all.
import { type CType, integer, type StructType } from '../../analysis/c/types.ts';
import { hex } from '../../text/hex.ts';
import { GET, type Routine } from '../lift/routine.ts';
import type { Signatures } from '../signatures/signature.ts';
import type { Target } from '../target.ts';
import type { Types } from '../types/infer.ts';
import type { DataObject, Objects } from '../types/objects.ts';
import { HELPERS, libraryFunctions } from './helpers.ts';
import { integerName } from './numbers.ts';

/** Machine code knows none of what C lets a compiler assume, and the image may lack a function that it would call. */
const PRAGMAS = [
  '#pragma GCC optimize ("wrapv", "no-strict-aliasing", "no-delete-null-pointer-checks", "no-aggressive-loop-optimizations")',
  '#pragma GCC optimize ("no-tree-loop-distribute-patterns", "no-optimize-strlen", "no-tree-scev-cprop")',
  '#pragma GCC diagnostic ignored "-Wbuiltin-declaration-mismatch"',
];
const INTEGERS = ['char', 'short', 'long', 'long long'].flatMap((name, index) => [
  `typedef unsigned ${name} __attribute__((may_alias)) u${8 << index};`,
  `typedef signed ${name} __attribute__((may_alias)) s${8 << index};`,
]);

export class Declarations {
  private readonly tags = new Map<StructType, string>();
  private readonly helpers = new Set<string>();
  private readonly data = new Map<DataObject, string>();
  private readonly prototypes = new Map<Routine | string, string>();
  private readonly results = new Map<number, StructType>();

  constructor(
    private readonly target: Target,
    private readonly signatures: Signatures,
    private readonly types: Types,
    private readonly objects: Objects,
  ) {}

  /** Declares `name`, or with none, writes the type as a cast does. */
  declarator(type: CType, name = '', qualifier = ''): string {
    if (type.kind === 'pointer') return this.declarator(type.to, `*${qualifier}${name}`);
    if (type.kind === 'array')
      return this.declarator(type.of, `${name.startsWith('*') ? `(${name})` : name}[${type.count || ''}]`, qualifier);
    return `${qualifier}${this.baseName(type)} ${name}`.trimEnd();
  }

  /** The lines between a structure's braces. */
  members({ fields }: StructType): string[] {
    return fields.map(({ type, name }) => `  ${this.declarator(type, name)};`);
  }

  helper(name: string): string {
    this.helpers.add(name);
    return name;
  }

  object(object: DataObject): string {
    const { name, start, isLinked, isVolatile } = object;
    if (this.data.has(object)) return name;
    const own = this.types.ofObject(object);
    const type = own.kind === 'array' && !object.declared ? { ...own, count: 0 } : own;
    const place = () => `(*(${this.declarator(type, '*', isVolatile ? 'volatile ' : '')})${hex(start)})`;
    this.data.set(object, isLinked ? `extern ${this.declarator(type, name)};` : `#define ${name} ${place()}`);
    return name;
  }

  intrinsic(name: string): string {
    if (!name.startsWith('__builtin'))
      this.prototypes.set(name, `${name.startsWith(GET) ? `u${8 * this.target.slotBytes}` : 'void'} ${name}();`);
    return name;
  }

  nameOf({ found }: Routine): string {
    return this.objects.names.get(found.address) ?? found.name;
  }

  function(routine: Routine): string {
    if (!this.prototypes.has(routine)) this.prototypes.set(routine, `${this.heading(routine, [])};`);
    return this.nameOf(routine);
  }

  /** A structure that is only copied. */
  resultStructure(bytes: number): StructType {
    const fields = [{ name: 'bytes', offset: 0, type: { kind: 'array', of: integer(1), count: bytes } as const }];
    if (!this.results.has(bytes))
      this.results.set(bytes, { kind: 'struct', tag: `result${bytes}`, isUnion: false, fields, bytes });
    return this.results.get(bytes) as StructType;
  }

  heading(routine: Routine, names: readonly string[]): string {
    const { parameters, outputs, isVariadic, isUnknown, structure } = this.signatures.of(routine);
    const own = [
      ...parameters.map((_, index) => this.types.ofParameter(routine, index)),
      ...outputs.map(() => this.types.resolver.pointerTo(integer(4))),
    ];
    const list = [
      ...own.map((type, index) => this.declarator(type, names[index])),
      ...(isVariadic && own.length > 0 ? ['...'] : []),
    ];
    const result = structure ? this.resultStructure(structure.bytes) : this.types.ofResult(routine);
    return this.declarator(
      result,
      `${this.nameOf(routine)}(${isUnknown ? '' : list.join(', ') || (isVariadic ? '' : 'void')})`,
    );
  }

  /** `code` is the text of the functions. */
  lines(code: string): string[] {
    const { convention, slotBytes } = this.target;
    const inImage = new Set(this.objects.names.values());
    // A compiler may make one of these from another.
    const signs = / [/%]=? /.test(code) ? '*/%' : / \*=? /.test(code) ? '*' : '';
    const lacking = (convention?.types.int === 2 ? libraryFunctions(slotBytes === 2 ? 16 : 32) : []).filter(
      ({ name, sign }) => !inImage.has(name) && signs.includes(sign),
    );
    if (lacking.some(({ sign }) => sign !== '*')) this.helpers.add('long_divide');

    if (convention?.types.int === 2 && slotBytes === 4 && signs.includes('/') && !inImage.has('__muldi3'))
      this.helpers.add('__muldi3');
    const groups = [
      [...PRAGMAS, ...INTEGERS, `typedef u${8 * (convention ? slotBytes : 4)} code();`],
      [...[...this.helpers].map((name) => HELPERS[name]), ...lacking.map(({ text }) => text)],
      this.structures(),
      [...this.data.values()],
      [...this.prototypes.values()],
    ];
    return groups.filter((group) => group.length > 0).flatMap((group, index) => (index > 0 ? ['', ...group] : group));
  }

  private baseName(type: Exclude<CType, { kind: 'pointer' | 'array' }>): string {
    if (type.kind !== 'struct')
      return type.kind === 'integer' ? integerName(type) : type.kind === 'void' ? 'void' : 'code';
    if (!this.tags.has(type)) this.tags.set(type, type.tag ?? `t${this.tags.size + 1}`);
    return `${type.isUnion ? 'union' : 'struct'} ${this.tags.get(type)}`;
  }

  /** One that is a member of another comes before it. */
  private structures(): string[] {
    const [lines, done] = [[] as string[], new Set<CType>()];
    const add = (type: CType): void => {
      if (type.kind === 'array') add(type.of);
      if (type.kind !== 'struct' || done.has(type)) return;
      done.add(type);
      for (const field of type.fields) add(field.type);
      lines.push(
        ...(type.fields.length > 0
          ? [`${this.baseName(type)} {`, ...this.members(type), '};']
          : [`${this.baseName(type)};`]),
      );
    };
    for (const type of this.tags.keys()) add(type);
    return lines;
  }
}

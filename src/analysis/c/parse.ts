// Reads the C declarations of a hints file, and lays their structures out as the processor's compiler would.
import type { Cpu } from '../../isa/cpu.ts';
import { quoted } from '../../text/lines.ts';
import {
  alignmentOf,
  C_WORDS,
  type CType,
  type FunctionType,
  integer,
  type StructType,
  sizeOf,
  VOID,
} from './types.ts';

const DEEPEST_NESTING = 40;
const LARGEST_OBJECT = 2 ** 31;
const IGNORED = new Set(['const', 'volatile', 'extern', 'static', 'register', 'restrict']);
const BASIC = new Set(['void', 'char', 'short', 'int', 'long', 'signed', 'unsigned', 'float', 'double', 'bool']);

export interface Declaration {
  name?: string;
  type: CType;
}

/** Remembers the types that it has read, for the declarations that follow. */
export class DeclarationReader {
  private readonly typedefs = new Map<string, CType>();
  private readonly tags = new Map<string, StructType>();
  private readonly sizes: { int: number; pointer: number; double: number; maxAlignment: number; isCharSigned: boolean };
  private tokens: string[] = [];
  private depth = 0;
  private fail!: (cause: string) => never;

  constructor(cpu: Cpu) {
    const pointer = cpu.addressBits > 16 ? 4 : 2;
    this.sizes = cpu.callingConvention?.types ?? { int: 2, pointer, double: 4, maxAlignment: 1, isCharSigned: false };
    for (const bits of [8, 16, 32, 64]) {
      for (const name of [`u${bits}`, `uint${bits}_t`]) this.typedefs.set(name, integer(bits / 8));
      for (const name of [`s${bits}`, `int${bits}_t`]) this.typedefs.set(name, integer(bits / 8, true));
    }
    this.typedefs.set('size_t', integer(this.sizes.pointer));
    this.typedefs.set('code', { kind: 'function', result: integer(4), parameters: [], isVariadic: true });
  }

  /** One declaration: of a variable, a function, a structure or a typedef. */
  read(text: string, fail: (cause: string) => never): Declaration {
    this.tokens = (
      text.replace(/\/\/.*|\/\*[^*]*\*+(?:[^/*][^*]*\*+)*\//g, ' ').match(/\w+|\.\.\.|\S/g) ?? []
    ).reverse();
    [this.fail, this.depth] = [fail, 0];
    const isTypedef = this.takes('typedef');
    const declaration = this.declarator(this.specifier());
    this.takes(';');
    if (this.tokens.length > 0) this.unexpected('the end of the declaration');
    if (isTypedef) this.typedefs.set(declaration.name ?? fail('the typedef has no name'), declaration.type);
    if (isTypedef && declaration.type.kind === 'struct') declaration.type.tag ??= this.freeTag(declaration);
    return isTypedef ? { type: declaration.type } : declaration;
  }

  private freeTag({ name, type }: Declaration): string {
    let tag = name ?? 'unnamed';
    while (this.tags.has(tag)) tag += '_';
    this.tags.set(tag, type as StructType);
    return tag;
  }

  private get next(): string {
    return this.tokens.at(-1) ?? '';
  }

  private takes(token: string): boolean {
    return this.next === token && this.tokens.pop() !== undefined;
  }

  private expect(token: string): void {
    if (!this.takes(token)) this.unexpected(quoted(token));
  }

  private unexpected(wanted: string): never {
    return this.fail(`expected ${wanted}, not ${this.next ? quoted(this.next) : 'the end of the line'}`);
  }

  private name(): string | undefined {
    if (!/^[a-z_]/i.test(this.next)) return undefined;
    const name = this.tokens.pop() as string;
    return C_WORDS.has(name) ? `${name}_` : name;
  }

  private nested<Result>(read: () => Result): Result {
    if (++this.depth > DEEPEST_NESTING) this.fail(`the declaration nests more than ${DEEPEST_NESTING} deep`);
    const result = read();
    this.depth--;
    return result;
  }

  private skipQualifiers(): void {
    while (IGNORED.has(this.next)) this.tokens.pop();
  }

  private specifier(): CType {
    this.skipQualifiers();
    const type = this.unqualified();
    this.skipQualifiers();
    return type;
  }

  private unqualified(): CType {
    if (this.next === 'struct' || this.next === 'union') return this.nested(() => this.struct());
    if (this.takes('enum')) {
      this.name();
      if (this.takes('{')) while (!this.takes('}')) this.tokens.pop() ?? this.unexpected('"}"');
      return integer(this.sizes.int, true);
    }
    if (this.typedefs.has(this.next)) return this.typedefs.get(this.tokens.pop() as string) as CType;
    const words: string[] = [];
    while (BASIC.has(this.next) || IGNORED.has(this.next)) words.push(this.tokens.pop() as string);
    if (words.length === 0) this.unexpected('a type');
    const has = (word: string) => words.includes(word);
    if (has('void')) return VOID;
    // Floating point is done by library calls, which take its bits as integers.
    if (has('float') || has('double')) return integer(has('float') ? 4 : this.sizes.double);
    if (has('bool')) return integer(1);
    if (has('char')) return integer(1, has('signed') || (this.sizes.isCharSigned && !has('unsigned')));
    const longs = words.filter((word) => word === 'long').length;
    return integer(has('short') ? 2 : longs > 0 ? Math.min(8, 4 * longs) : this.sizes.int, !has('unsigned'));
  }

  private struct(): StructType {
    const isUnion = this.tokens.pop() === 'union';
    const tag = this.name();
    const type = (tag && this.tags.get(tag)) || ({ kind: 'struct', tag, isUnion, fields: [], bytes: 0 } as StructType);
    if (tag) this.tags.set(tag, type);
    if (!this.takes('{')) return tag ? type : this.unexpected('a name or "{"');
    if (type.fields.length > 0) this.fail(`${tag} is declared twice`);
    const [fields, names]: [StructType['fields'], Set<string>] = [[], new Set()];
    const padded = (size: number, to: CType) => {
      const alignment = alignmentOf(to, this.sizes.maxAlignment);
      return Math.ceil(size / alignment) * alignment;
    };
    let end = 0;
    while (!this.takes('}')) {
      const base = this.specifier();
      do {
        const { name = this.unexpected("a member's name"), type: own } = this.declarator(base);
        if (this.next === ':') this.fail('bit fields are not read; declare the word that holds them');
        if (sizeOf(own) === 0 && own.kind !== 'array') this.fail(`the size of ${name} is not known`);
        if (names.size === names.add(name).size) this.fail(`there are two members called ${name}`);
        fields.push({ name, offset: isUnion ? 0 : padded(end, own), type: own });
        end = Math.max(end, fields[fields.length - 1].offset + sizeOf(own));
      } while (this.takes(','));
      this.expect(';');
    }
    if (end >= LARGEST_OBJECT) this.fail('the structure is larger than 2 GiB');
    type.fields = fields;
    type.bytes = padded(end, type);
    return type;
  }

  private declarator(base: CType): Declaration {
    const { name, around } = this.shape();
    return { name, type: around(base) };
  }

  /** A declarator reads inside out, so each part gives a function of the type that surrounds it. */
  private shape(): { name?: string; around(base: CType): CType } {
    if (this.takes('*')) {
      this.skipQualifiers();
      const { name, around } = this.nested(() => this.shape());
      return { name, around: (to) => around({ kind: 'pointer', to, bytes: this.sizes.pointer }) };
    }
    const isGrouped = this.next === '(' && this.tokens.at(-2) === '*' && this.takes('(');
    const inner = isGrouped ? this.nested(() => this.shape()) : { name: this.name(), around: (type: CType) => type };
    if (isGrouped) this.expect(')');
    const suffixes: ((type: CType) => CType)[] = [];
    while (this.next === '[' || this.next === '(') {
      if (suffixes.length === DEEPEST_NESTING) this.fail(`the declaration nests more than ${DEEPEST_NESTING} deep`);
      suffixes.push(this.tokens.pop() === '[' ? this.array() : this.nested(() => this.parameters()));
    }
    return { name: inner.name, around: (base) => inner.around(suffixes.reduceRight((type, each) => each(type), base)) };
  }

  private array(): (of: CType) => CType {
    const count = /^(0x[\da-f]+|\d+)$/i.test(this.next) ? Number(this.tokens.pop()) : 0;
    if (!this.takes(']')) this.unexpected('a number and "]"');
    return (of) => {
      if (sizeOf(of) === 0) this.fail("the size of the array's items is not known");
      if (count * sizeOf(of) >= LARGEST_OBJECT) this.fail('the array is larger than 2 GiB');
      return { kind: 'array', of, count };
    };
  }

  private parameters(): (result: CType) => CType {
    const parameters: FunctionType['parameters'] = [];
    let isVariadic = false;
    for (let isFirst = true; !this.takes(')'); isFirst = false) {
      if (!isFirst && !this.takes(',')) this.unexpected('"," or ")"');
      isVariadic = this.takes('...');
      const { name, type } = isVariadic ? { name: undefined, type: VOID } : this.declarator(this.specifier());
      const to = type.kind === 'array' ? type.of : type.kind === 'function' ? type : undefined;
      if (name && parameters.some((other) => other.name === name)) this.fail(`there are two parameters called ${name}`);
      if (type !== VOID)
        parameters.push({ name, type: to ? { kind: 'pointer', to, bytes: this.sizes.pointer } : type });
    }
    return (result) => ({ kind: 'function', result, parameters, isVariadic });
  }
}

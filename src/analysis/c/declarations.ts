// The hints that are written in C: types, signatures, variables and the names of locals.
import type { Cpu } from '../../isa/cpu.ts';
import { DeclarationReader } from './parse.ts';
import { C_WORDS, type CType, type FunctionType, sizeOf } from './types.ts';

export const DECLARATION_KEYWORDS = ['type', 'signature', 'variable', 'local'] as const;

/** By byte address. */
export interface Declarations {
  signatures: Map<number, FunctionType>;
  variables: Map<number, CType>;
  /** By the function, and then by the name that the decompiler gives the local when it has no hint. */
  locals: Map<number, Map<string, { name: string; type?: CType }>>;
}

export const noDeclarations = (): Declarations => ({ signatures: new Map(), variables: new Map(), locals: new Map() });

/** What the hints file does for each of its lines. */
interface HintLine {
  fail(cause: string): never;
  address(text: string): number;
  name(address: number, text: string): void;
}

const isScalar = ({ kind }: CType) => kind === 'integer' || kind === 'pointer';

export function declarationReader(cpu: Cpu, into: Declarations) {
  const reader = new DeclarationReader(cpu);
  return (keyword: (typeof DECLARATION_KEYWORDS)[number], text: string, line: HintLine): void => {
    const { fail } = line;
    if (keyword === 'type') {
      const { name } = reader.read(text, fail);
      if (name) fail(`a type hint declares a structure or a typedef, not ${name}`);
      return;
    }
    const [, place = '', rest = ''] = /^(\S+)\s*(.*)$/s.exec(text) ?? [];
    const address = line.address(place);
    if (keyword === 'local') {
      const [, old, wanted] =
        /^(\w+)\s+(\S.*)$/s.exec(rest) ?? fail('expected "local FUNCTION LOCAL NAME-OR-DECLARATION"');
      const { name, type } = /^[a-z_]\w*$/i.test(wanted)
        ? { name: wanted, type: undefined }
        : reader.read(wanted, fail);
      if (!name || C_WORDS.has(name)) throw fail(`${old} needs a new name that is no reserved word`);
      if (type && !isScalar(type)) fail(`${name} must be a number or a pointer`);
      into.locals.set(address, (into.locals.get(address) ?? new Map()).set(old, { name, type }));
      return;
    }
    const { name, type } = reader.read(rest, fail);
    if (name) line.name(address, name);
    if (keyword === 'variable') {
      if (sizeOf(type) === 0 && type.kind !== 'array') fail("the variable's size is not known");
      into.variables.set(address, type);
    } else if (type.kind !== 'function') fail('expected a prototype, such as "int add(int a, int b)"');
    else if (
      ![type.result, ...type.parameters.map((each) => each.type)].every(
        (each) => each.kind === 'void' || isScalar(each),
      )
    )
      fail('parameters and results must be numbers or pointers; write a structure as its members');
    else into.signatures.set(address, type);
  };
}

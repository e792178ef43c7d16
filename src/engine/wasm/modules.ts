import { WASM_PAGE } from '../arena.ts';
import { type Body, Bytes, I32, I64, W } from './encoding.ts';

export interface Signature {
  readonly parameters: readonly number[];
  readonly results: readonly number[];
}

export const ofWords = (parameters: number, results: number): Signature => ({
  parameters: new Array<number>(parameters).fill(I32),
  results: new Array<number>(results).fill(I32),
});

export interface FunctionSpec {
  /** What profilers show. */
  readonly name: string;
  readonly signature: Signature;
  /** Its parameters included. */
  readonly localCount: number;
  /** The first local after the parameters has 64 bits. All others have 32. */
  readonly hasWideLocal?: boolean;
  readonly body: Body;
}

export interface ModuleSpec {
  /** The first of the module's types. `call_indirect` names them by position. */
  readonly signatures?: readonly Signature[];
  /** Calls count the imported functions first, and then the module's own. */
  readonly imports?: readonly Signature[];
  readonly tableCount?: number;
  readonly functions: readonly FunctionSpec[];
}

const SECTION = { custom: 0, type: 1, import: 2, function: 3, export: 7, code: 10 } as const;
const KIND = { function: 0, table: 1, memory: 2 } as const;
const PREAMBLE = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const FUNCTION_TYPE = 0x60;
const FUNCTION_REFERENCE = 0x70;
const FUNCTION_NAMES = 1;
const UNLIKELY = 0;
/** Kept from one module to the next, since a typed array is slow to make. */
const [module, section, part] = [new Bytes(), new Bytes(), new Bytes()];

function localsOf({ signature, localCount, hasWideLocal }: FunctionSpec): Uint8Array {
  const wide = hasWideLocal ? 1 : 0;
  part.clear().byte(2).byte(wide).byte(I64);
  return part.unsigned(localCount - signature.parameters.length - wide).byte(I32).contents;
}

/**
 * The bytes of a module, which last until the next call. It imports a memory, its tables and its functions, each
 * under its position in that order, and exports each function under its position.
 */
export function encodeModule(
  { signatures = [], imports = [], tableCount = 0, functions }: ModuleSpec,
  memoryPages: number,
): Uint8Array<ArrayBuffer> {
  const types = [...new Set([...signatures, ...imports, ...functions.map(({ signature }) => signature)])];
  const add = (id: number) => {
    module.byte(id).sized(section.contents);
    section.clear();
  };
  module.clear().append(PREAMBLE);
  section.clear().unsigned(types.length);
  for (const { parameters, results } of types) section.byte(FUNCTION_TYPE).sized(parameters).sized(results);
  add(SECTION.type);

  let position = 0;
  const imported = (kind: number) => section.name('engine').name(`${position++}`).byte(kind);
  section.unsigned(1 + tableCount + imports.length);
  // A host that knows the memory's size reaches fixed addresses with no check and no way to a trap.
  imported(KIND.memory).byte(0).unsigned(memoryPages);
  for (let table = 0; table < tableCount; table++) imported(KIND.table).byte(FUNCTION_REFERENCE).byte(0).byte(0);
  for (const signature of imports) imported(KIND.function).unsigned(types.indexOf(signature));
  add(SECTION.import);

  section.unsigned(functions.length);
  for (const { signature } of functions) section.unsigned(types.indexOf(signature));
  add(SECTION.function);
  section.unsigned(functions.length);
  for (let at = 0; at < functions.length; at++)
    section
      .name(`${at}`)
      .byte(KIND.function)
      .unsigned(imports.length + at);
  add(SECTION.export);

  section.name('metadata.code.branch_hint').unsigned(functions.length);
  for (let at = 0; at < functions.length; at++) {
    const { rareBranches } = functions[at].body;
    const start = localsOf(functions[at]).length;
    section.unsigned(imports.length + at).unsigned(rareBranches.length);
    for (let index = 0; index < rareBranches.length; index++)
      section.unsigned(start + rareBranches[index]).coded(1, UNLIKELY);
  }
  add(SECTION.custom);

  section.unsigned(functions.length);
  for (const spec of functions) {
    const locals = localsOf(spec);
    section
      .unsigned(locals.length + spec.body.length + 2)
      .append(locals)
      .append(spec.body.contents);
    section.byte(W.unreachable).byte(W.end);
  }
  add(SECTION.code);

  part.clear().unsigned(functions.length);
  for (let at = 0; at < functions.length; at++) part.unsigned(imports.length + at).name(functions[at].name);
  section.name('name').byte(FUNCTION_NAMES).sized(part.contents);
  add(SECTION.custom);
  return module.contents;
}

/** Gives the module's functions, in order. */
export function instantiate(spec: ModuleSpec, imports: readonly WebAssembly.ImportValue[]): WebAssembly.ExportValue[] {
  const engine = imports as unknown as WebAssembly.ModuleImports;
  const memoryPages = (imports[0] as WebAssembly.Memory).buffer.byteLength / WASM_PAGE;
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(encodeModule(spec, memoryPages)), { engine });
  return spec.functions.map((_, index) => exports[index]);
}

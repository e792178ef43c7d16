// Walks the types that the package's exports reach. A path names each by the way a program gets to it, so that a type
// which is not itself exported may be renamed or moved.
import ts from 'typescript';

export class PublicTypes {
  readonly checker: ts.TypeChecker;
  private readonly program: ts.Program;

  constructor(files: string[]) {
    this.program = ts.createProgram(files, {
      strict: true,
      types: [],
      lib: ['lib.es2023.d.ts'],
      target: ts.ScriptTarget.ES2023,
      module: ts.ModuleKind.NodeNext,
    });
    this.checker = this.program.getTypeChecker();
  }

  /** Values by their names, and types as `type Name`. A class is both. */
  exportsOf(file: string): Map<string, ts.Type> {
    const { checker } = this;
    const module = checker.getSymbolAtLocation(this.program.getSourceFile(file) as ts.SourceFile) as ts.Symbol;
    const exports = new Map<string, ts.Type>();
    for (const exported of checker.getExportsOfModule(module)) {
      const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
      if (symbol.flags & ts.SymbolFlags.Value) exports.set(exported.name, checker.getTypeOfSymbol(symbol));
      if (symbol.flags & ts.SymbolFlags.Type)
        exports.set(`type ${exported.name}`, checker.getDeclaredTypeOfSymbol(symbol));
    }
    return exports;
  }

  /** One step on: a public member by its name, `(n)` a parameter, `()` a result, `<n>` a type argument, `[]` an entry. */
  steps(type: ts.Type): [step: string, type: ts.Type][] {
    const { checker } = this;
    if (type.isUnionOrIntersection()) return type.types.flatMap((part) => this.steps(part));
    if (!(type.flags & ts.TypeFlags.Object)) return [];
    const isOurs = (node: ts.Node) => !this.program.isSourceFileDefaultLibrary(node.getSourceFile());
    const isPublic = (node: ts.Declaration) =>
      !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier);
    const steps: [string, ts.Type][] = [];
    for (const member of type.getProperties())
      if (member.declarations?.some((node) => isOurs(node) && isPublic(node)) && !/^(#|__[@#])/.test(member.name))
        steps.push([member.name, checker.getTypeOfSymbol(member)]);
    for (const signature of [...type.getCallSignatures(), ...type.getConstructSignatures()]) {
      if (signature.declaration && !isPublic(signature.declaration)) continue;
      for (const [index, parameter] of signature.parameters.entries())
        steps.push([`(${index})`, checker.getTypeOfSymbol(parameter)]);
      steps.push(['()', signature.getReturnType()]);
    }
    if ((type as ts.ObjectType).objectFlags & ts.ObjectFlags.Reference && !type.symbol?.declarations?.some(isOurs))
      for (const [index, argument] of checker.getTypeArguments(type as ts.TypeReference).entries())
        steps.push([`<${index}>`, argument]);
    const entry = type.getStringIndexType();
    if (entry) steps.push(['[]', entry]);
    return steps;
  }
}

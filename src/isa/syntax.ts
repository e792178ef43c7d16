/** A piece of a rule's syntax: literal text, or the place of an operand. */
export type SyntaxItem = string | { operand: string };

const parsed = new Map<string, SyntaxItem[]>();

export function parseSyntax(syntax: string): SyntaxItem[] {
  let items = parsed.get(syntax);
  if (!items) {
    const pieces = syntax.split(/\{(\w+)\}/);
    items = pieces.map((piece, index) => (index % 2 ? { operand: piece } : piece)).filter((item) => item !== '');
    parsed.set(syntax, items);
  }
  return items;
}

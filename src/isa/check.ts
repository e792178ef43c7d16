import { advance, type Candidate, firstCandidate, isComplete, variantOfCandidate } from './candidates.ts';
import type { Cpu } from './cpu.ts';
import type { Form, ModeTable, Rule } from './form.ts';
import type { FieldOperand } from './operands.ts';
import { parsePattern } from './pattern.ts';
import { parseSyntax } from './syntax.ts';

/** Everything wrong with a description: overlapping or incomplete encodings, and operands left out. */
export function checkDescription(cpu: Pick<Cpu, 'encoding' | 'forms'>): string[] {
  const problems = new Set<string>();
  const checked = new Set<Rule>();
  for (const form of cpu.forms) {
    try {
      checkOperands(form, checked, problems);
    } catch (error) {
      problems.add((error as Error).message);
    }
  }
  if (problems.size === 0) checkEncodings(cpu, problems);
  return [...problems];
}

function checkOperands(rule: Rule, checked: Set<Rule>, problems: Set<string>): void {
  if (checked.has(rule)) return;
  checked.add(rule);
  // A field of no bits has only one value, so a spelling may leave it out.
  const mayOmit = (name: string) => (rule.operands[name] as FieldOperand | undefined)?.bits === 0;
  const listOf = (names: string[]) =>
    names
      .filter((name) => !mayOmit(name))
      .sort()
      .join();
  const declared = listOf(Object.keys(rule.operands));
  for (const syntax of rule.syntax) {
    const written = parseSyntax(syntax).flatMap((item) => (typeof item === 'string' ? [] : [item.operand]));
    if (listOf(written) !== declared) problems.add(`"${syntax}" must name each of its operands once`);
  }
  const items = Object.values(rule.parts).flatMap(parsePattern);
  for (const [name, type] of Object.entries(rule.operands)) {
    if (type.kind !== 'modes') continue;
    const placed = items.flatMap((item) => (item.kind === 'part' && item.name === name ? [item.part] : []));
    for (const mode of type.modes) {
      const lost = Object.keys(mode.parts).find((part) => mode.parts[part] && !placed.includes(part));
      if (lost !== undefined) problems.add(`"${rule.syntax[0]}" leaves out the part "${lost}" of "${mode.syntax[0]}"`);
      checkOperands(mode, checked, problems);
    }
  }
}

function describe({ form, picks }: Candidate): string {
  const modes: string[] = [];
  for (let pick = picks; pick; pick = pick.earlier) modes.unshift(pick.mode.syntax[0]);
  return `"${form.syntax[0]}"${modes.length > 0 ? ` with ${modes.join(' and ')}` : ''}`;
}

function checkEncodings({ encoding, forms }: Pick<Cpu, 'encoding' | 'forms'>, problems: Set<string>): void {
  const agree = (a: Candidate, b: Candidate) => ((a.bits ^ b.bits) & a.mask & b.mask) === 0;
  const explored = new Set<unknown>();

  function ways(candidate: Candidate): Candidate[] {
    const result: Candidate[] = [];
    try {
      if (isComplete(candidate)) variantOfCandidate(encoding, candidate);
      else advance(candidate, encoding.unitBits, result);
    } catch (error) {
      problems.add((error as Error).message);
    }
    return result;
  }

  function compare(a: Candidate, b: Candidate): void {
    if (isComplete(a) || isComplete(b)) {
      if (a.rank === b.rank) problems.add(`${describe(a)} overlaps ${describe(b)}`);
      return;
    }
    const others = ways(b);
    for (const first of ways(a)) for (const second of others) if (agree(first, second)) compare(first, second);
  }

  function explore(candidate: Candidate, mayOverlap: boolean): void {
    const all = ways(candidate);
    all.forEach((way, index) => {
      for (let other = 0; other < index && !mayOverlap; other++) if (agree(way, all[other])) compare(all[other], way);
      // What follows an operand is the same whichever mode it had.
      if (way.pending === '' && way.rest?.path === '' && !continuesOperand(way.rest)) {
        if (explored.has(way.rest)) return;
        explored.add(way.rest);
      }
      explore(way, mayOverlap);
    });
  }

  const starts = forms.filter((form) => form.effect).flatMap((form) => ways(firstCandidate(form)));
  starts.forEach((way, index) => {
    for (const other of starts.slice(0, index)) if (other.form !== way.form && agree(way, other)) compare(other, way);
  });
  const seen = new Set<ModeTable>();
  for (const form of forms) explore(firstCandidate(form.effect ? abridged(form, seen) : form), !form.effect);
}

function continuesOperand(rest: Candidate['rest']): boolean {
  return rest !== undefined && ((rest.item.kind === 'part' && rest.item.part !== '') || continuesOperand(rest.next));
}

const LARGE_TABLE = 32;

/** A large table whose modes lie in one piece is checked in full with its first form. After that, one mode serves. */
function abridged(form: Form, seen: Set<ModeTable>): Form {
  const operands = { ...form.operands };
  for (const [name, type] of Object.entries(operands)) {
    if (type.kind !== 'modes' || type.modes.length < LARGE_TABLE) continue;
    if (type.modes.some(({ parts }) => Object.keys(parts).join() !== '')) continue;
    if (seen.has(type)) operands[name] = { kind: 'modes', modes: type.modes.slice(0, 1) };
    seen.add(type);
  }
  return { ...form, operands };
}

import { advance, type Candidate, firstCandidate, isComplete, variantOfCandidate } from './candidates.ts';
import type { Cpu } from './cpu.ts';
import type { Rule } from './form.ts';
import { parsePattern } from './pattern.ts';
import { parseSyntax } from './syntax.ts';

/** Everything wrong with a description: overlapping or incomplete encodings, and operands left out. */
export function checkDescription(cpu: Pick<Cpu, 'encoding' | 'forms'>): string[] {
  const problems = new Set<string>();
  const checked = new Set<Rule>();
  for (const form of cpu.forms) checkOperands(form, checked, problems);
  if (problems.size === 0) checkEncodings(cpu, problems);
  return [...problems];
}

function checkOperands(rule: Rule, checked: Set<Rule>, problems: Set<string>): void {
  if (checked.has(rule)) return;
  checked.add(rule);
  const declared = Object.keys(rule.operands).sort().join();
  for (const syntax of rule.syntax) {
    const written = parseSyntax(syntax).flatMap((item) => (typeof item === 'string' ? [] : [item.operand]));
    if (written.sort().join() !== declared) problems.add(`"${syntax}" must name each of its operands once`);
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

  function explore(candidates: Candidate[], mayOverlap: boolean): void {
    const all = candidates.flatMap(ways);
    all.forEach((way, index) => {
      for (let other = 0; other < index && !mayOverlap; other++) if (agree(way, all[other])) compare(all[other], way);
      // What follows an operand is the same whichever mode it had.
      if (way.due === '' && way.rest && way.rest.path === '' && way.rest.item.kind === 'part' && !way.rest.item.part) {
        if (explored.has(way.rest)) return;
        explored.add(way.rest);
      }
      explore([way], mayOverlap);
    });
  }

  explore(forms.filter((form) => form.effect).map(firstCandidate), false);
  for (const form of forms) if (!form.effect) explore([firstCandidate(form)], true);
}

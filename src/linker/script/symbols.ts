// The symbols that a script defines. Each is the label of an empty section, which the placer moves about.
import { BLANK } from '../../assembler/builder.ts';
import { InputSection, Name, Unit } from '../../assembler/unit.ts';
import { labelAtStartOf } from '../symbols.ts';
import { symbolsIn } from './parse-expression.ts';
import type { Assignment, Script, ScriptExpression } from './syntax.ts';

export function assignmentsOf({ statements }: Script): Assignment[] {
  return statements
    .flatMap((each) => (each.kind === 'section' ? each.contents : [each]))
    .filter((each) => each.kind === 'assign');
}

/** The symbols that a script's expressions need, leaving out those of assignments that are not in force. */
export function neededBy(script: Script, isInForce: (assignment: Assignment) => boolean): string[] {
  const expressions = script.statements
    .flatMap((each) => (each.kind === 'section' ? [each, ...each.contents] : [each]))
    .flatMap((each): (ScriptExpression | undefined)[] => {
      if (each.kind === 'section') return [each.address, each.loadAddress, each.alignment];
      if (each.kind === 'assign') return isInForce(each) ? [each.value] : [];
      return each.kind === 'assert' ? [each.test] : each.kind === 'data' ? [each.value] : [];
    });
  const ofRegions = [...script.regions.values()].flatMap(({ origin, length }) => [origin, length]);
  return [...expressions, ...ofRegions].flatMap((expression) => (expression ? symbolsIn(expression) : []));
}

export class ScriptSymbols {
  readonly unit = new Unit('the script');
  readonly markers = new Map<string, InputSection>();
  /** What a file gave as the value of a symbol that the script sets too. */
  readonly replaced = new Map<string, Name>();
  private readonly inForce = new Set<Assignment>();

  constructor(script: Script, shared: Map<string, Name>) {
    const assignments = assignmentsOf(script).filter(({ name }) => name !== '.');
    for (const assignment of assignments) if (!assignment.isProvided) this.inForce.add(assignment);
    const taken = new Set([...this.inForce].map(({ name }) => name));
    // One provided symbol may be what wants another.
    for (let count = -1; count !== this.inForce.size; ) {
      count = this.inForce.size;
      const needed = new Set([...script.wanted, ...neededBy(script, (assignment) => this.isInForce(assignment))]);
      for (const assignment of assignments) {
        const known = shared.get(assignment.name);
        if (taken.has(assignment.name) || (known ? known.isDefined || known.common : !needed.has(assignment.name)))
          continue;
        taken.add(assignment.name);
        this.inForce.add(assignment);
      }
    }
    for (const text of taken) this.define(text, shared);
  }

  isInForce(assignment: Assignment): boolean {
    return assignment.name === '.' || this.inForce.has(assignment);
  }

  private define(text: string, shared: Map<string, Name>): void {
    const name = shared.get(text) ?? new Name(text);
    if (name.isDefined) this.replaced.set(text, Object.assign(new Name(text), name));
    if (!shared.has(text)) this.unit.symbols.set(text, name);
    shared.set(text, Object.assign(name, { binding: 'global', value: undefined, common: undefined, offset: 0 }));
    const marker = new InputSection(text, BLANK);
    labelAtStartOf(marker, name);
    this.markers.set(text, marker);
    this.unit.sections.push(marker);
  }
}

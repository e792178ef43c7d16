// The output sections of a script, with the input sections that it does not mention put among them.
import { CONSTANTS } from '../../assembler/builder.ts';
import type { Diagnostics } from '../../assembler/source/diagnostics.ts';
import { InputSection, type SectionTraits } from '../../assembler/unit.ts';
import type { OutputSection } from '../placement.ts';
import { COMMON } from '../symbols.ts';
import { type Gathered, kindOf, rulesOf } from './gather.ts';
import { type Content, DISCARD, type Script, type SectionStatement, type Statement } from './syntax.ts';

export interface PlannedSection {
  kind: 'planned';
  statement: SectionStatement;
  output: OutputSection;
  /** The input sections of each rule, and the bytes of each datum. */
  parts: Map<Content, InputSection[]>;
  orphans: InputSection[];
  alignment: number;
}

export type Step = Exclude<Statement, SectionStatement> | PlannedSection;

const isEmpty = ({ length, fragments }: InputSection) =>
  length === 0 && fragments.every(({ tail }) => !tail || (tail.kind === 'space' && tail.amount === 0));

function traitsOf({ type, contents }: SectionStatement, parts: readonly InputSection[]): SectionTraits {
  const full = parts.filter((part) => !isEmpty(part));
  const some = (trait: keyof SectionTraits) => (full.length > 0 ? full : parts).some(({ traits }) => traits[trait]);
  const hasFill =
    contents.some(({ kind }) => kind === 'fill') &&
    full.length === 0 &&
    contents.some((each) => each.kind === 'assign' && each.name === '.');
  return {
    allocated: !/^(COPY|INFO|DSECT|OVERLAY)$/.test(type ?? '') && (parts.length === 0 || some('allocated')),
    executable: some('executable'),
    writable: type !== 'READONLY' && (parts.length === 0 || some('writable')),
    isBlank: type === 'NOLOAD' || (full.every(({ traits }) => traits.isBlank) && !hasFill),
  };
}

function planned(statement: SectionStatement, partsOf: (content: Content) => InputSection[]): PlannedSection {
  const parts = new Map(statement.contents.map((content) => [content, partsOf(content)]));
  const all = [...parts.values()].flat();
  const output = {
    name: statement.name,
    parts: all,
    traits: traitsOf(statement, all),
    address: 0,
    loadAddress: 0,
    size: 0,
  };
  const extras = { line: statement.line, isNotLoaded: statement.type === 'NOLOAD', labels: [], gaps: [] };
  return { kind: 'planned', statement, output: { ...output, ...extras }, parts, orphans: [], alignment: 1 };
}

export function planSteps(
  script: Script,
  gathered: Gathered,
  isLive: (section: InputSection) => boolean,
  diagnostics: Diagnostics,
): Step[] {
  function partsOf(content: Content): InputSection[] {
    if (content.kind === 'inputs') return gathered.byRule.get(content)?.filter(isLive) ?? [];
    if (content.kind !== 'data') return [];
    const section = Object.assign(new InputSection('data', CONSTANTS), { from: content.line.file.name });
    section.grow(content.size);
    return [section];
  }
  const steps = script.statements.flatMap((statement): Step[] => {
    if (statement.kind !== 'section') return [statement];
    const isLeftOut = statement.name === DISCARD || rulesOf(statement).some((rule) => !gathered.byRule.has(rule));
    return isLeftOut ? [] : [planned(statement, partsOf)];
  });
  for (const orphan of gathered.orphans.filter(isLive)) adopt(orphan, steps, script, diagnostics);
  return steps;
}

/** As in GNU ld, it joins the output section of its own name, or else follows the last one of its kind. */
function adopt(orphan: InputSection, steps: Step[], script: Script, diagnostics: Diagnostics): void {
  const name = orphan.name === COMMON ? '.bss' : orphan.name;
  const sections = steps.filter((step) => step.kind === 'planned');
  let home = sections.find(({ output }) => output.name === name);
  if (!home) {
    const kind = kindOf(orphan.traits);
    const candidates = sections.filter(
      ({ output }) => output.parts.some((part) => !isEmpty(part)) && kindOf(output.traits) <= kind,
    );
    const best = Math.max(...candidates.map(({ output }) => kindOf(output.traits)));
    const model = orphan.traits.allocated
      ? candidates.findLast(({ output }) => kindOf(output.traits) === best)
      : undefined;
    const { region, loadRegion } = model?.statement ?? {};
    home = planned({ kind: 'section', ...script.start, name, contents: [], region, loadRegion }, () => []);
    steps.splice(model ? steps.indexOf(model) + 1 : steps.length, 0, home);
    if (orphan.traits.allocated && !isEmpty(orphan) && script.hasSections)
      diagnostics.warn(
        `the script has no place for ${name} of ${orphan.from}, so it goes ${model ? `after ${model.output.name}` : 'last'}`,
      );
  }
  home.orphans.push(orphan);
  home.output.parts.push(orphan);
  Object.assign(home.output.traits, traitsOf(home.statement, home.output.parts));
}

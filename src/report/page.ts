import type { Study } from '../lab/result.ts';
import { describeInput } from './input-tables.ts';
import { type InputResults, resultsByInput } from './inputs.ts';
import { type Child, Markup } from './markup.ts';
import { counted } from './quantities.ts';
import { analysisSections } from './sections/analyses.ts';
import { familySections } from './sections/designs.ts';
import { methodSections } from './sections/method.ts';
import { overTimeSections } from './sections/over-time.ts';

/** Past this many inputs only the first are drawn. */
const MAX_INPUTS = 50;

function inputSection(markup: Markup, { input, families }: InputResults, index: number, study: Study): HTMLElement {
  const section = markup.element(
    'article',
    markup.element('h2', input.input),
    markup.element('p.note', describeInput(input)),
    ...families.flatMap((results) => [
      ...familySections(markup, results, study),
      ...overTimeSections(markup, input, results),
    ]),
    ...analysisSections(markup, input),
  );
  section.id = `input-${index + 1}`;
  return section;
}

function contents(markup: Markup, inputs: InputResults[]): HTMLElement {
  const links = inputs.map(({ input }, index) => {
    const link = markup.element('a', input.input);
    link.setAttribute('href', `#input-${index + 1}`);
    return link;
  });
  return markup.element('nav', ...links);
}

/** The whole report as one element, which `REPORT_STYLE` styles. `summary` goes above the inputs. */
export function reportElement(document: Document, study: Study, summary: Child[] = []): HTMLElement {
  const markup = new Markup(document);
  const inputs = resultsByInput(study);
  const shown = inputs.slice(0, MAX_INPUTS);
  const designs = new Set(study.results.map(({ design }) => design)).size;
  const scope = `${counted(designs, 'design')} on ${counted(inputs.length, 'input')}, at ${study.nodeNm} nm`;
  return markup.element(
    'div.coresmith-report',
    markup.element(
      'header',
      markup.element('p.brand', 'Coresmith'),
      markup.element('h1', 'What address translation costs'),
      markup.element(
        'p.note',
        shown.length < inputs.length ? `${scope}. The first ${MAX_INPUTS} inputs are drawn.` : scope,
      ),
      shown.length > 1 && contents(markup, shown),
    ),
    ...summary,
    ...shown.map((input, index) => inputSection(markup, input, index, study)),
    ...methodSections(markup, study),
  );
}

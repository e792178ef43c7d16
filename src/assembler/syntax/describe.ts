// Syntax as messages show it.
import type { Operand } from '../../isa/form.ts';
import type { Step } from './steps.ts';

const MAX_FORMS = 6;
const MAX_NAMES = 4;

function placeholder(operand: Operand): string {
  if (operand.kind === 'modes') return '<operand>';
  if (operand.kind === 'custom') return `<${operand.range}>`;
  if (operand.kind === 'number') {
    if (operand.bits === 0) return operand.range;
    return operand.role === 'address' || operand.role === 'target' ? '<address>' : '<number>';
  }
  const names = operand.names.filter((name) => name !== undefined);
  const families = new Set(names.filter((name) => /\d/.test(name)).map((name) => name.replace(/\d+/, 'N')));
  if (operand.isRegister && names.length > MAX_NAMES && families.size > 0) names.splice(0, names.length, ...families);
  if (names.length === 1) return names[0];
  return names.length > MAX_NAMES ? `<${names[0]}..${names.at(-1)}>` : `<${names.join('|')}>`;
}

/** The rest of a rule's syntax, from one of its steps. */
export function describeSteps(first: Step | undefined): string {
  let text = '';
  for (let step = first; step; step = step.next) {
    text += step.operand ? placeholder(step.operand) : String.fromCharCode(step.code);
  }
  return text;
}

/** The valid forms that begin as a statement does, the simplest first. */
export function describeForms(beginning: string, endings: Iterable<string>): string {
  const complexity = (ending: string) => ending.replace(/<[^>]*>/g, 'rN').length;
  const texts = [...endings]
    .sort((a, b) => complexity(a) - complexity(b))
    .map((ending) => `"${(beginning + ending).replace(/\s+/g, ' ').trim()}"`);
  const forms = [...new Set(texts)];
  const more = forms.length > MAX_FORMS ? ` and ${forms.length - MAX_FORMS} more` : '';
  return `the nearest ${forms.length === 1 ? 'form is' : 'forms are'} ${forms.slice(0, MAX_FORMS).join(', ')}${more}`;
}

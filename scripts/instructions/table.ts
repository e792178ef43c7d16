import type { Cpu } from '../../src/isa/cpu.ts';
import type { ModeTable, Operand, Rule } from '../../src/isa/form.ts';
import { cyclesOf } from './cycles.ts';

const code = (text: string) => (text.trim() === '' ? '' : `\`${text.trim().replace(/\s+/g, ' ')}\``);
const row = (cells: string[]) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
const table = (heads: string[], rows: string[][]) => [heads, heads.map(() => '---'), ...rows].map(row).join('\n');

/** Numbers things by their text, in order of first use. */
function label(labels: Map<string, string>, prefix: string, text: string): string {
  if (!labels.has(text)) labels.set(text, `${prefix}${labels.size + 1}`);
  return labels.get(text) as string;
}

/** The operands that a page's rows refer to by label. */
class Legend {
  readonly names = new Map<string, string>();
  readonly modes = new Map<string, string>();
  private readonly known = new Map<ModeTable, string>();

  operandsOf(rule: Rule): string {
    const described = Object.entries(rule.operands).map(([name, operand]) => `${name}: ${this.describe(operand)}`);
    return described.join('; ');
  }

  private describe(operand: Operand): string {
    if (operand.kind === 'modes') return this.labelOf(operand);
    if (operand.kind !== 'named') return operand.range.replace('a distance of', 'distance');
    const spelled = operand.names.flatMap((name, index) =>
      name === undefined ? [] : `${index} ${code(name) || 'none'}`,
    );
    return label(this.names, 'N', spelled.join(', '));
  }

  private labelOf(modes: ModeTable): string {
    const bitsOf = ({ parts }: Rule) =>
      Object.entries(parts).flatMap(([part, bits]) => (bits ? `${part && `${part}: `}${code(bits)}` : []));
    const text = () =>
      table(
        ['Syntax', 'Operands', 'Encoding'],
        modes.modes.map((mode) => [code(mode.syntax[0]), this.operandsOf(mode), bitsOf(mode).join(', ')]),
      );
    const name = this.known.get(modes) ?? label(this.modes, 'M', text());
    this.known.set(modes, name);
    return name;
  }
}

/** A page of Markdown with a row for each of a processor's forms. */
export function instructionTable(cpu: Cpu, title: string): string {
  const legend = new Legend();
  const rows = cpu.forms
    .toSorted((a, b) => a.syntax[0].split(' ')[0].localeCompare(b.syntax[0].split(' ')[0], 'en'))
    .map((form) => [
      code(form.syntax[0]),
      legend.operandsOf(form),
      form.summary,
      form.effect ? cyclesOf(cpu, form) : 'alias',
      code(form.parts['']),
    ]);
  const { width, states } = cpu.defaultBus;
  const names = [...legend.names].map(([text, name]) => [name, text]);
  return `${[
    `# Instructions: ${title}`,
    `\`npm run docs\` generates this page from the description of \`${cpu.name}\`. Encodings are [bit patterns](../../adding-a-cpu.md#forms)
in ${cpu.encoding.unitBits}-bit units. Cycles are those counted on a bus of ${width} bits and ${states} state${states > 1 ? 's' : ''} an access, over the addressing modes; \`+\` marks
those that data, a list, a taken branch or a longer mode can add to. Time in an exception or asleep is left out.`,
    ...(cpu.binaryCaveat ? [`Note that ${cpu.binaryCaveat}.`] : []),
    table(['Syntax', 'Operands', 'Summary', 'Cycles', 'Encoding'], rows),
    ...(names.length > 0 ? ['## Names', table(['Set', 'Codes and names'], names)] : []),
    ...(legend.modes.size > 0 ? ['## Modes'] : []),
    ...[...legend.modes].flatMap(([text, name]) => [`### ${name}`, text]),
  ].join('\n\n')}\n`;
}

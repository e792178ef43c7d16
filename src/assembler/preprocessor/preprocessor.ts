// The C preprocessor, as GCC runs it on a .S file. Each line that it gives keeps its file and number.
import type { IncludedFiles } from '../directives/context.ts';
import { type Diagnostics, Fault } from '../source/diagnostics.ts';
import type { Input } from '../source/input.ts';
import type { Line, SourceFile, Trail } from '../source/text.ts';
import type { Unit } from '../unit.ts';
import { holds } from './condition.ts';
import { type CMacro, Expander, macroOf, textOf, tokensOf } from './expand.ts';

const SIGN = /^\s*#\s*(?:include\s*["<]|(?:define|ifn?def)\s+\w|if\b)|\/\/|\b__[A-Z]\w+__\b/;
const COMMENT_OR_STRING = /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'|\/\/.*|\/\*.*?(\*\/|$)/g;
const MAX_DEPTH = 200;

/** DOS wrote every name in capitals, so the name alone does not tell. */
export function needsPreprocessor({ name, lines }: SourceFile): boolean {
  return /\.(S|sx)$/.test(name) && lines.some((line) => SIGN.test(line));
}

interface OpenFile {
  file: SourceFile;
  read: number;
  trail?: Trail;
  openComment?: Line;
  conditions: { line: Line; state: 'taken' | 'waiting' | 'done'; hasElse?: boolean }[];
}

interface Surroundings {
  files: IncludedFiles;
  diagnostics: Diagnostics;
  input: Pick<Input, 'spend'>;
  unit: Unit;
}

export class Preprocessor {
  private readonly open: OpenFile[];
  private readonly macros = new Map<string, CMacro>();
  private readonly once = new Set<SourceFile>();

  constructor(
    file: SourceFile,
    macros: Readonly<Record<string, string | number>>,
    private readonly around: Surroundings,
  ) {
    this.open = [{ file, read: 0, conditions: [] }];
    for (const [name, body] of Object.entries(macros)) this.macros.set(name, macroOf(undefined, `${body}`));
  }

  next(): Line | undefined {
    const { diagnostics, input } = this.around;
    for (let top = this.open.at(-1); top; top = this.open.at(-1)) {
      const line = logicalLine(top);
      if (!line) {
        for (const condition of top.conditions) diagnostics.error('this condition is never closed', condition.line);
        if (top.openComment) diagnostics.error('this comment is never closed', top.openComment);
        this.open.pop();
        continue;
      }
      try {
        const [, directive, rest] = /^\s*#\s*(\w*)(.*)/s.exec(line.text) ?? [];
        const isRead = directive === undefined && isTaken(top);
        const text = isRead ? this.expanded(line, line.text, top) : line.text;
        input.spend(Number(top.trail !== undefined), text === line.text ? 0 : text.length);
        if (isRead) return { ...line, text };
        if (directive !== undefined) this.obey(directive, rest.trim(), line, top);
      } catch (thrown) {
        diagnostics.caught(thrown, line);
      }
    }
    return undefined;
  }

  private expanded(line: Line, text: string, rest?: OpenFile): string {
    const macroNamed = (name: string) => {
      if (name === '__LINE__') return macroOf(undefined, `${line.number}`);
      if (name === '__FILE__') return macroOf(undefined, JSON.stringify(line.file.name));
      const macro = this.macros.get(name);
      if (macro) this.around.unit.mentions?.push({ line, text: name, macro: 'used' });
      return macro;
    };
    return textOf(new Expander(macroNamed, rest && (() => logicalLine(rest)?.text)).expand(tokensOf(text)));
  }

  private test(directive: string, rest: string, line: Line): boolean {
    if (directive.endsWith('def')) return this.macros.has(nameIn(rest)) !== directive.endsWith('ndef');
    const plain = rest.replace(/\bdefined\b\s*(?:\(\s*(\w+)\s*\)|(\w+))/g, (_, a, b) =>
      this.macros.has(a ?? b) ? ' 1 ' : ' 0 ',
    );
    return holds(tokensOf(this.expanded(line, plain)));
  }

  /** Any other line that starts with # is a comment to the assembler. */
  private obey(directive: string, rest: string, line: Line, top: OpenFile): void {
    const { conditions } = top;
    const last = conditions.at(-1);
    if (/^if(n?def)?$/.test(directive)) {
      const wasTaken = isTaken(top);
      conditions.push({ line, state: 'done' });
      if (wasTaken) conditions[conditions.length - 1].state = this.test(directive, rest, line) ? 'taken' : 'waiting';
    } else if (/^(elif(n?def)?|else|endif)$/.test(directive)) {
      if (!last) throw new Fault(`#${directive} has no #if before it`);
      if (directive === 'endif') conditions.pop();
      else if (last.hasElse) throw new Fault(`#${directive} comes after #else`);
      else if (last.state !== 'waiting') last.state = 'done';
      else if (directive === 'else' || this.test(directive, rest, line)) last.state = 'taken';
      last.hasElse = directive === 'else';
    } else if (isTaken(top)) {
      if (directive === 'define') this.define(rest, line);
      else if (directive === 'undef') this.macros.delete(nameIn(rest));
      else if (directive === 'include') this.include(rest, line);
      else if (directive === 'error') throw new Fault(rest || '#error');
      else if (directive === 'warning') this.around.diagnostics.warn(rest, line);
      else if (directive === 'pragma' && rest === 'once') this.once.add(line.file);
    }
  }

  private define(rest: string, line: Line): void {
    const name = nameIn(rest);
    const [, parameters, body] = /^(?:\(([^)]*)\))?(.*)$/s.exec(rest.slice(name.length)) ?? [];
    this.macros.set(name, macroOf(parameters, body));
    this.around.unit.mentions?.push({ line, text: name, macro: 'defined' });
  }

  private include(rest: string, line: Line): void {
    const [, path] = /^["<]([^">]+)[">]/.exec(/^["<]/.test(rest) ? rest : this.expanded(line, rest)) ?? [];
    if (!path) throw new Fault('expected "file" or <file>');
    if (this.open.length >= MAX_DEPTH) throw new Fault(`includes nest more than ${MAX_DEPTH} deep`, undefined, true);
    const file = this.around.files.source(path, line.file.name);
    this.around.unit.mentions?.push({ line, text: path, included: file.name });
    if (!this.once.has(file))
      this.open.push({ file, read: 0, trail: { kind: 'include', name: path, from: line }, conditions: [] });
  }
}

const isTaken = ({ conditions }: OpenFile) => (conditions.at(-1)?.state ?? 'taken') === 'taken';

function nameIn(text: string): string {
  const [name] = /^[a-z_]\w*/i.exec(text) ?? [];
  if (!name) throw new Fault("expected a macro's name");
  return name;
}

/** The next line, joined with those that a backslash or a comment carries it on to, and with blanks for comments. */
function logicalLine(open: OpenFile): Line | undefined {
  const { file, trail } = open;
  if (open.read >= file.lines.length) return undefined;
  const line = { file, number: open.read + 1, text: '', trail };
  do {
    const parts = [file.lines[open.read++]];
    while (parts[parts.length - 1].trimEnd().endsWith('\\') && open.read < file.lines.length)
      parts.push((parts.pop() ?? '').trimEnd().slice(0, -1), file.lines[open.read++]);
    const text = (open.openComment ? '/*' : '') + parts.join('');
    open.openComment = undefined;
    line.text += text.replace(COMMENT_OR_STRING, (piece, end?: string) => {
      if (end === '') open.openComment = line;
      return piece[0] !== '/' ? piece : ' '.repeat(end ? piece.length : 1);
    });
    // Code after a comment of several lines is reported where it stands.
    if (open.openComment && line.text.trim() === '' && open.read < file.lines.length)
      [line.text, line.number] = ['', open.read + 1];
  } while (open.openComment && open.read < file.lines.length);
  return line;
}

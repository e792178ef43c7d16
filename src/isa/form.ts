import type { Datapath } from './datapath.ts';
import type { FieldOperand, TermOperand } from './operands.ts';
import type { Term } from './value.ts';

/** The alternatives for an operand, such as addressing modes. The assembler takes the first that fits. */
export interface ModeTable<T = unknown> {
  readonly kind: 'modes';
  readonly modes: readonly Mode<T>[];
}

export type Operand = FieldOperand | ModeTable;
export type Operands = Record<string, Operand>;

/** What an effect gets: a field's number, or what the chosen mode's `bind` gave. */
export type Bound<O extends Operands> = {
  [Name in keyof O]: O[Name] extends ModeTable<infer T> ? T : O[Name] extends TermOperand ? Term : number;
};

interface RuleSpec<O extends Operands> {
  /** Text with `{name}` for each operand. Of several spellings, the first is printed. */
  syntax: string | readonly string[];
  operands?: O;
  cycles?: number;
  /** It is a special case of another encoding, and wins over it. Any other overlap is an error. */
  special?: boolean;
}

/** What forms and modes have in common. */
export interface Rule {
  readonly id: number;
  readonly syntax: readonly string[];
  /** Bit patterns by the name of their part; a single pattern has the name ''. See pattern.ts for the notation. */
  readonly parts: Readonly<Record<string, string>>;
  readonly operands: Operands;
  readonly cycles: number;
  readonly special: boolean;
}

export interface Mode<T = unknown> extends Rule {
  bind(m: Datapath, operands: Record<string, unknown>): T;
}

export interface Form extends Rule {
  /** One line for hovers and instruction tables. */
  readonly summary: string;
  /** Absent for an alias. */
  effect?(m: Datapath, operands: Record<string, unknown>): void;
  /** An alias that the disassembler prefers to the form that it spells. */
  readonly printed: boolean;
}

let ruleCount = 0;

function rule(spec: RuleSpec<Operands>, bits: string | Record<string, string>): Rule {
  return {
    id: ruleCount++,
    syntax: typeof spec.syntax === 'string' ? [spec.syntax] : spec.syntax,
    parts: typeof bits === 'string' ? { '': bits } : bits,
    operands: spec.operands ?? {},
    cycles: spec.cycles ?? 0,
    special: spec.special ?? false,
  };
}

/** One way to write an instruction: its syntax, encoding, cycles and effect. */
export function form<O extends Operands>(
  spec: RuleSpec<O> & { summary: string; bits: string; effect(m: Datapath, operands: Bound<O>): void },
): Form {
  return Object.assign(rule(spec, spec.bits), { summary: spec.summary, effect: spec.effect, printed: false }) as Form;
}

/** Another spelling of some encodings, or of a fixed sequence of instructions. It has no effect of its own. */
export function alias(
  spec: Pick<RuleSpec<Operands>, 'syntax' | 'operands'> & { summary: string; bits: string; printed?: boolean },
): Form {
  return Object.assign(rule(spec, spec.bits), { summary: spec.summary, printed: spec.printed ?? false });
}

/**
 * One way to write an operand. Its bits may come in named parts, which a form places as `{operand.part}`; a part
 * that a mode lacks is empty. `bind` runs before the form's effect, in the order that the form lists its operands.
 */
export function mode<O extends Operands, T>(
  spec: RuleSpec<O> & { bits: string | Record<string, string>; bind(m: Datapath, operands: Bound<O>): T },
): Mode<T> {
  return Object.assign(rule(spec, spec.bits), { bind: spec.bind }) as Mode<T>;
}

export function modes<T>(...list: Mode<T>[]): ModeTable<T> {
  return { kind: 'modes', modes: list };
}

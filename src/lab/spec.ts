/** Specs such as `tlb:entries=64,ways=4`, and the parameters that they set. */
import { InputError } from '../errors.ts';
import { parseSize } from '../text/numbers.ts';
import type { ParameterValue } from './result.ts';

export interface Parameter<Value extends ParameterValue = ParameterValue> {
  /** Its type is the parameter's: a whole number, a switch or one of `choices`. */
  default: Value;
  description: string;
  choices?: readonly Value[];
  /** By default 1. */
  min?: number;
  /** By default 2^20. */
  max?: number;
  powerOfTwo?: boolean;
  /** An earlier parameter whose value is this one's default. */
  follows?: string;
  /** At its default it is no part of a design's key, so counts that were stored without it stay valid. */
  isAddition?: boolean;
}

export type Parameters = Record<string, Parameter>;
type Widened<Value> = Value extends boolean ? boolean : Value extends number ? number : Value;
export type Values<Table extends Parameters> = { [Key in keyof Table]: Widened<Table[Key]['default']> };

export function whole(value: number, description: string, limits: Partial<Parameter<number>> = {}): Parameter<number> {
  return { default: value, description, ...limits };
}

export function flag(value: boolean, description: string): Parameter<boolean> {
  return { default: value, description };
}

/** The first choice is the default. */
export function choice<const Choice extends string>(choices: Choice[], description: string): Parameter<Choice> {
  return { default: choices[0], description, choices };
}

/** Marks parameters as additions. */
export function additions<Table extends Parameters>(table: Table): Table {
  return Object.fromEntries(Object.entries(table).map(([key, each]) => [key, { ...each, isAddition: true }])) as Table;
}

/** The values that tell one setting of the parameters from another. */
export function keyValues(
  parameters: Parameters,
  values: Record<string, ParameterValue>,
): Record<string, ParameterValue> {
  const isUsual = (key: string, { default: usual, follows, isAddition }: Parameter) =>
    isAddition && values[key] === (follows ? values[follows] : usual);
  return Object.fromEntries(Object.entries(values).filter(([key]) => !isUsual(key, parameters[key])));
}

const SWITCHES = new Map([
  ...['true', 'yes', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'no', 'off', '0'].map((word) => [word, false] as const),
]);

function parseValue(parameter: Parameter, text: string): { value: ParameterValue | undefined; expected: string } {
  const { default: usual, choices, min = 1, max = 2 ** 20, powerOfTwo } = parameter;
  const word = text.toLowerCase();
  if (choices)
    return { value: choices.find((each) => `${each}`.toLowerCase() === word), expected: choices.join(' or ') };
  if (typeof usual === 'boolean') return { value: SWITCHES.get(word), expected: 'true or false' };
  if (typeof usual === 'string') return { value: text, expected: 'text' };
  const value = parseSize(text) ?? Number.NaN;
  const fits = value >= min && value <= max && (!powerOfTwo || 2 ** Math.round(Math.log2(value)) === value);
  const expected = `${powerOfTwo ? 'a power of two' : 'a whole number'} from ${min} to ${max}`;
  return { value: fits ? value : undefined, expected };
}

export function specName(spec: string): string {
  return spec.split(':', 1)[0].trim().toLowerCase();
}

/** Sets one more key of a spec; in a chain, of its last level. */
export function withValue(spec: string, key: string, value: ParameterValue): string {
  return `${spec}${spec.lastIndexOf(':') > spec.search(/\+\s*[a-z][^+]*$/i) ? ',' : ':'}${key}=${value}`;
}

export function specError(spec: string, parameters: Parameters, cause: string): InputError {
  const keys = Object.keys(parameters).join(', ') || 'none';
  return new InputError(`${spec}: ${cause}; the valid keys of ${specName(spec)} are: ${keys}`);
}

/** The values that a spec sets, without defaults. */
export function givenValues<Table extends Parameters>(spec: string, parameters: Table): Partial<Values<Table>> {
  const values: Record<string, ParameterValue> = {};
  const settings = spec.includes(':') ? spec.slice(spec.indexOf(':') + 1).split(',') : [];
  for (const setting of settings.filter((each) => each.trim() !== '')) {
    const [name, ...rest] = setting.split('=');
    const [key, text] = [name.trim(), rest.join('=').trim()];
    if (!Object.hasOwn(parameters, key)) throw specError(spec, parameters, `unknown key "${key}"`);
    if (Object.hasOwn(values, key)) throw specError(spec, parameters, `${key} is given twice`);
    const { value, expected } = parseValue(parameters[key], text);
    if (value === undefined) throw specError(spec, parameters, `${key} must be ${expected}, not "${text}"`);
    values[key] = value;
  }
  return values as Partial<Values<Table>>;
}

/** Every parameter's value: as the spec sets it, or its default. */
export function specValues<Table extends Parameters>(spec: string, parameters: Table): Values<Table> {
  const given: Partial<Record<string, ParameterValue>> = givenValues(spec, parameters);
  const values: Record<string, ParameterValue> = {};
  for (const [key, { default: usual, follows }] of Object.entries(parameters)) {
    values[key] = given[key] ?? (follows ? values[follows] : usual);
  }
  return values as Values<Table>;
}

import { InputError } from '../errors.ts';

type Kinds = { string: string; number: number; boolean: boolean; list: unknown[] };

/** A request's arguments, which are checked as they are read. */
export class Arguments {
  private readonly values: Record<string, unknown>;

  constructor(values: unknown) {
    this.values = typeof values === 'object' && values !== null ? (values as Record<string, unknown>) : {};
  }

  has(name: string): boolean {
    return (this.values[name] ?? undefined) !== undefined;
  }

  optional<Kind extends keyof Kinds>(name: string, kind: Kind): Kinds[Kind] | undefined {
    const value = this.values[name] ?? undefined;
    const fits =
      kind === 'list' ? Array.isArray(value) : kind === 'number' ? Number.isSafeInteger(value) : typeof value === kind;
    if (value !== undefined && !fits)
      throw new InputError(`"${name}" must be a ${kind === 'number' ? 'whole number' : kind}`);
    return value as Kinds[Kind] | undefined;
  }

  required<Kind extends keyof Kinds>(name: string, kind: Kind): Kinds[Kind] {
    const value = this.optional(name, kind);
    if (value === undefined) throw new InputError(`"${name}" is missing`);
    return value;
  }

  /** One that is not negative. */
  count(name: string, most: number, usual = 0): number {
    const value = this.optional(name, 'number') ?? usual;
    if (value < 0 || value > most) throw new InputError(`"${name}" must be from 0 to ${most}`);
    return value;
  }

  part(name: string): Arguments {
    return new Arguments(this.values[name]);
  }

  each(name: string): Arguments[] {
    return (this.optional(name, 'list') ?? []).map((value) => new Arguments(value));
  }

  strings(name: string): string[] | undefined {
    return this.optional(name, 'list')?.map(String);
  }

  /** A memory or instruction reference. */
  address(name: string): number {
    const text = this.required(name, 'string');
    const address = Number(text) + (this.optional('offset', 'number') ?? 0);
    if (!Number.isSafeInteger(address) || text.trim() === '') throw new InputError(`"${text}" is no address`);
    return address;
  }
}

/** What a device accepts under one key of a board file. */
export type OptionShape =
  | { kind: 'integer' | 'number'; min: number; max: number }
  | { kind: 'boolean' | 'text' | 'line' }
  | { kind: 'choice'; choices: readonly string[] }
  | { kind: 'list'; of: OptionShape; min: number; max: number };

export type Option<T> = OptionShape & {
  about: string;
  isOptional?: boolean;
  fallback?: T;
};

export type OptionValues<O> = { [K in keyof O]: O[K] extends Option<infer T> ? T : never };

/** Declares the options of a device. Each is required unless wrapped in `optional` or `withDefault`. */
export const option = {
  integer: (about: string, min = 0, max = 0xffffffff): Option<number> => ({ kind: 'integer', about, min, max }),
  number: (about: string, min: number, max: number): Option<number> => ({ kind: 'number', about, min, max }),
  boolean: (about: string): Option<boolean> => ({ kind: 'boolean', about }),
  text: (about: string): Option<string> => ({ kind: 'text', about }),
  /** Unlike `text`, which is a name, it may hold anything; the device checks it. */
  line: (about: string): Option<string> => ({ kind: 'line', about }),
  choice: <const T extends string>(about: string, choices: readonly T[]): Option<T> => ({
    kind: 'choice',
    about,
    choices,
  }),
  list: <T>(of: Option<T>, min = 0, max = 256): Option<T[]> => ({ kind: 'list', about: of.about, of, min, max }),
  optional: <T>(of: Option<T>): Option<T | undefined> => ({ ...of, isOptional: true }),
  withDefault: <T>(of: Option<T>, fallback: NoInfer<T>): Option<T> => ({ ...of, isOptional: true, fallback }),
};

// The layout of a plan. docs/sweeps.md describes it.
import * as z from 'zod';
import { parsePercentage } from '../text/numbers.ts';
import { TRACE_FORMATS } from '../trace/open.ts';

export const PLAN_VERSION = 2;
export const DEFAULT_GROUP = 32;

const path = z.string().min(1).max(4096);
const scalar = z.union([z.string(), z.number(), z.boolean()], { error: 'expected a number, a word, true or false' });
const size = z.union([z.int().min(0), z.string()], { error: 'expected a whole number, such as 64 or 4K' });
/** An entry may be just the text of its main key. */
const shorthand = (key: string) => (entry: unknown) => (typeof entry === 'string' ? { [key]: entry } : entry);

const instructions = (least: number) =>
  z
    .int()
    .min(least)
    .max(2 ** 50)
    .optional();
const window = z.object({ skip: instructions(0), warmup: instructions(0), measure: instructions(1) });

export const inputSchema = z.strictObject({
  file: z.preprocess((files) => (typeof files === 'string' ? [files] : files), z.array(path).min(1).max(64)),
  name: z.string().min(1).max(4096).optional(),
  interleave: z.enum(['tasks', 'cores']).optional(),
  quantum: z.int().min(1).optional(),
  format: z.enum(TRACE_FORMATS).optional(),
  map: path.optional(),
  profile: path.optional(),
  cpu: z.string().optional(),
  board: path.optional(),
  origin: z.int().min(0).max(0xffffffff).optional(),
  args: z.array(scalar.transform(String)).optional(),
  maxCycles: z.int().min(1).optional(),
  cores: z.int().min(1).max(256).optional(),
  ...window.shape,
});

const range = z.strictObject({ from: size, to: size, step: size.optional(), times: z.int().min(2).optional() });
const values = z.union([scalar, z.array(scalar).min(1), range], {
  error: 'expected a value, a list of values, or a range such as { from: 8, to: 256, times: 2 }',
});

const PERCENTAGE = 'expected a percentage, such as 1%';
export const percentage = z.coerce
  .string()
  .refine((text) => (parsePercentage(text) ?? -1) >= 0, PERCENTAGE)
  .transform((text) => parsePercentage(text) ?? 0);

const goal = z.strictObject({
  least: z.enum(['energy', 'delay', 'energy-delay', 'slowdown', 'area', 'misses']).default('energy'),
  maxSlowdown: percentage.optional(),
  maxAreaMm2: z.number().min(0).optional(),
  maxAccessNs: z.number().min(0).optional(),
  allowViolations: z.boolean().default(false),
});

export const planSchema = z.strictObject({
  version: z
    .int()
    .min(1)
    .refine((version) => version <= PLAN_VERSION, `this Coresmith reads plans up to version ${PLAN_VERSION}`)
    .default(1),
  inputs: z.array(z.preprocess(shorthand('file'), inputSchema)).min(1),
  designs: z.array(z.preprocess(shorthand('design'), z.object({ design: z.string() }).catchall(values))).min(1),
  ...window.shape,
  technology: z.string().optional(),
  node: z.int().min(22).max(90).optional(),
  costs: z.record(z.string(), scalar).optional(),
  goal: goal.prefault({}),
  group: z.int().min(1).max(256).default(DEFAULT_GROUP),
});

export type InputSpec = z.output<typeof inputSchema>;
export type Window = z.output<typeof window>;
export type Range = z.output<typeof range>;
export type Goal = z.output<typeof goal>;

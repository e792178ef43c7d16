// A project as links and zips carry it. It is loaded only when one of them is opened.
import * as z from 'zod/mini';
import { ENCODINGS, type TextEncoding } from './text.ts';

const name = z.optional(z.string());

export const settingsSchema = z.object({
  main: z.string(),
  ...{ cpu: name, board: name, input: name, samples: name, stdin: name, hints: name, original: name },
  origin: z.optional(z.uint32()),
  breakpoints: z.array(z.object({ file: z.string(), line: z.uint32() })),
  traps: z.optional(z.array(z.string())),
  watches: z.optional(z.array(z.string())),
  encodings: z.optional(z.record(z.string(), z.enum(Object.keys(ENCODINGS) as TextEncoding[]))),
});

export const linkSchema = z.extend(settingsSchema, {
  files: z.record(z.string(), z.union([z.string(), z.object({ base64: z.base64() })])),
});

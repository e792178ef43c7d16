import { z } from 'zod';
import type { DeviceType } from '../core/device.ts';
import type { OptionShape } from '../core/options.ts';
import { BOARD_FILE_VERSION } from '../core/spec.ts';
import { deviceType, deviceTypeNames } from '../registry.ts';

const MAX_ENTRIES = 256;

const address = z.int().min(0).max(0xffffffff);
const name = z.string().regex(/^[A-Za-z0-9_][\w.-]{0,63}$/, 'expected a name of letters, digits, "_", "." and "-"');

/** A number, or text with a unit. */
const quantity = (number: z.ZodNumber, text: RegExp, error: string) =>
  z.union([number, z.string().regex(text, error)], { error });

const size = quantity(
  z
    .int()
    .min(1)
    .max(2 ** 32),
  /^[1-9]\d{0,6} ?(K|KiB|M|MiB)$/,
  'expected a number of bytes, such as 512, 0x4000, 16K or 2M',
);

const clock = quantity(
  z.number().min(1).max(1e10),
  /^(?=.*[1-9])\d{1,10}(\.\d+)? ?(Hz|kHz|MHz)$/,
  'expected a frequency, such as 16000000 or 16 MHz',
);

const timing = z.strictObject({
  width: z.literal([8, 16, 32]).describe('The width of the bus, in bits'),
  states: z.int().min(1).max(255).describe('Cycles of one access, without wait states'),
  waits: z.int().min(0).max(255).optional().describe('Wait states; 0 by default'),
  onChip: z.boolean().optional().describe('On-chip memory or registers, where the manual counts them differently'),
});

const area = z.strictObject({
  name,
  kind: z
    .enum(['ram', 'rom', 'io'])
    .describe('An io area holds registers; accesses that no device models are reported'),
  start: address,
  size,
  timing: timing.optional(),
  mirrorOf: name.optional().describe('Shows the storage of this earlier area, repeated if that is smaller'),
  fill: z.int().min(0).max(255).optional().describe('The bytes at power-up; 0 by default'),
});

function schemaOfOption(shape: OptionShape): z.ZodType {
  switch (shape.kind) {
    case 'integer':
      return z.int().min(shape.min).max(shape.max);
    case 'number':
      return z.number().min(shape.min).max(shape.max);
    case 'boolean':
      return z.boolean();
    case 'text':
      return name;
    case 'line':
      return z.string().max(200);
    case 'choice':
      return z.enum(shape.choices);
    case 'list':
      return z.array(schemaOfOption(shape.of)).min(shape.min).max(shape.max);
  }
}

function schemaOfDevice(typeName: string, { summary, options }: DeviceType) {
  const keys = Object.entries(options).map(([key, option]) => {
    const schema = schemaOfOption(option);
    return [key, (option.isOptional ? schema.optional() : schema).describe(option.about)] as const;
  });
  const common = { type: z.literal(typeName), name, address: address.optional() };
  return z.strictObject({ ...common, ...Object.fromEntries(keys) }).describe(summary);
}

/** The shape of a board file, with every type of device that is registered now. */
export async function boardFileSchema() {
  const names = deviceTypeNames();
  const [first, ...others] = await Promise.all(names.map(async (type) => schemaOfDevice(type, await deviceType(type))));
  const device = z.discriminatedUnion('type', [first, ...others], { error: `expected one of ${names.join(', ')}` });
  return z
    .strictObject({
      version: z.literal(BOARD_FILE_VERSION, { error: `this release reads version ${BOARD_FILE_VERSION}` }),
      name: name.optional().describe("By default, the file's name"),
      title: z.string().optional(),
      extends: name
        .optional()
        .describe('A built-in board to start from. Areas and devices replace those of the same name'),
      remove: z
        .array(name)
        .max(MAX_ENTRIES)
        .optional()
        .describe('Areas and devices of the extended board to leave out'),
      cpu: name.optional().describe('Required, unless the board extends another'),
      otherCpus: z.array(name).max(MAX_ENTRIES).optional().describe('Processors that --cpu may put in its place'),
      clock: clock.optional().describe('Processor cycles in a second. Required, unless the board extends another'),
      memory: z.array(area).max(MAX_ENTRIES).optional().describe('Required, unless the board extends another'),
      devices: z.array(device).max(MAX_ENTRIES).optional(),
      registers: z.record(name, address).optional().describe('Addresses of registers that have a name but no model'),
      console: name.optional().describe('The serial port that is the terminal; by default, the first'),
      unmapped: z.enum(['fault', 'warn']).optional().describe('What an access outside every area does'),
      origin: address.optional().describe('Where a raw image or source starts, unless --origin says'),
      dataOrigin: address.optional().describe('Where the variables of source go'),
      stack: address.optional().describe('The stack pointer of a program that starts at its entry point'),
    })
    .meta({ title: 'Coresmith board' });
}

export type BoardFile = z.infer<Awaited<ReturnType<typeof boardFileSchema>>>;

export async function boardJsonSchema(): Promise<object> {
  return z.toJSONSchema(await boardFileSchema());
}

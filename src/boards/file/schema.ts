// As a namespace, so that the page's bundle leaves out what is not used, such as zod's locales.
import * as z from 'zod';
import { parseFrequency, parseSize } from '../../text/numbers.ts';
import type { AnyDeviceType } from '../core/device.ts';
import type { OptionShape } from '../core/options.ts';
import { BOARD_FILE_VERSION, WIRE_PATTERN } from '../core/spec.ts';
import { deviceType, deviceTypeNames } from '../registry.ts';
import { NAMING_OPTIONS } from '../version-1/spec.ts';

const MAX_ENTRIES = 256;
const MAX_WIRES = 4096;

const address = z.int().min(0).max(0xffffffff);
const name = z.string().regex(/^[A-Za-z0-9_][\w.-]{0,63}$/, 'expected a name of letters, digits, "_", "." and "-"');

const wire = z.string().max(300, { abort: true }).regex(WIRE_PATTERN, 'expected a wire, such as wdt.nmi -> intc.nmi');

/** A number from 1 to `max`, or text with a unit. */
function quantity(number: z.ZodNumber, max: number, parse: (text: string) => number | undefined, error: string) {
  const isInRange = (value = 0) => value >= 1 && value <= max;
  return z.union([number.min(1).max(max), z.string().refine((text) => isInRange(parse(text)), error)], { error });
}

const size = quantity(z.int(), 2 ** 32, parseSize, 'expected a number of bytes, such as 512, 0x4000, 16K or 2M');
const clock = quantity(z.number(), 1e10, parseFrequency, 'expected a frequency, such as 16000000 or 16 MHz');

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

function schemaOfDevice(typeName: string, { summary, options }: AnyDeviceType, version: number) {
  const keys = Object.entries(options).map(([key, option]) => {
    const schema = schemaOfOption(option);
    return [key, (option.isOptional ? schema.optional() : schema).describe(option.about)] as const;
  });
  const common = { type: z.literal(typeName), name, address: address.optional() };
  const naming = version === 1 ? NAMING_OPTIONS[typeName] : undefined;
  if (naming) keys.push([naming, (naming === 'timers' ? z.array(name).max(2) : name).optional()]);
  return z.strictObject({ ...common, ...Object.fromEntries(keys) }).describe(summary);
}

/** Just enough of a board file to choose the schema for the rest. */
export const versionSchema = z.object({
  version: z
    .number()
    .refine(
      (version) => version === 1 || version === BOARD_FILE_VERSION,
      `this release reads version 1 or ${BOARD_FILE_VERSION}`,
    ),
});

/** The shape of a board file, with every type of device that is registered now. */
export async function boardFileSchema(version = BOARD_FILE_VERSION) {
  const names = deviceTypeNames();
  const [first, ...others] = await Promise.all(
    names.map(async (type) => schemaOfDevice(type, await deviceType(type), version)),
  );
  const device = z.discriminatedUnion('type', [first, ...others], { error: `expected one of ${names.join(', ')}` });
  return z
    .strictObject({
      version: z.literal(version),
      name: name.optional().describe("By default, the file's name"),
      title: z.string().optional(),
      extends: name
        .optional()
        .describe('A built-in board to start from. Areas and devices replace those of the same name'),
      remove: z
        .array(z.union([name, wire], { error: 'expected the name of an area or a device, or a wire' }))
        .max(MAX_ENTRIES)
        .optional()
        .describe('Areas, devices and wires of the extended board to leave out. A device takes its wires with it'),
      cpu: name.optional().describe('Required, unless the board extends another'),
      otherCpus: z.array(name).max(MAX_ENTRIES).optional().describe('Processors that --cpu may put in its place'),
      clock: clock.optional().describe('Processor cycles in a second. Required, unless the board extends another'),
      memory: z.array(area).max(MAX_ENTRIES).optional().describe('Required, unless the board extends another'),
      devices: z.array(device).max(MAX_ENTRIES).optional(),
      wires: (version === 1 ? z.array(wire).refine(() => false, 'wires need version 2') : z.array(wire).max(MAX_WIRES))
        .optional()
        .describe('Each is DEVICE.OUTPUT -> DEVICE.INPUT. "coresmith board FILE --map" lists the ports'),
      registers: z.record(name, address).optional().describe('Addresses of registers that have a name but no model'),
      console: name.optional().describe('The serial port that is the terminal. Name it if there are several'),
      unmapped: z.enum(['fault', 'warn']).optional().describe('What an access outside every area does'),
      origin: address.optional().describe('Where a raw image or source starts, unless --origin says'),
      dataOrigin: address.optional().describe('Where the variables of source go'),
      resetAddress: address.optional().describe('Where a reset leads, in place of the reset vector'),
      stack: address.optional().describe('The stack pointer of a program that starts at its entry point'),
    })
    .meta({ title: 'Coresmith board' });
}

export type BoardFile = z.infer<Awaited<ReturnType<typeof boardFileSchema>>>;

export async function boardJsonSchema(): Promise<object> {
  return z.toJSONSchema(await boardFileSchema());
}

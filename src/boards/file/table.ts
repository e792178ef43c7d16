// Files that replace a processor's table of reconstructed values.
import * as z from 'zod';
import { loadCpu } from '../../cpus/registry.ts';
import { InputError } from '../../errors.ts';
import { checkDescription } from '../../isa/check.ts';
import type { Cpu, Reconstruction } from '../../isa/cpu.ts';
import { decodeText } from '../../text/decode.ts';
import { hex } from '../../text/hex.ts';
import { YamlFile } from '../../text/yaml.ts';

const TABLE_FILE_VERSION = 1;

const schema = z.strictObject({
  version: z.literal(TABLE_FILE_VERSION, `this release reads version ${TABLE_FILE_VERSION}`),
  cpu: z.string(),
  values: z.record(z.string(), z.int().min(0).max(0xffffffff)),
});

function tableOf(cpu: Cpu): Reconstruction {
  if (cpu.reconstruction) return cpu.reconstruction;
  throw new InputError(`the ${cpu.name} has no table of reconstructed values`);
}

export function writeTableFile(cpu: Cpu): string {
  const { about, values, digits } = tableOf(cpu);
  const rows = Object.entries(values).map(([key, value]) => `  ${key}: ${hex(value, digits)}\n`);
  const heading = `# ${about}\n# None is verified. Entries that you leave out keep these values.\n`;
  return `${heading}version: ${TABLE_FILE_VERSION}\ncpu: ${cpu.name}\nvalues:\n${rows.join('')}`;
}

/** The processor that the file names, with the file's values in place of its own. */
export async function readTableFile(name: string, content: Uint8Array | string): Promise<Cpu> {
  const file = new YamlFile(name, typeof content === 'string' ? content : decodeText(content));
  const data = file.parse(schema);
  let table: Reconstruction;
  try {
    table = tableOf(await loadCpu(data.cpu));
  } catch (error) {
    throw error instanceof InputError ? file.error(['cpu'], error.message) : error;
  }
  const keys = Object.keys(data.values);
  const unknown = keys.find((key) => !Object.hasOwn(table.values, key));
  if (unknown !== undefined)
    throw file.error(['values', unknown], `no such entry; "coresmith table ${data.cpu}" lists them`);
  try {
    const cpu = table.replace({ ...table.values, ...data.values });
    const [collision] = checkDescription(cpu);
    // Only the mnemonics matter, not the modes that the two were found to share.
    const named = (side: string) => side.split('"')[1].replace(/ \{.*/, '').toUpperCase();
    if (collision) throw new InputError(collision.split(' overlaps ').map(named).join(' overlaps '));
    return cpu;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const words = ` ${error.message} `;
    const culprit = keys.find((key) => data.values[key] !== table.values[key] && words.includes(` ${key} `));
    throw file.error(culprit ? ['values', culprit] : ['values'], error.message);
  }
}

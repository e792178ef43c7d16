import * as z from 'zod';
import { InputError } from '../../errors.ts';
import { type KeyPath, YamlFile } from '../../text/yaml.ts';
import { checkDesign } from '../count.ts';
import type { Design } from '../design.ts';
import { DESIGNS } from '../designs/index.ts';
import { givenValues, withValue } from '../spec.ts';
import { END_LEVELS, levelDesign } from './chain.ts';
import { type NamedSystem, SYSTEMS } from './named.ts';

const level = z.preprocess(
  (given) => (typeof given === 'string' ? { design: given } : given),
  z.object({ design: z.string() }).catchall(z.union([z.number(), z.string(), z.boolean()])),
);

const schema = z.strictObject({
  version: z.literal(1).optional(),
  name: z.string().optional(),
  title: z.string().optional(),
  levels: z.array(level).min(1),
});

/** A whole system from a YAML file. Unless it names itself, it has the file's name. */
export function readSystem(fileName: string, text: string, ownDesigns: readonly Design[] = []): NamedSystem {
  const file = new YamlFile(fileName, text);
  const given = file.parse(schema);
  function at<Result>(path: KeyPath, action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      throw error instanceof InputError ? file.error(path, error.message) : error;
    }
  }
  const levels = given.levels.map(({ design, ...keys }, index) => {
    const spec = Object.entries(keys).reduce((base, [key, value]) => withValue(base, key, value), design);
    const isPlain = !spec.includes('+') && !SYSTEMS.some(({ name }) => name === spec.split(':')[0]);
    if (isPlain) at(['levels', index], () => givenValues(spec, levelDesign(spec, ownDesigns).parameters));
    return spec;
  });
  at(['levels'], () => checkDesign(levels.join('+'), ownDesigns));
  const stem = fileName.replace(/^.*[\\/]/, '').replace(/\.ya?ml$/i, '');
  const name = (given.name ?? stem)
    .trim()
    .toLowerCase()
    .replace(/[\s:+]+/g, '-');
  const isTaken = name === '' || [...ownDesigns, ...DESIGNS, ...END_LEVELS].some((each) => each.name === name);
  if (isTaken) throw file.error(['name'], `a system cannot be called "${name}"; give it another name`);
  return { name, title: given.title ?? fileName, levels };
}

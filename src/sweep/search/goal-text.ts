// A goal in one line, such as `energy, slowdown<=1%, area<=0.05mm2`.
import { InputError } from '../../errors.ts';
import { plainWord } from '../../text/blanks.ts';
import { quoted } from '../../text/lines.ts';
import { parseNumber, parsePercentage } from '../../text/numbers.ts';
import { OBJECTIVES } from '../goal.ts';
import type { Goal } from '../schema.ts';

const OTHER_NAMES: Record<string, Goal['least']> = { edp: 'energy-delay', product: 'energy-delay', time: 'delay' };
const LIMIT = /^(?:max-?)?(slowdown|area|access)(?:-?time)?(?:<=|≤|[<=:])(.+)$/;

function withUnit(text: string, unit: RegExp, scale = 1): number | undefined {
  const value = parseNumber(text.replace(unit, ''));
  return value === undefined ? undefined : value * scale;
}

export const LIMITS = {
  slowdown: { key: 'maxSlowdown', example: '1%', parse: parsePercentage },
  area: { key: 'maxAreaMm2', example: '0.05mm2', parse: (text) => withUnit(text, /\s*mm(\^?2|²)$/) },
  access: {
    key: 'maxAccessNs',
    example: '0.8ns',
    parse: (text) => withUnit(text, /\s*[np]s$/, text.endsWith('ps') ? 1e-3 : 1),
  },
} as const satisfies Record<string, { key: keyof Goal; example: string; parse(text: string): number | undefined }>;

export function limitValue(name: keyof typeof LIMITS, text: string): number {
  const value = LIMITS[name].parse(text) ?? -1;
  if (!(value >= 0 && value < Infinity))
    throw new InputError(`the limit on ${name} must be like ${LIMITS[name].example}, not ${quoted(text)}`);
  return value;
}

export function parseGoal(text: string): Goal {
  const goal: Goal = { least: 'energy', allowViolations: false };
  const said = new Set<string>();
  const once = (what: string) => {
    if (said.has(what)) throw new InputError(`the goal gives ${what} twice`);
    said.add(what);
  };
  for (const part of plainWord(text).toLowerCase().split(/[,;]/)) {
    const word = part.replace(/\s/g, '');
    const [, limit, value] = LIMIT.exec(word) ?? [];
    const name = word.replace(/^(least|fewest|min)[-=:]?/, '').replace(/^energy[*×x]?delay$/, 'energy-delay');
    if (limit) {
      once(`a limit on ${limit}`);
      goal[LIMITS[limit as keyof typeof LIMITS].key] = limitValue(limit as keyof typeof LIMITS, value);
    } else if (Object.hasOwn(OBJECTIVES, name) || Object.hasOwn(OTHER_NAMES, name)) {
      once('what to make least');
      goal.least = OTHER_NAMES[name] ?? (name as Goal['least']);
    } else {
      throw new InputError(
        `cannot read ${quoted(part.trim())} in the goal; give one of ${Object.keys(OBJECTIVES).join(', ')}, ` +
          'and then any limits, as in energy,slowdown=1%,area=0.05mm2,access=0.8ns',
      );
    }
  }
  return goal;
}

import { DESIGNS } from '../lab/designs/index.ts';
import { END_LEVELS } from '../lab/levels/chain.ts';
import { SYSTEMS } from '../lab/levels/named.ts';
import type { Parameter } from '../lab/spec.ts';

function setting(key: string, { default: usual, choices, follows }: Parameter): string {
  return `${key}=${follows ? follows.toUpperCase() : (choices?.join('|') ?? usual)}`;
}

/** Each design's name and title, and under them its keys with their defaults; then each system, and its levels. */
export function designRows(): [name: string, description: string][] {
  const systems = SYSTEMS.flatMap(({ name, title, levels }): [string, string][] => [
    [name, title],
    ...levels.map((level, at): [string, string] => ['', `  ${at > 0 ? '+' : ' '} ${level}`]),
  ]);
  const designs = [...DESIGNS, ...END_LEVELS].flatMap(({ name, title, parameters }): [string, string][] => {
    const keys = Object.entries(parameters).map(([key, parameter]) => [setting(key, parameter), parameter.description]);
    const width = Math.max(...keys.map(([text]) => text.length));
    const lines = keys.map(([text, description]): [string, string] => ['', `  ${text.padEnd(width)}  ${description}`]);
    return [[name, title], ...lines];
  });
  return [...designs, ...systems];
}

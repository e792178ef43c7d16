import { DESIGNS } from '../lab/designs/index.ts';
import type { Parameter } from '../lab/spec.ts';

function setting(key: string, { default: usual, choices, follows }: Parameter): string {
  return `${key}=${follows ? follows.toUpperCase() : (choices?.join('|') ?? usual)}`;
}

/** Each design's name and title, and under them its keys with their defaults. */
export function designRows(): [name: string, description: string][] {
  return DESIGNS.flatMap(({ name, title, parameters }) => {
    const keys = Object.entries(parameters).map(([key, parameter]) => [setting(key, parameter), parameter.description]);
    const width = Math.max(...keys.map(([text]) => text.length));
    const lines = keys.map(([text, description]): [string, string] => ['', `  ${text.padEnd(width)}  ${description}`]);
    return [[name, title], ...lines];
  });
}

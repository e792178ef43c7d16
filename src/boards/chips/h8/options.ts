import { option } from '../../core/options.ts';

export const vector = (about: string) => option.integer(about, 0, 252);

export const pinList = (about: string, max: number) => option.withDefault(option.list(option.text(about), 0, max), []);

export const dividers = (about: string, count: number) => option.list(option.integer(about, 1, 1 << 20), count, count);

export const suffix = option.withDefault(option.text('Follows the names of its registers and interrupts'), '');

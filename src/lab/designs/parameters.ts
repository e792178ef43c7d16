/** Parameters that many designs share. */
import { choice, whole } from '../spec.ts';

export const page = whole(4096, 'bytes in a page', { min: 16, max: 2 ** 30, powerOfTwo: true });
export const line = (bytes: number) => whole(bytes, 'bytes in a line', { min: 4, max: 2 ** 20, powerOfTwo: true });
export const ports = (count: number, of = 'each array') => whole(count, `ports of ${of}`, { max: 8 });
export const policy = choice(['lru', 'fifo', 'random'], 'which entry of a set is replaced');
export const seed = whole(1, 'seed of random replacement', { max: 2 ** 32 - 1 });
export const itlb = whole(32, 'entries of the instruction TLB, which is conventional');
export const cycles = (count: number, description: string) => whole(count, description, { min: 0, max: 1000 });

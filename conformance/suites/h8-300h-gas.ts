import { sourceCases } from '../sources.ts';

export const cases = () => sourceCases('h8-300h-gas', 'h8-300h');

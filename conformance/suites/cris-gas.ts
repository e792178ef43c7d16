import { sourceCases } from '../sources.ts';

export const cases = () => sourceCases('cris-gas', 'cris');

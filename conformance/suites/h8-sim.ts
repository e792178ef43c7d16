import { programCases } from '../programs.ts';

export const cases = () => programCases('h8-sim');

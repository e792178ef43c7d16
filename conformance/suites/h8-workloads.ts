import { programCases } from '../programs.ts';

export const cases = () => programCases('workloads', {}, 'h8-300h/');

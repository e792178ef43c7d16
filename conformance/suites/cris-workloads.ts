import { programCases } from '../programs.ts';

export const cases = () => programCases('workloads', {}, 'cris/');

import { gnuTool } from '../../conformance/shared.ts';
import { workloadFigures } from '../workloads.ts';

const PEER = 'h8300-elf-run';

export const figures = () => workloadFigures('h8-300h', { name: PEER, command: [gnuTool(PEER)] }, { mean: 25 });

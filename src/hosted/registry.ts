import type { ModelName as H8300Name } from '../cpus/h8-300/model.ts';
import type { ModelName as H8500Name } from '../cpus/h8-500/model.ts';
import type { HostedAbi } from './process.ts';

const h8300 = (name: H8300Name) => async () => (await import('./h8-300.ts')).abiOf(name);
const h8500 = (name: H8500Name) => async () => (await import('./h8-500.ts')).abiOf(name);

const abis: Record<string, () => Promise<HostedAbi>> = {
  cris: async () => (await import('./cris.ts')).abi,
  'h8-300': h8300('h8-300'),
  'h8-300-timed': h8300('h8-300-timed'),
  'h8-300h': h8300('h8-300h'),
  'h8-300h-normal': h8300('h8-300h-normal'),
  'h8-500': h8500('h8-500'),
  'h8-500-max': h8500('h8-500-max'),
};

/** How a processor's programs run without a board, if they can. */
export async function hostedAbi(cpuName: string): Promise<HostedAbi | undefined> {
  return abis[cpuName]?.();
}

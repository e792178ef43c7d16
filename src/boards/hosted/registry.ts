import type { HostedAbi } from './process.ts';

const abis: Record<string, () => Promise<HostedAbi>> = {
  cris: async () => (await import('./cris.ts')).abi,
};

/** How a processor's programs run without a board, if they can. */
export async function hostedAbi(cpuName: string): Promise<HostedAbi | undefined> {
  return abis[cpuName]?.();
}

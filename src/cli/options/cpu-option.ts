import type { Command } from 'commander';

/** Lets `--cpu` name a JavaScript module that describes a processor. It takes hold before the command runs. */
export function acceptCpuModule(command: Command): void {
  command.hook('preAction', async () => {
    const { cpu: path } = command.opts<{ cpu?: string }>();
    if (path === undefined || !/\.m?js$/.test(path)) return;
    const [{ loadCpuModule }, { registerCpu }] = await Promise.all([
      import('../host/plugins.ts'),
      import('../../cpus/registry.ts'),
    ]);
    const cpu = await loadCpuModule(path);
    registerCpu(cpu);
    command.setOptionValue('cpu', cpu.name);
  });
}

// The flags of every command that runs a program, as a request to open it.
import { describeAddress } from '../../program/describe.ts';
import { openProgram, resultOf } from '../../program/open.ts';
import type { Target } from '../../program/start.ts';
import { parseAddress } from '../../text/numbers.ts';
import { NodeSystem, type NodeSystemOptions } from '../host/host-system.ts';
import type { TargetFlags } from '../options/target-options.ts';
import { printWarning } from '../terminal/messages.ts';
import { diskFiles, printDiagnostic } from './includes.ts';

export interface OpenOptions extends Pick<NodeSystemOptions, 'stdin' | 'stdout' | 'noStdin' | 'beforeOutput'> {
  args?: readonly string[];
  /** The file's content, if it has been read already. */
  bytes?: Uint8Array;
}

export interface OpenedTarget extends Target {
  /** Present if samples are being played. It writes `--out`, or drops it if the run failed. */
  closeSamples?(hasSucceeded: boolean): void;
}

export async function openTarget(path: string, flags: TargetFlags, options: OpenOptions = {}): Promise<OpenedTarget> {
  const { cpu, board, origin, engine, input, symbols, hints } = flags;
  const system = new NodeSystem({
    ...options,
    allowed: flags.allow,
    onRefused: (file) =>
      target.machine.warn(`refused ${JSON.stringify(file)}, which is outside the working directory (see --allow)`),
  });
  const opened = await openProgram({
    ...{ path, bytes: options.bytes, files: diskFiles, args: options.args },
    ...{ cpu, board, origin, engine, input, symbols, hints, system },
    load: flags.load?.map(splitLoadRequest),
    entry: entryOf(flags.entry),
    memoryBytes: flags.memory && flags.memory * 1024 * 1024,
  });
  const target = resultOf(opened, printDiagnostic);
  target.machine.events.warning.add((message, address) => {
    options.beforeOutput?.();
    printWarning(`${message}, at ${describeAddress(target, address)}`);
  });
  if (flags.pcapIn !== undefined) (await import('../run/captures.ts')).playCapture(target.board, flags.pcapIn);
  if ([flags.in, flags.out, flags.rate, flags.channel, flags.samples].every((flag) => flag === undefined))
    return target;
  return { ...target, closeSamples: (await import('../run/sample-files.ts')).openSampleFiles(target.board, flags) };
}

/** What could be a symbol is one, even if it could also be hex with a prefix or a suffix. */
function entryOf(text: string | undefined): number | string | undefined {
  return text === undefined || /^[a-z_.][\w.$]*$/i.test(text) ? text : (parseAddress(text) ?? text);
}

/** Takes `file@address` apart. */
export function splitLoadRequest(request: string): { path: string; origin?: number } {
  const [, path, address = ''] = /^(.+)@([^@]+)$/.exec(request) ?? [];
  const origin = parseAddress(address);
  return origin === undefined ? { path: request } : { path, origin };
}

// Opens a program for an editor. Standard input and output carry the protocol, so the program gets streams of its own.
import { Session } from '../../debug/session.ts';
import { InputError } from '../../errors.ts';
import { ERRNO, FILE_TYPE, type FileStatus } from '../../hosted/system.ts';
import { describeAddress } from '../../program/describe.ts';
import { openProgram, resultOf } from '../../program/open.ts';
import { suggestedOptions } from '../../program/suggested.ts';
import type { AdapterHost } from '../../protocols/dap/host.ts';
import { fileError, readInput } from '../host/files.ts';
import { NodeSystem } from '../host/host-system.ts';
import { diskFiles } from '../inputs/includes.ts';
import { splitLoadRequest } from '../inputs/targets.ts';
import { monitorFiles } from './files.ts';
import { SourceFinder } from './sources.ts';

class ConsoleSystem extends NodeSystem {
  pending: Uint8Array = new Uint8Array();
  hasEnded = false;
  isWaiting = false;
  onWait = () => {};
  private readonly decoder = new TextDecoder();

  constructor(private readonly print: (category: 'stdout' | 'stderr', text: string) => void) {
    super();
  }

  type(bytes?: Uint8Array): void {
    if (bytes) this.pending = Buffer.concat([this.pending, bytes]);
    else this.hasEnded = true;
    this.isWaiting = false;
  }

  override read(descriptor: number, count: number): Uint8Array | number {
    if (descriptor !== 0) return super.read(descriptor, count);
    const bytes = Uint8Array.from(this.pending.subarray(0, count));
    this.pending = this.pending.subarray(count);
    if (bytes.length === 0 && count > 0 && !this.hasEnded) {
      this.isWaiting = true;
      this.onWait();
    }
    return bytes;
  }

  override write(descriptor: number, bytes: Uint8Array): number {
    if (descriptor !== 1 && descriptor !== 2) return super.write(descriptor, bytes);
    this.print(descriptor === 1 ? 'stdout' : 'stderr', this.decoder.decode(bytes, { stream: true }));
    return bytes.length;
  }

  override seek(descriptor: number, offset: number, whence: number): number {
    return descriptor <= 2 ? -ERRNO.ESPIPE : super.seek(descriptor, offset, whence);
  }

  /** As a terminal, so that a line is shown as soon as it is printed. */
  override status(file: number | string): FileStatus | number {
    if (typeof file === 'string' || file > 2) return super.status(file);
    const opened = { read: file === 0, write: file > 0 };
    return { mode: FILE_TYPE.terminal | 0o620, size: 0, modified: 0, links: 1, inode: 0, isTerminal: true, opened };
  }
}

export const launchForEditor: AdapterHost['launch'] = async (launch, print) => {
  const { program: path, args, input, hints, symbols, stdin, cwd } = launch;
  if ([path, stdin, input, hints, launch.board, ...(symbols ?? []), ...(launch.load ?? [])].includes('-'))
    throw new InputError('standard input carries the protocol, so name a file');
  try {
    if (cwd !== undefined) process.chdir(cwd);
  } catch (error) {
    throw fileError(error, 'read', cwd ?? '.');
  }
  const system = new ConsoleSystem(print);
  const bytes = readInput(path);
  const { cpu, board } = launch.cpu || launch.board ? launch : suggestedOptions(path, bytes);
  const load = launch.load?.map(splitLoadRequest);
  const opened = await openProgram({
    path,
    bytes,
    files: diskFiles,
    cpu,
    board,
    args,
    input,
    hints,
    symbols,
    load,
    system,
  });
  const target = resultOf(opened, ({ text }) => print('console', `${text}\n`));
  target.machine.events.warning.add((message, address) =>
    print('console', `warning: ${message}, at ${describeAddress(target, address)}\n`),
  );
  for (const problem of target.program.debugInfoProblems)
    print('console', `warning: ${problem}, so variables are not shown\n`);
  const session = new Session(target);
  system.onWait = () => session.retryInstruction();
  if (stdin !== undefined && target.board) session.typeFile(readInput(stdin));
  else if (stdin !== undefined) for (const part of [readInput(stdin), undefined]) system.type(part);
  const finder = new SourceFinder(path, launch.sources);
  return {
    session,
    findSource: (file) => finder.find(file),
    readSource: monitorFiles(path, { mayOverwrite: false, folders: launch.sources }).readSource,
    typeInput: stdin === undefined ? (typed) => system.type(typed) : undefined,
    awaitsInput: () => system.isWaiting,
  };
};

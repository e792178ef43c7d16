import type { ChildProcess } from 'node:child_process';
import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';

/** Less than this stays in memory until the end, where nothing can leave it behind. */
const HELD_BYTES = 1024 * 1024;
/** A file's name has at most 255 bytes, and the temporary one needs some of them. */
const KEPT_NAME_CHARACTERS = 48;

let count = 0;

/**
 * A signal cannot be handled while the work is synchronous, and SIGKILL never can. So a shell waits for this process's
 * end of a pipe to close, and then removes the file. It shares standard error, so that a caller's wait covers it too.
 */
function removeAfterThisProcess(path: string): ChildProcess | undefined {
  if (process.platform === 'win32') return undefined;
  const { spawn } = process.getBuiltinModule('node:child_process');
  const script = 'read -r _; rm -f -- "$1"';
  const shell = spawn('/bin/sh', ['-c', script, 'sh', path], { detached: true, stdio: ['pipe', 'ignore', 'inherit'] });
  shell.on('error', () => {}).unref();
  return shell;
}

/** The new content of a file, which takes its place in one step. However the process ends, nothing else is left. */
export class Replacement {
  private readonly temporary: string;
  private held: Uint8Array[] = [];
  private heldBytes = 0;
  private descriptor?: number;
  private remover?: ChildProcess;
  private isOver = false;
  private readonly discardOnExit = () => this.discard();

  constructor(
    private readonly target: string,
    private readonly mode?: number,
  ) {
    const name = basename(target).slice(0, KEPT_NAME_CHARACTERS);
    this.temporary = join(dirname(target), `.${name}.${process.pid}-${++count}.tmp`);
    // A folder that cannot be written is found now, and not after a long run.
    fs.closeSync(fs.openSync(this.temporary, 'w'));
    fs.rmSync(this.temporary);
  }

  write(data: Uint8Array | string): void {
    if (this.isOver) return;
    if (this.descriptor === undefined && this.heldBytes + data.length < HELD_BYTES) {
      this.held.push(Buffer.from(data));
      this.heldBytes += data.length;
      return;
    }
    if (this.descriptor === undefined) this.remover = removeAfterThisProcess(this.temporary);
    fs.writeFileSync(this.open(), data);
  }

  commit(): void {
    if (this.isOver) return;
    const descriptor = this.open();
    this.descriptor = undefined;
    fs.closeSync(descriptor);
    fs.renameSync(this.temporary, this.target);
    this.discard();
  }

  discard(): void {
    if (this.isOver) return;
    this.isOver = true;
    process.off('exit', this.discardOnExit);
    if (this.descriptor !== undefined) fs.closeSync(this.descriptor);
    fs.rmSync(this.temporary, { force: true });
    this.remover?.kill();
  }

  private open(): number {
    if (this.descriptor !== undefined) return this.descriptor;
    this.descriptor = fs.openSync(this.temporary, 'w', this.mode);
    process.once('exit', this.discardOnExit);
    fs.writeFileSync(this.descriptor, Buffer.concat(this.held.splice(0)));
    return this.descriptor;
  }
}

import { existsSync, readFileSync, statSync } from 'node:fs';
import type { MonitorHost } from '../../debug/monitor/command.ts';
import { InputError } from '../../errors.ts';
import { decodeText } from '../../text/decode.ts';
import { readInput, refuseOverwrite, writeOutput } from '../host/files.ts';
import { SourceFinder } from './sources.ts';

const MAX_SOURCE_BYTES = 16 * 1024 * 1024;

function sourceLines(path: string): string[] | undefined {
  try {
    const stats = statSync(path);
    return stats.isFile() && stats.size <= MAX_SOURCE_BYTES ? decodeText(readFileSync(path)).split('\n') : undefined;
  } catch {
    return undefined;
  }
}

export function monitorFiles(
  programPath: string,
  { mayOverwrite, folders }: { mayOverwrite: boolean; folders?: readonly string[] },
): Omit<MonitorHost, 'print'> {
  const sources = new Map<string, string[] | undefined>();
  const finder = new SourceFinder(programPath, folders);
  return {
    readSource(file) {
      if (!sources.has(file)) sources.set(file, sourceLines(finder.find(file) ?? file));
      return sources.get(file);
    },
    files: {
      read: (path) => readInput(path === '-' ? './-' : path),
      write(path, data) {
        refuseOverwrite(path, [programPath]);
        if (!mayOverwrite && existsSync(path))
          throw new InputError(`${path} exists; from GDB only new files are written`);
        writeOutput(path, data);
      },
    },
  };
}

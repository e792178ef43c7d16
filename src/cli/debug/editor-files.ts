// The disk, as the language server sees it.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { InputError } from '../../errors.ts';
import type { ServerHost } from '../../protocols/lsp/workspace.ts';
import { decodeText } from '../../text/decode.ts';

const SOURCE = /\.(s|sx|asm|src|mar|inc|mac|def|h|c|ld|lds|x)$/i;
const MOST_ENTRIES = 5000;
const MOST_BYTES = 16 << 20;
/** A listing this young is used again, since each keystroke asks for it. */
const LISTING_MS = 3000;

function sourcesIn(folder: string, isDeep: boolean): string[] {
  const [found, folders] = [[] as string[], [folder]];
  let entries = 0;
  for (const each of folders) {
    try {
      for (const entry of readdirSync(`${each}/`, { withFileTypes: true })) {
        if (++entries > MOST_ENTRIES) return found;
        if (!entry.isDirectory() && SOURCE.test(entry.name)) found.push(`${each}/${entry.name}`);
        if (entry.isDirectory() && isDeep && !/^(\.|node_modules$)/.test(entry.name))
          folders.push(`${each}/${entry.name}`);
      }
    } catch {
      // A folder that cannot be read has nothing to include or link.
    }
  }
  return found;
}

export function editorFiles(): Omit<ServerHost, 'send' | 'exit'> {
  const texts = new Map<string, { stamp: string; text: string }>();
  const listings = new Map<string, { time: number; paths: string[] }>();
  return {
    read(path) {
      try {
        const status = statSync(path);
        if (!status.isFile() || status.size > MOST_BYTES) return undefined;
        const stamp = `${status.mtimeMs} ${status.size}`;
        if (texts.get(path)?.stamp !== stamp) texts.set(path, { stamp, text: decodeText(readFileSync(path)) });
        return texts.get(path)?.text;
      } catch {
        return undefined;
      }
    },
    list(folder, isDeep) {
      if (Date.now() - (listings.get(folder)?.time ?? 0) > LISTING_MS)
        listings.set(folder, { time: Date.now(), paths: sourcesIn(folder, isDeep) });
      return listings.get(folder)?.paths ?? [];
    },
    pathOf(uri) {
      try {
        return uri.startsWith('file:') ? fileURLToPath(uri).replaceAll(sep, '/') : encodeURIComponent(uri);
      } catch {
        throw new InputError(`"${uri}" names no file`);
      }
    },
    uriOf: (path) => pathToFileURL(path).href,
  };
}

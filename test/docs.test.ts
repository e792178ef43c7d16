import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, describe, expect, test } from 'vitest';
import { COMMAND } from './support/cli.ts';

const PAGES = [
  'README.md',
  ...['docs', 'examples'].flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((path) => join(folder, path)),
  ),
].filter((path) => path.endsWith('.md'));

const read = (page: string) => readFileSync(page, 'utf8');
const prose = (page: string) => read(page).replace(/^ *```[\s\S]*?^ *```/gm, '');
const commandsOf = (page: string) => [...read(page).matchAll(/^ *```sh\n([\s\S]*?)^ *```/gm)].map(([, block]) => block);

/** As GitHub makes them from headings. */
function anchorsOf(page: string): string[] {
  const headings = prose(page).match(/(?<=^#+ ).*/gm) ?? [];
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );
}

test.each(PAGES)('the links of %s lead somewhere', (page) => {
  const links =
    prose(page)
      .replace(/`[^`\n]*`/g, '')
      .match(/(?<=\]\()[^)\s]+|(?<=\b(?:src|href)=")[^"]+/g) ?? [];
  const isBroken = (link: string) => {
    const [path, anchor] = link.split('#');
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  };
  expect(links.filter((link) => !/^[a-z]+:/.test(link) && isBroken(link))).toEqual([]);
});

describe('commands', () => {
  const root = mkdtempSync(join(tmpdir(), 'coresmith-docs-'));
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  for (const folder of ['bin', 'node_modules']) mkdirSync(join(root, folder));
  symlinkSync(COMMAND, join(root, 'bin/coresmith'));
  symlinkSync(resolve('.'), join(root, 'node_modules/coresmith'));
  const env = { ...process.env, PATH: `${join(root, 'bin')}:${process.env.PATH}` };
  const pages = PAGES.filter((page) => commandsOf(page).length > 0);

  test('are found', () => expect(pages.length).toBeGreaterThan(10));

  // A page's blocks share a folder, as a reader's would.
  test.concurrent.each(pages)(
    'of %s run',
    async (page) => {
      const cwd = mkdtempSync(join(root, 'page-'));
      for (const path of ['examples', 'README.md']) cpSync(path, join(cwd, path), { recursive: true });
      for (const block of commandsOf(page)) {
        const running = promisify(execFile)('bash', ['-euo', 'pipefail', '-c', block], {
          cwd,
          env,
          maxBuffer: 1 << 28,
        });
        running.child.stdin?.end();
        await expect(running).resolves.toMatchObject({ stderr: expect.not.stringContaining('internal error') });
      }
    },
    300_000,
  );
});

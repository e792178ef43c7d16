// Type declarations for the library's entry points. Checking is left to `npm run typecheck`.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';

const OUT = resolve('dist/types');
const RELATIVE_IMPORT = /(?<=(?:from |import\()['"])(\.\.?\/[^'"]*)\.ts(?=['"])/g;

rmSync(OUT, { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '-p', 'tsconfig.types.json'], { stdio: 'inherit' });

// Only what the entry points' declarations refer to is kept, which leaves out most of the internals.
const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const wanted = new Set(Object.values(exports).flatMap(({ types }) => (types ? resolve(types) : [])));
for (const path of wanted) {
  const text = readFileSync(path, 'utf8');
  for (const [, stem] of text.matchAll(RELATIVE_IMPORT)) wanted.add(join(dirname(path), `${stem}.d.ts`));
  writeFileSync(path, text.replace(RELATIVE_IMPORT, '$1.js'));
}

function prune(folder) {
  for (const path of readdirSync(folder).map((name) => join(folder, name))) {
    if (statSync(path).isDirectory()) prune(path);
    else if (!wanted.has(path)) rmSync(path);
  }
  if (readdirSync(folder).length === 0) rmSync(folder, { recursive: true });
}
prune(OUT);

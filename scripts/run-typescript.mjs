// Runs a TypeScript file, which Node 20 cannot do by itself: node scripts/run-typescript.mjs FILE [ARG...]
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { watForEsbuild } from './wat.mjs';

const [entry, ...args] = process.argv.slice(2);
// Inside the project, so that the bundle finds node_modules.
const cache = fileURLToPath(new URL('../.cache/', import.meta.url));
mkdirSync(cache, { recursive: true });
const outdir = mkdtempSync(join(cache, 'run-'));
try {
  await build({
    entryPoints: { main: entry },
    outdir,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    packages: 'external',
    sourcemap: true,
    plugins: [watForEsbuild],
    logLevel: 'warning',
  });
  const command = ['--enable-source-maps', join(outdir, 'main.js'), ...args];
  process.exitCode = spawnSync(process.execPath, command, { stdio: 'inherit' }).status ?? 1;
} finally {
  rmSync(outdir, { recursive: true, force: true });
}

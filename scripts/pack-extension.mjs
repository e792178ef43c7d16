// npm run vsix: packs the VS Code extension, with a copy of the command that needs no other package.
import { execSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'esbuild';

const STAGE = '.cache/vscode';
const read = (path) => JSON.parse(readFileSync(path, 'utf8'));
const { version, peerDependencies } = read('package.json');
const shared = { bundle: true, platform: 'node', target: 'node20', logLevel: 'error' };

rmSync(STAGE, { recursive: true, force: true });
await build({
  ...shared,
  entryPoints: ['editors/vscode/extension.ts'],
  outfile: `${STAGE}/extension.cjs`,
  external: ['vscode'],
});
await build({
  ...shared,
  entryPoints: ['dist/coresmith.js'],
  outdir: `${STAGE}/server/dist`,
  format: 'esm',
  splitting: true,
  external: [...Object.keys(peerDependencies), 'canvas'],
  banner: {
    js: "import { createRequire as requireAt } from 'node:module'; const require = requireAt(import.meta.url);",
  },
});
for (const name of ['grammar.json', 'language.json', 'README.md']) cpSync(`editors/vscode/${name}`, `${STAGE}/${name}`);
cpSync('LICENSE', `${STAGE}/LICENSE`);
writeFileSync(`${STAGE}/package.json`, JSON.stringify({ ...read('editors/vscode/manifest.json'), version }));
writeFileSync(`${STAGE}/server/package.json`, JSON.stringify({ type: 'module', version }));
// It is large, and only this script needs it.
execSync(
  'npx --yes @vscode/vsce@3.9.2 package --no-dependencies --allow-missing-repository --out ../../coresmith.vsix',
  {
    cwd: resolve(STAGE),
    stdio: 'inherit',
  },
);

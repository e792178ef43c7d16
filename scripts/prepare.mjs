// npm runs this after it installs in a clone, and before it packs. It builds, which takes the development dependencies.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

if (existsSync('node_modules/esbuild') && existsSync('node_modules/typescript')) {
  execSync('npm run build', { stdio: 'inherit' });
} else if (!existsSync('dist/coresmith.js')) {
  console.error(
    'Coresmith is not built, as that takes the development dependencies: run "npm ci", then "npm prune --omit=dev".',
  );
  // A package without its command must not be made.
  if (['pack', 'publish'].includes(process.env.npm_command)) process.exitCode = 1;
}

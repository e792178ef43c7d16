import { chmodSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import { buildWeb } from './build-web.mjs';
import { deferredModule } from './deferred-module.mjs';
import { watForEsbuild } from './wat.mjs';

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: {
    coresmith: 'src/cli/main.ts',
    index: 'src/index.ts',
    isa: 'src/isa/public.ts',
    'sweep-thread': 'src/cli/sweep/thread.ts',
    'reader-thread': 'src/cli/inputs/reader-thread.ts',
  },
  outdir: 'dist',
  bundle: true,
  // Each command and each CPU is a chunk of its own, read only when it is used.
  splitting: true,
  format: 'esm',
  // Puts the values of constants into hot loops, which would otherwise read them from another chunk each time.
  minifySyntax: true,
  // These keep the package small. A stack trace still has the names of methods, and KEEP_NAMES=1 keeps all, for a profile.
  minifyWhitespace: true,
  minifyIdentifiers: !process.env.KEEP_NAMES,
  lineLimit: 200,
  platform: 'node',
  target: 'node20',
  packages: 'external',
  plugins: [watForEsbuild, deferredModule('src/image/elf/decompressors.ts', ['unzlibSync', 'unzstd'])],
  logLevel: 'warning',
});
chmodSync('dist/coresmith.js', 0o755);
await buildWeb('dist/web');

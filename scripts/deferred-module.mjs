import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/**
 * An esbuild plugin for a module that only re-exports the functions `names` of some libraries. They are bundled, and
 * run when one of the functions is first called. The page bundles them too, so their licences are in dist/web.
 */
export function deferredModule(file, names) {
  const path = resolve(file);
  const calls = names.map((name) => `export const ${name} = (...args) => require('deferred').${name}(...args);`);
  return {
    name: 'deferred-module',
    setup(build) {
      build.onResolve({ filter: /^\.\/[\w-]+\.ts$/ }, (args) =>
        resolve(args.resolveDir, args.path) === path ? { path: file, namespace: 'deferred' } : undefined,
      );
      build.onLoad({ filter: /./, namespace: 'deferred' }, () => ({
        contents: calls.join('\n'),
        resolveDir: dirname(path),
      }));
      build.onResolve({ filter: /./, namespace: 'deferred' }, () => ({ path }));
      build.onResolve({ filter: /^\w/ }, (args) =>
        args.importer === path ? { path: fileURLToPath(import.meta.resolve(args.path)) } : undefined,
      );
    },
  };
}

// These libraries build their tables as they load, which takes about 10 ms, and few files need them. Reading an image
// is synchronous, so they cannot be imported on demand; instead scripts/deferred-module.mjs defers this whole module.
export { unzlibSync } from 'fflate/browser';
export { decompress as unzstd } from 'fzstd';

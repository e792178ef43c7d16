// The public library. Whatever is exported here is kept working in every later release.
export { InputError } from './errors.ts';

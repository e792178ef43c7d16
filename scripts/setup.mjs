// Installs the dependencies on a fresh clone, so that `npm start` and `npm test` need no step before them.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

// No dependency needs its install script, and each of our own scripts builds what it needs.
if (!existsSync('node_modules/vitest')) execSync('npm ci --include=dev --ignore-scripts', { stdio: 'inherit' });

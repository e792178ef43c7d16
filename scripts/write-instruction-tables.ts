import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { FOLDER, pages } from './instructions/pages.ts';

rmSync(FOLDER, { recursive: true, force: true });
mkdirSync(FOLDER);
for (const { path, text } of pages) writeFileSync(path, await text());

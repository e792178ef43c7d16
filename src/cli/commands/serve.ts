import { readdirSync, readFileSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import { extname, join } from 'node:path';
import type { Command } from 'commander';
import { fileError } from '../host/files.ts';
import { LOOPBACK, listenOnLoopback } from '../host/listen.ts';
import { packageFile } from '../host/package.ts';
import { wholeNumber } from '../options/options.ts';

const USUAL_PORT = 8300;

const TYPES: Record<string, string> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
};

const EXAMPLES = `
Examples:
  coresmith serve
  coresmith serve --port 0

Programs run in the browser. To publish the workbench, copy the package's dist/web to any web host.`;

export function define(command: Command): void {
  command
    .option('--port <n>', 'the port on 127.0.0.1; 0 is any free one', wholeNumber(0, 65535), USUAL_PORT)
    .addHelpText('after', EXAMPLES)
    .action(serve);
}

/** Read once, so that no request ever reaches the file system. */
function readFolder(folder: string): Map<string, Buffer> {
  try {
    return new Map(readdirSync(folder).map((name) => [`/${name}`, readFileSync(join(folder, name))]));
  } catch (error) {
    throw fileError(error, 'read', folder);
  }
}

function answerFrom(files: Map<string, Buffer>): RequestListener {
  return ({ method, url = '' }, response) => {
    const path = url.split('?')[0].replace(/^\/$/, '/index.html');
    const file = files.get(path);
    const send = (status: number, type: string, body: Buffer | string) =>
      response
        .writeHead(status, {
          'Content-Type': `${type}; charset=utf-8`,
          'Content-Length': Buffer.byteLength(body),
          'Cache-Control': 'no-cache',
          'X-Content-Type-Options': 'nosniff',
          Allow: 'GET, HEAD',
        })
        .end(body);
    if (method !== 'GET' && method !== 'HEAD') send(405, 'text/plain', 'Only GET and HEAD are served.\n');
    else if (file) send(200, TYPES[extname(path)] ?? 'text/plain', file);
    else send(404, 'text/plain', 'The workbench has no such file.\n');
  };
}

async function serve({ port }: { port: number }): Promise<void> {
  const server = createServer(answerFrom(readFolder(packageFile('dist/web'))));
  process.stdout.write(
    `The workbench is at http://${LOOPBACK}:${await listenOnLoopback(server, port)}/ (Ctrl-C stops it)\n`,
  );
}

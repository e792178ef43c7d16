import { request } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { coresmith } from './support/cli.ts';
import { serve } from './support/serve.ts';

test('serve hands out its own files and no others, and says when its port is taken', async () => {
  const { url, stop } = await serve();
  onTestFinished(stop);
  const { hostname, port } = new URL(url);
  expect(hostname).toBe('127.0.0.1');
  // Unlike fetch, this sends the path as it is written.
  const ask = (path: string, method = 'GET') =>
    new Promise((resolve) =>
      request({ hostname, port, path, method }, (answer) =>
        resolve(`${answer.resume().statusCode} ${answer.headers['content-type']?.split(';')[0]}`),
      ).end(),
    );
  expect([await ask('/?x'), await ask('/machine-worker.js', 'HEAD')]).toEqual(['200 text/html', '200 text/javascript']);
  for (const path of [
    '/../coresmith.js',
    '/..%2f..%2fpackage.json',
    '/..\\index.js',
    '//package.json',
    '/%',
    '/main.js%00',
  ])
    expect([path, await ask(path)]).toEqual([path, '404 text/plain']);
  expect(await ask('/main.js', 'PUT')).toBe('405 text/plain');
  expect(coresmith(['serve', '--port', port])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('it is in use'),
  });
});

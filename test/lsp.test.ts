import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { COMMAND, scratch } from './support/cli.ts';
import { languageClient } from './support/language-client.ts';

const FILES = {
  'main.s': `	.h8300h
	.include "lib/../ports.inc"
	.global	start
start:	put	LEDS ; LEDS again
	add.w	r1,r2
	jsr	@helper
1:	bra	1b
`,
  'ports.inc': '	.equ	LEDS,0xffffd6\n	.macro	put port\n	mov.b	r0l,@\\port\n	.endm\n',
  'helper.s': '	.h8300h\n	.global	helper\nhelper:	jmp	@start\n',
  'other.s': '	.h8300h\n	.global	start\nstart:	bra	start\n',
};

test('answers an editor across includes, macros and files, and outlives bad messages', async () => {
  const folder = scratch(FILES);
  const uriOf = (name) => pathToFileURL(join(folder, name)).href;
  const { child, connection, problemsAfter } = languageClient(COMMAND);
  onTestFinished(() => void child.kill());
  const textDocument = { uri: uriOf('main.s') };
  const ask = (method, line, character, more = {}) =>
    connection.sendRequest(`textDocument/${method}`, { textDocument, position: { line, character }, ...more });
  const brief = (places) =>
    places.map(({ uri, range: { start } }) => `${uri.split('/').pop()} ${start.line}:${start.character}`).sort();

  await expect(ask('hover', 0, 0)).rejects.toMatchObject({ code: -32002 });
  await connection.sendRequest('initialize', { rootUri: uriOf(''), capabilities: {} });
  expect(await problemsAfter('didOpen', { ...textDocument, version: 1, text: FILES['main.s'] })).toEqual([]);
  // The manual gives ADD.W Rs,Rd as 09 sd, in two states.
  expect((await ask('hover', 4, 2)).contents.value).toMatch(/`09 12` · 2 cycles/);
  expect(brief(await ask('definition', 3, 12))).toEqual(['ports.inc 0:6']);
  expect(brief(await ask('definition', 3, 8))).toEqual(['ports.inc 1:8']);
  expect(brief(await ask('definition', 5, 8))).toEqual(['helper.s 2:0']);
  expect(brief(await ask('definition', 6, 7))).toEqual(['main.s 6:0']);
  expect(brief(await ask('references', 3, 0))).toEqual(['helper.s 2:13', 'main.s 2:9', 'main.s 3:0']);
  const { changes } = await ask('rename', 3, 12, { newName: 'LAMPS' });
  expect(brief(Object.entries(changes).flatMap(([uri, edits]) => edits.map(({ range }) => ({ uri, range }))))).toEqual([
    'main.s 3:11',
    'ports.inc 0:6',
  ]);
  await expect(ask('rename', 3, 12, { newName: 'start' })).rejects.toThrow('start is already in use');
  await expect(ask('rename', 3, 12, { newName: 'r0' })).rejects.toThrow('r0 is a register');
  const labels = async (...place) => (await ask('completion', ...place)).map(({ label }) => label);
  expect(await labels(4, 3)).toEqual(expect.arrayContaining(['add.w', 'put', '.word']));
  expect(await labels(4, 7)).toEqual(expect.arrayContaining(['er3', 'LEDS']));
  expect((await ask('documentSymbol', 0, 0)).map(({ name }) => name)).toEqual(['start']);

  child.stdin.write('Content-Length: 3\r\n\r\n{{{');
  await expect(connection.sendRequest('textDocument/hover', { textDocument })).rejects.toMatchObject({ code: -32602 });
  await expect(connection.sendRequest('nothing')).rejects.toMatchObject({ code: -32601 });
  const range = { start: { line: 5, character: 6 }, end: { line: 5, character: 12 } };
  expect(
    await problemsAfter('didChange', { ...textDocument, version: 2 }, { contentChanges: [{ range, text: 'nobody' }] }),
  ).toMatchObject([{ range, severity: 1, message: expect.stringContaining('nobody is not defined') }]);
  expect((await ask('hover', 4, 2)).contents.value).toContain('`09 12`');
});

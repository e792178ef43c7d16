import { join, resolve } from 'node:path';
import { DebugClient } from '@vscode/debugadapter-testsupport';
import { expect, onTestFinished, test } from 'vitest';
import { framed, MessageReader } from '../src/protocols/framing.ts';
import { COMMAND, coresmith, scratch } from './support/cli.ts';

const THREAD = { threadId: 1 };

async function launched(options, configure = async (_client) => {}) {
  const folder = scratch({ 'adapter.mjs': `process.argv.push('dap'); await import(${JSON.stringify(COMMAND)});` });
  const client = new DebugClient(process.execPath, join(folder, 'adapter.mjs'), 'coresmith');
  client.defaultTimeout = 60_000;
  let output = '';
  client.on('output', ({ body }) => {
    if (body.category === 'stdout') output += body.output;
  });
  await client.start();
  onTestFinished(() => client.stop());
  await Promise.all([client.waitForEvent('initialized'), client.launch(options)]);
  await configure(client);
  const stopAfter = async (request) => (await Promise.all([client.waitForEvent('stopped'), request]))[0].body.reason;
  const frames = async () => (await client.stackTraceRequest(THREAD)).body.stackFrames;
  const list = async ({ variablesReference }) => (await client.variablesRequest({ variablesReference })).body.variables;
  const scope = async (index, frameId = 1) => list((await client.scopesRequest({ frameId })).body.scopes[index]);
  const value = async (expression, frameId = 1) => (await client.evaluateRequest({ expression, frameId })).body.result;
  return { client, stopAfter, frames, list, scope, value, output: () => output };
}

test('debugs C by line and variable, both ways, from sources that have moved', async () => {
  const path = resolve('test/compiled/items.c');
  const { client, stopAfter, frames, list, scope, value } = await launched(
    { program: 'test/compiled/items-cris.elf' },
    async (client) => {
      const { body } = await client.setBreakpointsRequest({
        source: { path },
        breakpoints: [{ line: 14, condition: 'i == 1' }, { line: 99 }],
      });
      expect(body.breakpoints).toMatchObject([{ verified: true, line: 14 }, { verified: false }]);
    },
  );
  expect(await stopAfter(client.configurationDoneRequest())).toBe('breakpoint');
  expect(await frames()).toMatchObject([
    { name: 'total', line: 14, source: { path } },
    { name: 'main', line: 21 },
    { name: 'begin', line: 27 },
  ]);
  const locals = await scope(0);
  expect(locals.map(({ name }) => name)).toEqual(['p', 'n', 'sum', 'i']);
  const [items] = await list(locals[0]);
  expect([items.evaluateName, (await list(items))[1].value]).toEqual([
    'p->items',
    '{count = -20, ready = 0, level = -3}',
  ]);
  expect([await value('p->items[i].count * 2'), await value('wanted', 2)]).toEqual(['-40', '3']);

  const { dataId } = (await client.dataBreakpointInfoRequest({ name: 'sum', frameId: 1 })).body;
  await client.setDataBreakpointsRequest({ breakpoints: [{ dataId }] });
  expect([await stopAfter(client.continueRequest(THREAD)), await value('sum')]).toEqual(['data breakpoint', '-10']);
  await client.setDataBreakpointsRequest({ breakpoints: [] });
  expect([await stopAfter(client.reverseContinueRequest(THREAD)), await value('sum')]).toEqual(['breakpoint', '10']);
  await client.send('setExpression', { expression: 'p->items[1].count', value: '2', frameId: 1 });
  await stopAfter(client.stepOutRequest(THREAD));
  await stopAfter(client.nextRequest(THREAD));
  expect([(await frames())[0].line, await value('result')]).toEqual([22, '42']);
  // Going back over the call would stop at the breakpoint within it.
  await client.setBreakpointsRequest({ source: { path }, breakpoints: [] });
  await stopAfter(client.stepBackRequest(THREAD));
  expect((await frames())[0].line).toBe(21);
  const [exit] = await Promise.all([client.waitForEvent('exited'), client.continueRequest(THREAD)]);
  expect(exit.body.exitCode).toBe(42);
});

test('a board needs no settings, takes typing, and shows its devices, memory and code', async () => {
  const { client, stopAfter, frames, list, scope, output } = await launched({
    program: 'examples/serial-echo/h8-3292.s',
    stopOnEntry: true,
  });
  expect(await stopAfter(client.configurationDoneRequest())).toBe('entry');
  const [{ instructionPointerReference: memoryReference }] = await frames();
  const { instructions } = (
    await client.disassembleRequest({ memoryReference, instructionOffset: -50, instructionCount: 52 })
  ).body;
  expect([instructions.length, instructions[50].address, instructions[50].instructionBytes]).toEqual([
    52,
    memoryReference,
    '79 07 ff 80',
  ]);
  expect((await client.send('readMemory', { memoryReference, count: 3 })).body.data).toBe(btoa('\x79\x07\xff'));
  await client.send('setInstructionBreakpoints', { breakpoints: [{ instructionReference: instructions[51].address }] });
  expect(await stopAfter(client.continueRequest(THREAD))).toBe('instruction breakpoint');
  await client.continueRequest(THREAD);
  await expect.poll(output, { timeout: 30_000 }).toContain('ready');
  await client.evaluateRequest({ expression: 'hello', context: 'repl' });
  await expect.poll(output, { timeout: 30_000 }).toContain('HELLO');
  expect(await stopAfter(client.pauseRequest(THREAD))).toBe('pause');
  const serial = (await scope(2)).find(({ name }) => name.startsWith('sci'));
  expect(await list(serial)).toContainEqual(expect.objectContaining({ name: 'BRR', value: '0x33' }));
});

test('a hosted program waits for what is typed', async () => {
  const { client, output } = await launched({ program: 'examples/hosted/h8-300h-capitals.s' });
  await client.configurationDoneRequest();
  for (const expression of ['one', 'two']) {
    await client.evaluateRequest({ expression, context: 'repl' });
    await expect.poll(output, { timeout: 30_000 }).toContain(expression.toUpperCase());
  }
  await Promise.all([client.waitForEvent('terminated'), client.evaluateRequest({ expression: '^D', context: 'repl' })]);
  expect(output()).toBe('ONE\nTWO\n');
});

test('what is malformed or out of order gets an error, and the session goes on', () => {
  const request = (command, given = {}) => framed({ seq: 1, type: 'request', command, arguments: given });
  const input = Buffer.concat([
    request('launch'),
    Buffer.from('Content-Length: 3\r\n\r\n{]!Nonsense\r\n\r\n'),
    framed([1]),
    request('initialize'),
    request('stackTrace'),
    request('toString'),
    request('launch', { program: 7 }),
    request('launch', { program: 'no-such.elf' }),
    request('launch', { program: 'test/compiled/items-cris.elf' }),
    request('variables', { variablesReference: 99 }),
    request('threads'),
  ]);
  const received = [...new MessageReader().read(Buffer.from(coresmith(['dap'], { input }).stdout))];
  expect(received.flatMap(({ message }) => (message.type === 'response' ? (message.message ?? 'ok') : []))).toEqual([
    '"initialize" comes first',
    'a message is not JSON',
    'a header has no Content-Length',
    'a request has the type "request", and a command',
    'ok',
    'no program has been launched',
    'the request "toString" is not supported',
    '"program" must be a string',
    'cannot read no-such.elf: no such file or folder',
    'ok',
    'there are no variables with the number 99 at this stop',
    'ok',
    'ok',
  ]);
});

import fc from 'fast-check';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { type Project, textOf } from '../project.ts';
import { applied, changeBetween } from './change.ts';
import { checkNewName, fileFrom, withFile, withText } from './files.ts';
import { decode, rewritten } from './text.ts';
import { programFilesInZip, projectInZip, zipOf } from './zip.ts';

const bytes = (text: string) => Uint8Array.from(Buffer.from(text, 'latin1'));
const projectOf = (files: Project['files']): Project => ({ main: 'a.s', files, breakpoints: [] });

test.each([
  // 87 90 and 81 e0 are the same character, so only keeping the bytes gets both right.
  ['Shift-JIS', '; \x87\x90 \x81\xe0\r\nnop\r\n', '表', '; \x87\x90 \x81\xe0\r\nnop\r\n\x95\x5c'],
  ['Latin-1', '; caf\xe9\rnop\n', 'ü\n', '; caf\xe9\rnop\n\xfc\r'],
  ['UTF-8 with a mark', '\xef\xbb\xbfnop', 'é', '\xef\xbb\xbfnop\xc3\xa9'],
  ['UTF-16', '\xff\xfen\0o\0p\0\r\0\n\0', 'é\n', '\xff\xfen\0o\0p\0\r\0\n\0\xe9\0\r\0\n\0'],
])('typing at the end of a file in %s changes no other byte', (_, before, typed, after) => {
  const project = withFile(projectOf({}), 'a.s', fileFrom('a.s', bytes(before)));
  expect(withText(project, 'a.s', textOf(project, 'a.s') + typed).files['a.s']).toEqual(bytes(after));
});

test('any edit reads back as typed, and no edit changes nothing', () => {
  const text = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units) });
  fc.assert(
    fc.property(text('a', '\xe9', '\r', '\n'), text('a', 'é', '\n'), (old, next) => {
      expect(decode(rewritten(bytes(old), 'windows-1252', next), 'windows-1252')).toBe(next);
      expect(rewritten(bytes(old), 'windows-1252', old.replace(/\r\n?/g, '\n'))).toEqual(bytes(old));
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('of two changes to the same project, every text that either wrote is kept', () => {
  const files = fc.dictionary(fc.constantFrom('a.s', 'b.inc', 'c'), fc.constantFrom('1', '2', '3', '4'));
  fc.assert(
    fc.property(files, files, files, (base, mine, theirs) => {
      const changes = [mine, theirs].map((each) => changeBetween(projectOf(base), projectOf(each)));
      expect(applied(projectOf(base), changes[0]).files).toEqual(mine);
      const kept = Object.values(changes.reduce(applied, projectOf(base)).files);
      for (const [name, text] of [mine, theirs].flatMap(Object.entries))
        if (base[name] !== text) expect(kept).toContain(text);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test.each(['', '../a', '/a', 'a//b', 'a.s', 'a.s/b', 'inc'])('"%s" is refused as a new name', (name) => {
  expect(() => checkNewName(projectOf({ 'a.s': '', 'inc/b': '' }), name)).toThrow(/no file name|already has/);
});

test('a zip carries a project, and a cut one is refused', () => {
  const project: Project = {
    ...projectOf({ 'a.s': bytes('; \xe9'), 'roms/b.bin': bytes('\0\xff') }),
    encodings: { 'a.s': 'windows-1252' },
    traps: ['watch 0x10'],
    origin: 0,
  };
  expect(projectInZip('p.zip', zipOf(project))).toEqual(project);
  expect(() => projectInZip('p.zip', zipOf(project).subarray(0, 90))).toThrow('p.zip is damaged');
});

test('a zip that other tools packed opens whole, or says what is wrong', () => {
  const zipped = (files: Record<string, string>) =>
    zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, Buffer.from(text)])));
  const settings = '{"version":1,"main":"a.s","cpu":"cris","breakpoints":[]}';
  const again = projectInZip(
    'p.zip',
    zipped({ 'w/coresmith-project.json': settings, 'w/a.s': 'x', '__MACOSX/w/._a.s': 'y' }),
  );
  expect([again?.cpu, Object.keys(again?.files ?? {})]).toEqual(['cris', ['a.s']]);
  const sources = zipped({ './a.s': 'x', 'inc\\b.inc': 'y' });
  expect(programFilesInZip('p.zip', sources)?.map(({ name }) => name)).toEqual(['a.s', 'inc/b.inc']);
  sources[6] |= 1;
  expect(() => programFilesInZip('p.zip', sources)).toThrow('has a password');
  for (const [text, cause] of [
    [settings, 'lacks a.s'],
    [`${settings},`, 'coresmith-project.json in p.zip is not JSON'],
    [settings.replace('"cris"', '5'), 'no usable cpu'],
  ])
    expect(() => projectInZip('p.zip', zipped({ 'coresmith-project.json': text }))).toThrow(cause);
});

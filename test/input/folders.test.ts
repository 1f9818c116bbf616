import { execFileSync } from 'node:child_process';
import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { readDocuments } from '../../lib/input/read-documents';
import { registerOutput, TEMPORARY_SUFFIX } from '../../lib/support/active-outputs';
import { readAll } from '../support/input';
import { onPosix } from '../support/platform';
import { folderOf, scratchFolder } from '../support/scratch';

/** Each file holds its own relative path. */
function folderWith(files, links = {}) {
  const root = folderOf(Object.fromEntries(files.map((file) => [file, file])));
  for (const [link, target] of Object.entries(links)) symlinkSync(target, join(root, link));
  return root;
}

test('a folder is read depth first, in byte order', async () => {
  const files = ['.hidden', '10', '9', 'Z', 'a/b/c', 'a/d', 'a.txt', 'é', '\uff5e', '😀'];
  const root = folderWith(files.toReversed());
  const { documents, texts } = await readAll(`${root}/`);
  expect(texts).toEqual(files);
  expect(documents.map(({ name }) => name)).toEqual(files.map((file) => join(root, file)));
});

onPosix('links never loop, and no file is read twice', async () => {
  const root = folderWith(['in/a', 'in/sub/b', 'out/c', 'out/deep/d', 'lone', 'sibling'], {
    'in/1': '../out/deep',
    'in/2': '../out',
    'in/3': '../lone',
    'in/4': '../lone',
    'in/again': 'a',
    'in/self': 'self',
    'in/sub/up': '..',
    'in/top': '..',
    'in/void': 'nowhere',
    'out/back': '../in',
    'out/deep/here': '.',
  });
  const { texts, warnings } = await readAll(join(root, 'in'));
  expect(texts).toEqual(['out/deep/d', 'out/c', 'lone', 'in/a', 'in/sub/b']);
  expect(warnings).toEqual([
    expect.stringContaining('twice'),
    expect.stringMatching(/self and 1 more: .*nowhere/),
  ]);
});

onPosix('a pipe in a folder is passed over with a warning', async () => {
  const root = folderWith(['a']);
  execFileSync('mkfifo', [join(root, 'pipe')]);
  expect(await readAll(root)).toMatchObject({
    texts: ['a'],
    warnings: [expect.stringContaining('pipe: passed over')],
  });
});

test.runIf(process.platform === 'linux')('a name that is not UTF-8 is no obstacle', async () => {
  const root = scratchFolder();
  writeFileSync(Buffer.concat([Buffer.from(`${root}/caf`), Buffer.of(0xe9)]), 'x');
  expect((await readAll(root)).texts).toEqual(['x']);
});

onPosix('the index that is being written is never read', async () => {
  const root = folderWith(['a', 'é.fmi', `é.fmi.1${TEMPORARY_SUFFIX}`], { link: 'é.fmi' });
  onTestFinished(registerOutput(join(root, 'é.fmi')));
  expect(await readAll(root)).toMatchObject({ texts: ['a'], warnings: [] });
  await expect(readAll(join(root, 'é.fmi'))).rejects.toThrow('index that is being written');
});

test('a missing path fails before any document is given', async () => {
  const root = folderWith(Array.from({ length: 30 }, (_, i) => `${i}`));
  const documents = readDocuments([root, join(root, 'missing')])[Symbol.asyncIterator]();
  await expect(documents.next()).rejects.toMatchObject({ code: 'ENOENT' });
});

import assert from 'node:assert/strict';
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { devDependencies } from '../../package.json';
import { install, npm, ROOT, tarball } from './workbench';

const SHIPPED = [
  /^(package\.json|binding\.gyp|scripts\/install\.js|README\.md|LICENSE)$/,
  /^dist\/.+\.(js|d\.ts)$/,
  /^dist\/server\/openapi\.json$/,
  /^dist\/page\/(index\.html|style\.css)$/,
  /^native\/.+\.(cpp|h)$/,
  /^prebuilds\/\w+-\w+\/blockfm(\.glibc|\.musl)?\.node$/,
];

const tool = (...args: string[]) => npm(['exec', '--no', '--', ...args], ROOT);

export function checkPackage(): void {
  const { path, files } = tarball();
  const strays = files.filter((file) => !SHIPPED.some((pattern) => pattern.test(file)));
  assert.deepEqual(strays, [], 'the tarball holds files that users do not need');
  tool('publint', 'run', path, '--strict');
  tool('attw', path);
}

export function checkTypes(): void {
  const project = install([
    tarball().path,
    `@types/node@${devDependencies['@types/node']}`,
    '--ignore-scripts',
  ]);
  const files = ['consumer.mts', 'consumer.cts'];
  for (const file of files) cpSync(join(__dirname, 'consumer.ts'), join(project, file));
  for (const module of ['nodenext', 'preserve']) {
    const compilerOptions = {
      module,
      target: 'es2022',
      types: ['node'],
      strict: true,
      exactOptionalPropertyTypes: true,
      noUncheckedIndexedAccess: true,
      skipLibCheck: false,
      noEmit: true,
    };
    writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
    tool('tsc', '-p', project);
  }
}

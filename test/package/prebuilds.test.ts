import { appendFileSync, existsSync, mkdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import gypBuild from 'node-gyp-build';
import { describe, expect, test } from 'vitest';
import { checkBinary, excessNeeds, platformOf } from '../../scripts/prebuilds/inspect';
import { packingProblems, removeOrphans } from '../../scripts/prebuilds/packing';
import { hashSources, writeStamp } from '../../scripts/prebuilds/stamps';
import { binaryPath, HOST } from '../../scripts/prebuilds/targets';
import { scratchFolder } from '../support/scratch';

const ADDON = gypBuild.path(join(__dirname, '../..'));
const BINARY = binaryPath(HOST);

function checkout() {
  const root = scratchFolder();
  const write = (path, content = '') => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), content);
  };
  for (const path of ['binding.gyp', 'native/a/b.h', 'node_modules/node-addon-api/napi.h'])
    write(path, 'a\n');
  const addBinary = (path) => {
    write(path, readFileSync(ADDON));
    writeStamp(join(root, path), hashSources(root));
  };
  return { root, write, addBinary };
}

describe('packing', () => {
  test("needs the host's binary, whatever the times and line ends of its sources", () => {
    const { root, write, addBinary } = checkout();
    expect(packingProblems(root)).toEqual([`${BINARY} is missing`]);
    addBinary(BINARY);
    write('native/a/b.h', 'a\r\n');
    utimesSync(join(root, BINARY), 0, 0);
    expect(packingProblems(root)).toEqual([]);
  });

  test.each(['binding.gyp', 'native/a/b.h', 'native/new.cpp', 'node_modules/node-addon-api/napi.h', BINARY])(
    'is refused after a change to %s',
    (path) => {
      const { root, addBinary } = checkout();
      addBinary(BINARY);
      appendFileSync(join(root, path), 'b');
      expect(packingProblems(root)).toEqual([`${BINARY} is stale`]);
    },
  );

  test('is refused with a binary in the wrong folder', () => {
    const { root, addBinary } = checkout();
    addBinary(BINARY);
    addBinary('prebuilds/aix-ppc64/blockfm.node');
    expect(packingProblems(root)).toEqual([expect.stringMatching(/aix-ppc64.*was compiled for/)]);
  });

  test('leaves out the output of deleted sources', () => {
    const { root, write } = checkout();
    const outputs = ['a/kept.js', 'a/kept.d.ts', 'a/data.json', 'a/gone.js', 'b/gone.d.ts'];
    for (const path of ['lib/a/kept.ts', 'lib/a/data.json', ...outputs.map((name) => `dist/${name}`)])
      write(path);
    removeOrphans(root);
    expect(outputs.filter((name) => existsSync(join(root, 'dist', name)))).toEqual(outputs.slice(0, 3));
  });
});

describe('checking a binary', () => {
  test('reads its real platform', () => {
    expect(platformOf(readFileSync(ADDON))).toBe(`${process.platform}-${process.arch}`);
    const arch = process.arch === 'x64' ? 'arm64' : 'x64';
    expect(() => checkBinary(ADDON, { ...HOST, arch })).toThrow('was compiled for');
  });

  test('names what an old system lacks', () => {
    const report = `
      0x0000000000000001 (NEEDED)  Shared library: [libstdc++.so.6]
      0x0000000000000001 (NEEDED)  Shared library: [libc.so.6]
      1: 0000000000000000  0 FUNC  GLOBAL DEFAULT  UND log2@GLIBC_2.29 (2)
      2: 0000000000000000  0 FUNC  GLOBAL DEFAULT  UND fcntl64@GLIBC_2.28 (3)
      0x0010:  Name: GLIBC_2.29  Flags: none  Version: 2
      0x0020:  Name: GLIBC_2.28  Flags: none  Version: 3
      0x0030:  Name: GLIBC_2.3.4  Flags: none  Version: 4
      0x0040:  Name: GLIBC_ABI_DT_RELR  Flags: none  Version: 5
      0x0050:  Name: GCC_3.0  Flags: none  Version: 6`;
    expect(excessNeeds(report)).toEqual(['libstdc++.so.6', 'log2@GLIBC_2.29', 'GLIBC_ABI_DT_RELR']);
  });
});

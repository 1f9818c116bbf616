// npm run test:install [CASE...]: installs and checks the package as users get it. By default, every case.
import { compileForWindows, compileWithClang } from './compile-checks';
import {
  coreTestsOnArm64,
  fromGit,
  fromSource,
  onArm64,
  onNewerNodes,
  withoutAvx2,
  withoutCompiler,
} from './installs';
import { checkPackage, checkTypes } from './package-checks';

const CASES: Record<string, () => void | Promise<void>> = {
  tarball: withoutCompiler,
  source: fromSource,
  git: fromGit,
  nodes: onNewerNodes,
  arm64: onArm64,
  'arm64-core': coreTestsOnArm64,
  'no-avx2': withoutAvx2,
  package: checkPackage,
  types: checkTypes,
  mingw: compileForWindows,
  clang: compileWithClang,
};

async function passes(name: string): Promise<boolean> {
  const start = performance.now();
  try {
    await CASES[name]();
    console.log(`ok ${name} (${Math.round((performance.now() - start) / 1000)} s)`);
    return true;
  } catch (error) {
    console.log(`FAILED ${name}: ${error instanceof Error ? error.message : error}`);
    return false;
  }
}

async function main(names: string[]): Promise<number> {
  const unknown = names.find((name) => !Object.hasOwn(CASES, name));
  if (unknown !== undefined) {
    console.error(`There is no case ${unknown}. The cases are: ${Object.keys(CASES).join(' ')}`);
    return 2;
  }
  let failed = 0;
  for (const name of names) if (!(await passes(name))) failed++;
  console.log(`${names.length - failed} passed, ${failed} failed`);
  return failed > 0 ? 1 : 0;
}

const names = process.argv.slice(2);
main(names.length > 0 ? names : Object.keys(CASES)).then((status) => {
  process.exitCode = status;
});

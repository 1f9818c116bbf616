// Coverage-guided fuzzing of the native code, under ASan and UBSan.
//   npm run fuzz -- [reader] [sort] [--seconds N]
// To repeat a failure, pass the file that it wrote to the fuzzer beside it.
import { parseArgs } from 'node:util';
import { checkChoice, checkInteger } from '../lib/support/validate';
import { fuzz, inBuildFolder, make, TARGETS, type Target } from '../test/native/harness';

function readArguments(): { targets: Target[]; seconds: number } {
  try {
    const { values, positionals } = parseArgs({
      options: { seconds: { type: 'string', default: '60' } },
      allowPositionals: true,
    });
    const named = positionals.map((name) => checkChoice('a target', name, TARGETS));
    return {
      targets: named.length > 0 ? named : TARGETS,
      seconds: checkInteger('--seconds', Number(values.seconds), 1),
    };
  } catch (error) {
    console.error((error as Error).message);
    process.exit(2);
  }
}

const { targets, seconds } = readArguments();

inBuildFolder(async (folder) => {
  await make(
    folder,
    targets.map((target) => `${target}_fuzzer`),
  );
  for (const target of targets) await fuzz(folder, target, seconds);
});

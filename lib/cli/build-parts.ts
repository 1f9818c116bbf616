import { type Command, Option } from 'commander';
import { readFileList } from '../input/files/file-list';
import { checkPaths } from '../input/read-documents';
import { buildPart } from '../parts/build-part';
import { buildPartsOf } from '../parts/build-parts';
import { grantedResources } from '../parts/slurm';
import { wholeNumber, withIndex } from './arguments';
import { type InputFlags, withInputs } from './input-options';
import { counted, print, printLines, tell, toJson, warn } from './output';
import { checkSlurmFlags, progressLines, type SlurmFlags, withSlurmOptions } from './parts-options';
import { ProgressBar } from './progress-bar';
import {
  interruptibly,
  printSummary,
  type ResourceFlags,
  type ShapeFlags,
  withResourceOptions,
  withShapeOptions,
} from './writing';

interface PartsFlags extends InputFlags, ResourceFlags, ShapeFlags, SlurmFlags {
  partSize?: string;
  jobs?: number;
  planOnly?: boolean;
}

async function buildAll(inputs: string[], flags: PartsFlags): Promise<void> {
  const { output: folder, filesFrom, json, ...options } = flags;
  const listed = filesFrom === undefined ? [] : await readFileList(filesFrom, inputs);
  const reporting = { onWarning: warn, onProgress: progressLines() };
  const result = await interruptibly(
    (signal) =>
      buildPartsOf({ named: checkPaths(inputs), listed }, { ...options, ...reporting, folder, signal }),
    'the finished parts are kept',
  );
  const parts = counted(result.parts, 'part');
  if (flags.planOnly) {
    if (json) return print(`${toJson(result)}\n`);
    tell(`${folder}: ${parts}, ${result.pending.length} to build`);
    return printLines(result.pending, String);
  }
  await withIndex(folder, async ({ stats }) => {
    if (stats.documents === 0) warn('the input holds no documents');
    if (json) return print(`${toJson({ ...stats, ...result })}\n`);
    tell(`${folder}: ${parts}, ${result.built.length} built now`);
    await printSummary(folder, stats, false);
  });
}

export function registerBuildParts(program: Command): void {
  const command = program
    .command('build-parts')
    .description('build an index as a folder of parts, here or on Slurm; run it again to resume')
    .requiredOption('-o, --output <folder>', 'folder for the parts and their manifest')
    .option('--part-size <size>', 'input for each part (default: 8G)')
    .addOption(
      new Option('--jobs <n>', 'parts to build here at a time, sharing memory and threads (default: 1)')
        .argParser(wholeNumber)
        .conflicts(['slurm', 'planOnly']),
    )
    .addOption(
      new Option('--plan-only', 'print the numbers of the parts to build, for build-part').conflicts('slurm'),
    );
  withShapeOptions(withResourceOptions(withInputs(withSlurmOptions(command))), {
    variant: 'fixed-block',
    sampleRate: '32',
    blockSize: 'from the data',
  }).action((inputs: string[], flags: PartsFlags) => {
    if (inputs.length === 0 && flags.filesFrom === undefined)
      command.error("missing required argument 'input'");
    if (flags.output === '-') command.error('parts cannot be written to standard output; give -o a folder');
    checkSlurmFlags(command, flags);
    return buildAll(inputs, flags);
  });
}

export function registerBuildPart(program: Command): void {
  const command = program
    .command('build-part')
    .description('build one part of a plan, unless it is built')
    .argument('<folder>', 'a folder that build-parts has planned')
    .argument('<n>', 'the number of the part, from 0', wholeNumber);
  withResourceOptions(command).action(async (folder: string, part: number, flags: ResourceFlags) => {
    const granted = grantedResources();
    const resources = { memory: flags.memory ?? granted.memory, threads: flags.threads ?? granted.threads };
    const bar = new ProgressBar();
    const warnings = await interruptibly((signal) =>
      buildPart(folder, part, { ...resources, signal, onProgress: (progress) => bar.update(progress) }),
    ).finally(() => bar.clear());
    for (const warning of warnings ?? []) warn(warning);
    if (flags.json) await print(`${toJson({ part, built: warnings !== undefined })}\n`);
    else tell(`${folder}: part ${part} ${warnings ? 'is built' : 'was built already'}`);
  });
}

import { BUILD_OPTIONS, buildSettings, type Resources } from '../build/settings';
import type { Manifest } from '../format/manifest';
import { checkSettings, READ_OPTIONS, type ReadDocumentsOptions, type Settings } from '../input/options';
import { parseByteSize } from '../support/byte-size';
import {
  checkBoolean,
  checkCallback,
  checkInteger,
  checkOptions,
  checkPath,
  wrongType,
} from '../support/validate';
import type { BuildOptions } from '../types';

/** How far the parts that this run works on have come. */
export interface PartsProgress {
  /** Parts that need work. */
  total: number;
  /** Those whose task has ended, well or not. */
  ended: number;
  /** Tasks under way. */
  running: number;
  /** Slurm's id for the job array. */
  job?: string;
}

/** For `buildParts`. */
export interface BuildPartsOptions extends ReadDocumentsOptions, Omit<BuildOptions, 'path' | 'onProgress'> {
  /** Where the parts and their manifest go. It is made if need be. */
  folder: string;
  /** Input for each part, as it is on disk: bytes, or a string such as `512M`. Default `8G`. */
  partSize?: number | string;
  /** Parts to build here at a time, each in a process of its own. They share `memory` and `threads`. Default 1. */
  jobs?: number;
  /** Build in one Slurm job array, and wait for it. `memory` and `threads` are then for each task. */
  slurm?: boolean;
  /** With `slurm`, more arguments for `sbatch`, such as `--time=2:00:00`. */
  sbatch?: readonly string[];
  /** Write the manifest and build nothing, for `blockfm build-part` to do. */
  planOnly?: boolean;
  /** Called when a task starts or ends. What it throws stops the work. */
  onProgress?: (progress: PartsProgress) => void;
}

/** What `buildParts` did. Parts are numbered from 0. */
export interface BuildPartsResult {
  /** How many the folder has. */
  parts: number;
  /** Those that this call built. */
  built: number[];
  /** Those that are still to build, which only `planOnly` leaves. */
  pending: number[];
}

export interface PartsJob extends Omit<Resources, 'onProgress'> {
  folder: string;
  partSize: number;
  settings: Manifest['settings'];
  reading: Settings;
  jobs: number;
  /** Undefined unless the job is for Slurm. */
  sbatch: readonly string[] | undefined;
  /** As given, since a task's host may have more cores than this one. */
  taskThreads: number | undefined;
  planOnly: boolean;
  onProgress: (progress: PartsProgress) => void;
  onWarning: (message: string) => void;
}

const OPTIONS = [
  ...(['folder', 'partSize', 'jobs', 'slurm', 'sbatch', 'planOnly'] as const),
  ...READ_OPTIONS,
  ...BUILD_OPTIONS.filter((name) => name !== 'path'),
];

function checkSbatch(sbatch: unknown, slurm: boolean): string[] | undefined {
  if (sbatch === undefined) return slurm ? [] : undefined;
  if (!slurm) throw new TypeError('sbatch applies only with slurm');
  if (Array.isArray(sbatch) && sbatch.every((argument) => typeof argument === 'string')) return [...sbatch];
  throw wrongType('sbatch', 'an array of strings', sbatch);
}

export function checkPartsOptions(given: BuildPartsOptions): PartsJob {
  const options = checkOptions(given, OPTIONS);
  const { format, field, nameField, skipBad, encoding, skipBinary, include, exclude, gitignore, onWarning } =
    options;
  const { variant, blockSize, countOnly, sampleRate, memory, threads, signal } = options;
  // Filters are left out: they choose the inputs, and do not change what a part makes of its own.
  const read = {
    format,
    field: typeof field === 'string' ? [field] : field,
    nameField,
    encoding,
    skipBad: skipBad === false ? undefined : skipBad,
    skipBinary: skipBinary === false ? undefined : skipBinary,
  };
  const { shape, resources } = buildSettings({
    variant,
    blockSize,
    countOnly,
    sampleRate,
    memory,
    threads,
    signal,
  });
  const sampling = shape.sampleRate === 0 ? { countOnly: true } : { sampleRate: shape.sampleRate };
  const slurm = checkBoolean('slurm', options.slurm ?? false);
  const planOnly = checkBoolean('planOnly', options.planOnly ?? false);
  if ([slurm, planOnly, options.jobs !== undefined].filter(Boolean).length > 1)
    throw new TypeError('give only one of jobs, slurm and planOnly');
  return {
    ...resources,
    folder: checkPath('folder', options.folder),
    partSize: parseByteSize('partSize', options.partSize ?? '8G'),
    settings: { read, build: { variant: shape.variant, blockSize, ...sampling } },
    reading: checkSettings({ ...read, include, exclude, gitignore, onWarning })(),
    jobs: checkInteger('jobs', options.jobs ?? 1, 1),
    sbatch: checkSbatch(options.sbatch, slurm),
    taskThreads: threads,
    planOnly,
    onProgress: checkCallback('onProgress', options.onProgress) ?? (() => {}),
    onWarning: onWarning ?? (() => {}),
  };
}

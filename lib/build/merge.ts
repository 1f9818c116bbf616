// A merge decodes its inputs and builds from that, so its file is that of a direct build by construction.
import { FmIndexError } from '../errors';
import { openIndexFiles } from '../format/folder';
import type { IndexFile } from '../format/index-file';
import { VARIANTS } from '../format/layout';
import { checkCallback, checkIndexPaths, checkOptions, wrongType } from '../support/validate';
import type { BuildOptions, ListedDocument } from '../types';
import { writeIndex, writingTo } from './build';
import { BUILD_OPTIONS, buildSettings, hasFixedBlocks, type Shape } from './settings';
import { type Drop, StoredDocuments } from './stored-documents';

/**
 * For `FmIndex.merge`. `variant`, `sampleRate` and `blockSize` stay as the inputs have them where all agree,
 * and otherwise default as in a build.
 */
export interface MergeOptions extends BuildOptions {
  /**
   * Called once for each document, in order, with its id among the inputs as one. Those for which it returns
   * true are left out. What it throws fails the merge.
   */
  drop?: (document: ListedDocument) => boolean | undefined;
}

export function requireText(file: IndexFile, action: string): void {
  if (file.header.sampleRate > 0) return;
  throw new FmIndexError(
    'ERR_COUNT_ONLY',
    `cannot ${action} ${file.name}: it is count-only, and lacks the samples by which its text is read back; ` +
      'build it again without countOnly (--count-only)',
  );
}

function shapeFor(files: readonly IndexFile[], options: BuildOptions): Shape {
  const shared = (field: 'variant' | 'sampleRate' | 'blockShift'): number | undefined =>
    files.every(({ header }) => header[field] === files[0].header[field])
      ? files[0].header[field]
      : undefined;
  const variant = options.variant ?? VARIANTS[shared('variant') ?? 0];
  const blockShift = hasFixedBlocks(variant) && shared('blockShift');
  return buildSettings({
    variant,
    countOnly: options.countOnly,
    sampleRate: options.sampleRate ?? shared('sampleRate'),
    blockSize: options.blockSize ?? (blockShift ? 2 ** blockShift : undefined),
  }).shape;
}

/** A promise is truthy, so an async function would drop every document. */
function refusingPromises(drop: NonNullable<MergeOptions['drop']>): Drop {
  return (document) => {
    const answer: unknown = drop(document);
    if (!(answer instanceof Promise)) return Boolean(answer);
    answer.catch(() => {});
    throw wrongType('the result of drop', 'true or false', answer);
  };
}

export async function mergeIndexes(
  pathOrPaths: string | readonly string[],
  given: MergeOptions | undefined,
): Promise<IndexFile> {
  const paths = checkIndexPaths(pathOrPaths);
  const { drop, ...options } = checkOptions(given, [...BUILD_OPTIONS, 'drop']);
  checkCallback('drop', drop);
  const { path, resources } = buildSettings(options);
  return writingTo(path, resources.signal, async (target) => {
    await target.expectUnchanged?.();
    // Opened only now that it is this writer's turn, since the output may be among them.
    const files: IndexFile[] = [];
    let documents: StoredDocuments | undefined;
    try {
      for (const input of paths) {
        resources.signal?.throwIfAborted();
        const opened = await openIndexFiles([input], false);
        files.push(...opened);
        for (const file of opened) {
          requireText(file, 'merge');
          file.dropResidentPages();
        }
      }
      const shape = shapeFor(files, options);
      documents = new StoredDocuments(files);
      if (drop) await documents.drop(refusingPromises(drop), resources.signal);
      return await writeIndex({ ...target, documents, size: documents.textBytes, shape, resources });
    } finally {
      documents?.close();
      for (const file of files) file.close();
    }
  });
}

import { join } from 'node:path';
import { FmIndex } from '../../lib';
import { scratchFolder } from './scratch';

/** One index of the documents, in order, over a number of files. */
export async function openInParts(documents, parts, options = {}) {
  if (parts === 1) return FmIndex.build(documents, options);
  const folder = scratchFolder();
  const edge = (part) => Math.round((part * documents.length) / parts);
  const paths = Array.from({ length: parts }, (_, part) => join(folder, `${part}.fmi`));
  for (const [part, path] of paths.entries())
    (await FmIndex.build(documents.slice(edge(part), edge(part + 1)), { ...options, path })).close();
  return FmIndex.open(paths);
}

import { native } from '../addon/binding';
import { wrongType } from '../support/validate';
import type { ListedDocument } from '../types';
import type { OpenFiles } from './open-files';

export function* listDocuments(files: OpenFiles): Generator<ListedDocument, undefined> {
  for (let document = 0; document < files.stats.documents; document++) {
    const length = native.documentLength(files.collection, document);
    const { name, metadata } = files.label(document);
    yield { document, name, length, metadata };
  }
}

export function documentsNamed(files: OpenFiles, name: string): number[] {
  if (typeof name !== 'string') throw wrongType('name', 'a string', name);
  return files.named(name);
}
